import {
  LONGEST_PDU,
  NO_BYTES,
  append,
  leftovers,
  replyTo,
  type Framer,
  type Heard,
  type Query,
  type Remains,
} from './framer';

const HEADER_BYTES = 7;
const HIGHEST_ID = 0xffff;
const REMEMBERED_IDS = 16;

export function mbapFrame(id: number, unit: number, pdu: Buffer): Buffer {
  const frame = Buffer.allocUnsafe(HEADER_BYTES + pdu.length);
  frame.writeUInt16BE(id, 0);
  frame.writeUInt32BE(pdu.length + 1, 2);
  frame[6] = unit;
  frame.set(pdu, HEADER_BYTES);
  return frame;
}

/**
 * Modbus TCP. Frames follow one another by their length field. After bytes that are no header, only the header of
 * the reply under way is believed, so a length that lies costs one exchange and not the socket.
 */
export class MbapFramer implements Framer {
  private pending = NO_BYTES;
  private inStep = true;
  private query: Query | undefined;
  private strayBytes = 0;
  private count = 0;
  private readonly givenUp = new Map<number, Query>();

  /**
   * With `datagrams`, a frame never continues in the next chunk. Transaction ids count on from `id`. With `anyId`, those
   * of the replies are ignored.
   */
  constructor(
    private readonly datagrams: boolean,
    private id: number,
    private readonly anyId: boolean,
  ) {}

  begin(query: Query): Buffer {
    this.dropPending();
    this.strayBytes = 0;
    this.query = query;
    this.id = (this.id % HIGHEST_ID) + 1;
    this.count++;
    return mbapFrame(this.id, query.unit, query.pdu);
  }

  push(chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const bytes = append(this.pending, chunk);
    const heard: Heard[] = [];
    let at = 0;
    while (at + HEADER_BYTES <= bytes.length) {
      const id = bytes.readUInt16BE(at);
      // The protocol id, which is 0, and the length are read as one number.
      const pduLength = bytes.readUInt32BE(at + 2) - 1;
      this.inStep = pduLength >= 1 && pduLength <= LONGEST_PDU && (this.inStep || id === this.id || this.anyId);
      if (!this.inStep) {
        if (bytes[at++] !== 0) this.strayBytes++;
        continue;
      }
      const end = at + HEADER_BYTES + pduLength;
      if (end > bytes.length) break;
      const frame = this.match(id, bytes.readUInt8(at + 6), bytes.subarray(at + HEADER_BYTES, end), overdue);
      if (frame) heard.push(frame);
      at = end;
    }
    this.pending = at === bytes.length ? NO_BYTES : bytes.subarray(at);
    if (this.datagrams) {
      this.dropPending();
      this.inStep = true;
    }
    return heard;
  }

  giveUp(): Remains {
    if (this.query) this.givenUp.set(this.id, this.query);
    for (const id of this.givenUp.keys()) if (this.givenUp.size > REMEMBERED_IDS) this.givenUp.delete(id);
    this.query = undefined;
    return leftovers(this.strayBytes + this.pending.length);
  }

  reset(): void {
    this.giveUp();
    this.pending = NO_BYTES;
    this.inStep = true;
  }

  private dropPending(): void {
    if (this.pending.length === 0) return;
    this.strayBytes += this.pending.length;
    this.pending = NO_BYTES;
    this.inStep = false;
  }

  private match(id: number, unit: number, pdu: Buffer, overdue: readonly Query[]): Heard | undefined {
    const { query } = this;
    if (this.anyId) {
      const reply = [query, ...overdue].map((each) => each && replyTo(each, unit, pdu)).find(Boolean);
      if (reply?.query === query) this.query = undefined;
      return reply ?? { kind: 'foreign', unit, pdu };
    }
    if (query && id === this.id) {
      this.query = undefined;
      return replyTo(query, unit, pdu) ?? { kind: 'wrong', unit, pdu };
    }
    const old = this.givenUp.get(id);
    this.givenUp.delete(id);
    // A copy, since a retry of the same query may be under way, and this is not its reply.
    if (old) return replyTo({ ...old }, unit, pdu);
    const isRepeat = id > 0 && (this.id - id + HIGHEST_ID) % HIGHEST_ID < Math.min(this.count, REMEMBERED_IDS);
    return isRepeat ? undefined : { kind: 'foreign', unit, pdu, transaction: { got: id, expected: this.id } };
  }
}
