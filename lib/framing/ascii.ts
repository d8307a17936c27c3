import { DAMAGED, leftovers, replyTo, type Framer, type Heard, type Query, type Remains } from './framer';

const COLON = 0x3a;
const LINE_FEED = 0x0a;
const LONGEST_LINE = 513;

function sumOf(bytes: Buffer): number {
  return bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;
}

export function asciiLength(pduLength: number): number {
  return 2 * (pduLength + 2) + 3;
}

export function asciiFrame(unit: number, pdu: Buffer): Buffer {
  const body = Buffer.from([unit, ...pdu, 0]);
  body[body.length - 1] = -sumOf(body);
  return Buffer.from(`:${body.toString('hex').toUpperCase()}\r\n`, 'latin1');
}

/** The unit id and the PDU in the text between a colon and a line feed, if it is whole and its LRC fits. */
export function asciiBody(line: string): Buffer | undefined {
  if (!/^(?:[0-9a-f]{2}){3,}\r$/i.test(line)) return undefined;
  const body = Buffer.from(line.slice(0, -1), 'hex');
  return sumOf(body) === 0 ? body.subarray(0, -1) : undefined;
}

/** Whether this text has the length of a reply, and differs in one character at most from what is known of it. */
function isDamagedReply(text: string, { unit, replies }: Query): boolean {
  return replies.some(({ starts, length }) => {
    if (length === 'any' || text.length !== asciiLength(length)) return false;
    const start = `:${Buffer.of(unit, ...starts).toString('hex')}`;
    const pattern = `${start.padEnd(text.length - 2, '?')}\r\n`;
    const misfits = Array.from(text.toLowerCase()).filter((character, i) =>
      pattern[i] === '?' ? !/[\da-f]/.test(character) : character !== pattern[i],
    );
    return misfits.length <= 1;
  });
}

/** A frame is a colon, hexadecimal text ending in an LRC, and CR LF. A colon always starts afresh. */
export class AsciiFramer implements Framer {
  private line: string | undefined;
  private query: Query | undefined;
  private strayBytes = 0;
  /** All that has come since the request, or since the last whole frame, apart from leading zeros. */
  private text = '';

  begin(query: Query): Buffer {
    this.reset();
    this.query = query;
    return asciiFrame(query.unit, query.pdu);
  }

  push(chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const heard: Heard[] = [];
    for (const byte of chunk) {
      if ((byte !== 0 || this.text) && this.text.length <= LONGEST_LINE) this.text += String.fromCharCode(byte);
      if (byte === COLON) {
        this.dropLine();
        this.line = '';
      } else if (this.line === undefined) {
        if (byte !== 0) this.strayBytes++;
      } else if (byte === LINE_FEED) {
        const body = asciiBody(this.line);
        if (body) {
          heard.push(this.match(body.readUInt8(0), body.subarray(1), overdue));
          this.line = this.text = '';
        }
        this.dropLine();
      } else {
        this.line += String.fromCharCode(byte);
        if (this.line.length > LONGEST_LINE) this.dropLine();
      }
    }
    // An LRC is too weak to show whose frame it was, if a late reply could be the one that was damaged.
    return this.query && overdue.length === 0 && isDamagedReply(this.text, this.query) ? [...heard, DAMAGED] : heard;
  }

  giveUp(): Remains {
    this.query = undefined;
    return leftovers(this.strayBytes + (this.line?.length ?? 0));
  }

  reset(): void {
    this.line = this.query = undefined;
    this.strayBytes = 0;
    this.text = '';
  }

  private dropLine(): void {
    this.strayBytes += this.line?.length ?? 0;
    this.line = undefined;
  }

  private match(unit: number, pdu: Buffer, overdue: readonly Query[]): Heard {
    for (const query of this.query ? [this.query, ...overdue] : overdue) {
      const reply = replyTo(query, unit, pdu);
      if (!reply) continue;
      if (query === this.query) this.query = undefined;
      return reply;
    }
    return { kind: 'foreign', unit, pdu };
  }
}
