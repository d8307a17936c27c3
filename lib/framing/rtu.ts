import { crc16, oneByteRepairs } from './crc';
import {
  DAMAGED,
  LONGEST_PDU,
  NO_BYTES,
  append,
  couldStart,
  isFrom,
  leftovers,
  type Framer,
  type Heard,
  type Query,
  type Remains,
  type Reply,
  type ReplyForm,
} from './framer';
import { standardLength } from './lengths';

/** The unit id before a PDU and the CRC after it. */
export const RTU_OVERHEAD = 3;
export const LONGEST_FRAME = LONGEST_PDU + RTU_OVERHEAD;
/** The silence that ends a reply of unknown length. USB adapters hold bytes back for up to 16 ms. */
const END_OF_FRAME_MS = 30;
/** A driver can leave this many stray bytes when it takes the line or lets go of it. */
const EDGE_BYTES = 2;
const USUAL_REQUEST_PDU = 5;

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

function findAt(bytes: Buffer, at: number, expected: readonly Query[]): Reply | 'incomplete' | undefined {
  let found: 'incomplete' | undefined;
  for (const query of expected) {
    if (!isFrom(query, bytes[at])) continue;
    for (const form of query.replies) {
      if (!couldStart(form, bytes, at + 1)) continue;
      const length = form.length === 'any' ? (standardLength(bytes.subarray(at + 1)) ?? Infinity) : form.length;
      const end = at + length + RTU_OVERHEAD;
      if (crcFits(bytes, at, end)) return { kind: 'reply', query, form, pdu: bytes.subarray(at + 1, end - 2) };
      if (bytes.length < (form.length === 'any' ? at + LONGEST_FRAME + 1 : end)) found = 'incomplete';
    }
  }
  return found;
}

/** A reply that follows no length rule ends where its CRC fits, provided that silence follows. */
function endedByCrc(bytes: Buffer, query: Query): Heard | undefined {
  const form = query.replies.find((each) => each.length === 'any' && couldStart(each, bytes, 1));
  if (!form || bytes.length <= RTU_OVERHEAD || !crcFits(bytes, 0, bytes.length)) return undefined;
  const heard: Reply = { kind: 'reply', query, form, pdu: bytes.subarray(1, -2) };
  return isFrom(query, bytes[0]) ? { kind: 'provisional', heard, waitMs: END_OF_FRAME_MS } : undefined;
}

/**
 * Whether a change to one byte would make this frame a reply of this form, CRC and all. Noise almost never passes
 * that test, so it shows that the device has answered. Where less of the reply's start is known, only one bit may differ.
 */
function isOneByteOff(frame: Buffer, unit: number, { starts }: ReplyForm): boolean {
  const start = Buffer.of(unit, ...starts);
  const differences = start.filter((byte, i) => byte !== frame[i]).length;
  if (differences === 0) {
    return oneByteRepairs(frame, start.length).some((bits) => starts.length > 1 || (bits & (bits - 1)) === 0);
  }
  return differences === 1 && crcFits(Buffer.concat([start, frame.subarray(start.length)]), 0, frame.length);
}

function isDamagedReply(bytes: Buffer, { unit, replies }: Query): boolean {
  for (let at = 0; at <= EDGE_BYTES; at++) {
    for (const form of replies) {
      const length = form.length === 'any' ? standardLength(bytes.subarray(at + 1)) : form.length;
      const end = at + (length ?? Infinity) + RTU_OVERHEAD;
      const endsThere = end <= bytes.length && bytes.length <= end + EDGE_BYTES;
      if (endsThere && isOneByteOff(bytes.subarray(at, end), unit, form)) return true;
    }
  }
  return false;
}

/** The whole reply or request, to or from anybody, that these bytes begin with, apart from zeros. */
function leadingFrame(bytes: Buffer, mayEndAnywhere = false): { frame: Heard; end: number } | undefined {
  const at = bytes.findIndex((byte) => byte !== 0);
  if (at < 0 || bytes.length - at <= RTU_OVERHEAD) return undefined;
  const pdu = bytes.subarray(at + 1);
  // Not every device follows the rules: an SI-W509 puts a byte count into every reply.
  const lengths = [standardLength(pdu) ?? Infinity, 2 + pdu.readUInt8(1), USUAL_REQUEST_PDU];
  if (mayEndAnywhere) lengths.push(pdu.length - 2);
  const length = lengths.find((each) => crcFits(bytes, at, at + each + RTU_OVERHEAD));
  if (length === undefined) return undefined;
  const frame: Heard = { kind: 'foreign', unit: bytes.readUInt8(at), pdu: pdu.subarray(0, length) };
  return { frame, end: at + length + RTU_OVERHEAD };
}

/**
 * Adapters and networks blur RTU's pauses, so replies are found by their expected start and length, never by timing
 * or by where a CRC happens to fit. An incomplete candidate holds the search, as its data may look like a frame.
 */
export class RtuFramer implements Framer {
  private pending = NO_BYTES;
  /** The bytes before `pending`, back to the last whole frame. They belong to no expected reply. */
  private skipped = NO_BYTES;
  private query: Query | undefined;

  begin(query: Query): Buffer {
    this.reset();
    this.query = query;
    return rtuFrame(query.unit, query.pdu);
  }

  push(chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const bytes = append(this.pending, chunk);
    const heard: Heard[] = [];
    let expected = this.query ? [this.query, ...overdue] : overdue;
    let from = 0;
    let at = 0;
    while (at < bytes.length) {
      const found = findAt(bytes, at, expected);
      if (found === 'incomplete') break;
      if (!found) {
        at++;
        continue;
      }
      if (at > from) this.skip(bytes.subarray(from, at), heard);
      this.skipped = NO_BYTES;
      heard.push(found);
      from = at += found.pdu.length + RTU_OVERHEAD;
      expected = expected.filter((query) => query !== found.query);
      if (found.query === this.query) this.query = undefined;
    }
    if (at > from) this.skip(bytes.subarray(from, at), heard);
    this.pending = bytes.subarray(at);
    const { query, pending, skipped } = this;
    if (!query) return heard;
    const provisional = endedByCrc(pending, query) ?? (isDamagedReply(append(skipped, pending), query) && DAMAGED);
    return provisional ? [...heard, provisional] : heard;
  }

  giveUp(): Remains {
    const { pending, query } = this;
    this.query = undefined;
    // Noise that began like a long reply may be hiding a short one.
    for (let at = 1; query && at < pending.length; at++) {
      const found = findAt(pending, at, [query]);
      if (typeof found !== 'object' || at + found.pdu.length + RTU_OVERHEAD !== pending.length) continue;
      this.reset();
      return found;
    }
    const rest = append(this.skipped, pending);
    return leadingFrame(rest, true)?.frame ?? leftovers(rest.filter((byte) => byte !== 0).length);
  }

  reset(): void {
    this.pending = this.skipped = NO_BYTES;
    this.query = undefined;
  }

  private skip(bytes: Buffer, heard: Heard[]): void {
    let rest = append(this.skipped, bytes);
    for (let found = leadingFrame(rest); found; found = leadingFrame(rest)) {
      heard.push(found.frame);
      rest = rest.subarray(found.end);
    }
    // One zero is kept, since it may be a damaged unit id.
    while (rest[0] === 0 && rest[1] === 0) rest = rest.subarray(1);
    this.skipped = rest.subarray(0, 2 * LONGEST_FRAME);
  }
}
