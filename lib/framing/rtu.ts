import {
  LONGEST_PDU,
  NO_BYTES,
  append,
  couldStart,
  leftovers,
  type Framer,
  type Heard,
  type Query,
  type Remains,
  type ReplyForm,
} from './framer';
import { standardLength } from './lengths';

/** The unit id before a PDU and the CRC after it. */
export const RTU_OVERHEAD = 3;

/** The silence that ends a reply of unknown length. USB adapters hold bytes back for up to 16 ms. */
const END_OF_FRAME_MS = 30;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
  return crc;
});

function crc16(bytes: Buffer, start: number, end: number): number {
  let crc = 0xffff;
  for (let i = start; i < end; i++) crc = (crc >>> 8) ^ (CRC_TABLE[(crc ^ (bytes[i] ?? 0)) & 0xff] ?? 0);
  return crc;
}

export function crcFits(bytes: Buffer, start: number, end: number): boolean {
  return end <= bytes.length && crc16(bytes, start, end) === 0;
}

export function rtuFrame(unit: number, pdu: Buffer): Buffer {
  const frame = Buffer.allocUnsafe(pdu.length + RTU_OVERHEAD);
  frame[0] = unit;
  frame.set(pdu, 1);
  frame.writeUInt16LE(crc16(frame, 0, pdu.length + 1), pdu.length + 1);
  return frame;
}

type Found = { query: Query; form: ReplyForm; pdu: Buffer } | 'incomplete' | undefined;

/** A reply that follows no length rule ends where its CRC fits, provided that silence follows. */
function endedByCrc(bytes: Buffer, query: Query): Heard | undefined {
  const form = query.replies.find((each) => each.length === 'any' && couldStart(each, bytes, 1));
  if (!form || bytes[0] !== query.unit || bytes.length <= RTU_OVERHEAD) return undefined;
  return crcFits(bytes, 0, bytes.length) ? { kind: 'reply', query, form, pdu: bytes.subarray(1, -2) } : undefined;
}

/**
 * Adapters and networks blur RTU's pauses, so replies are found by their expected start and length, never by timing
 * or by where a CRC happens to fit. An incomplete candidate holds the search, as its data may look like a frame.
 */
export class RtuFramer implements Framer {
  private pending = NO_BYTES;
  private query: Query | undefined;
  private strayBytes = 0;

  begin(query: Query): Buffer {
    this.pending = NO_BYTES;
    this.query = query;
    this.strayBytes = 0;
    return rtuFrame(query.unit, query.pdu);
  }

  push(chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const bytes = append(this.pending, chunk);
    const heard: Heard[] = [];
    let expected = this.query ? [this.query, ...overdue] : overdue;
    let at = 0;
    while (at < bytes.length) {
      const found = this.findAt(bytes, at, expected);
      if (found === 'incomplete') break;
      if (!found) {
        if (bytes[at++] !== 0) this.strayBytes++;
        continue;
      }
      heard.push({ kind: 'reply', ...found });
      at += found.pdu.length + RTU_OVERHEAD;
      expected = expected.filter((query) => query !== found.query);
      if (found.query === this.query) this.query = undefined;
    }
    this.pending = bytes.subarray(at);
    const reply = this.query && this.pending.length > 0 && endedByCrc(this.pending, this.query);
    if (reply) heard.push({ kind: 'provisional', heard: reply, waitMs: END_OF_FRAME_MS });
    return heard;
  }

  giveUp(): Remains {
    const { pending, query } = this;
    // Noise that began like a long reply may be hiding a short one.
    for (let at = 1; query && at < pending.length; at++) {
      const found = this.findAt(pending, at, [query]);
      if (typeof found !== 'object' || at + found.pdu.length + RTU_OVERHEAD !== pending.length) continue;
      this.query = undefined;
      this.pending = NO_BYTES;
      return { kind: 'reply', ...found };
    }
    this.query = undefined;
    return leftovers(this.strayBytes + pending.length);
  }

  private findAt(bytes: Buffer, at: number, expected: readonly Query[]): Found {
    let found: Found;
    for (const query of expected) {
      if (bytes[at] !== query.unit) continue;
      for (const form of query.replies) {
        if (!couldStart(form, bytes, at + 1)) continue;
        const length = form.length === 'any' ? (standardLength(bytes.subarray(at + 1)) ?? Infinity) : form.length;
        const end = at + length + RTU_OVERHEAD;
        if (crcFits(bytes, at, end)) {
          return { query, form, pdu: bytes.subarray(at + 1, end - 2) };
        }
        const mayEndAt = form.length === 'any' ? at + LONGEST_PDU + RTU_OVERHEAD + 1 : end;
        if (mayEndAt > bytes.length) found = 'incomplete';
      }
    }
    return found;
  }
}
