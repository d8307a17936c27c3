import { leftovers, replyTo, type Framer, type Heard, type Query, type Remains } from './framer';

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

/** A frame is a colon, hexadecimal text ending in an LRC, and CR LF. A colon always starts afresh. */
export class AsciiFramer implements Framer {
  private line: string | undefined;
  private query: Query | undefined;
  private strayBytes = 0;

  begin(query: Query): Buffer {
    this.line = undefined;
    this.query = query;
    this.strayBytes = 0;
    return asciiFrame(query.unit, query.pdu);
  }

  push(chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const heard: Heard[] = [];
    for (const byte of chunk) {
      if (byte === COLON) {
        this.dropLine();
        this.line = '';
      } else if (this.line === undefined) {
        if (byte !== 0) this.strayBytes++;
      } else if (byte === LINE_FEED) {
        const reply = this.decode(this.line, overdue);
        if (reply) heard.push(reply);
        else this.dropLine();
        this.line = undefined;
      } else {
        this.line += String.fromCharCode(byte);
        if (this.line.length > LONGEST_LINE) this.dropLine();
      }
    }
    return heard;
  }

  giveUp(): Remains {
    this.query = undefined;
    return leftovers(this.strayBytes + (this.line?.length ?? 0));
  }

  private dropLine(): void {
    this.strayBytes += this.line?.length ?? 0;
    this.line = undefined;
  }

  private decode(line: string, overdue: readonly Query[]): Heard | undefined {
    const body = asciiBody(line);
    if (!body) return undefined;
    for (const query of this.query ? [this.query, ...overdue] : overdue) {
      const reply = replyTo(query, body[0], body.subarray(1));
      if (!reply) continue;
      if (query === this.query) this.query = undefined;
      return reply;
    }
    return undefined;
  }
}
