// How long an RTU frame is, judged from its first bytes. A length past the bytes at hand means "at least this long".
import { standardLength } from '../../framing/lengths';
import { RTU_OVERHEAD } from '../../framing/rtu';
import { byteCount } from '../pdu';

/** A frame whose byte count stands at `at`, and is followed by the data and the CRC. */
function counted(bytes: Buffer, at: number): number {
  return at + 3 + (bytes[at] ?? 0);
}

/** The same, where the count must agree with the quantity before it. */
function countedWrite(bytes: Buffer, at: number, table: 'coil' | 'holding'): number | undefined {
  const fits = bytes.length <= at || bytes[at] === byteCount({ table, quantity: bytes.readUInt16BE(at - 2) });
  return fits ? counted(bytes, at) : undefined;
}

export function requestLength(bytes: Buffer): number | undefined {
  const code = bytes[1] ?? 0;
  if ((code >= 1 && code <= 6) || code === 8) return 8;
  if (code === 15 || code === 16) return countedWrite(bytes, 6, code === 15 ? 'coil' : 'holding');
  if (code === 23) return countedWrite(bytes, 10, 'holding');
  if (code === 20 || code === 21) return counted(bytes, 2);
  return { 7: 4, 11: 4, 12: 4, 17: 4, 22: 10, 24: 6, 43: 7 }[code];
}

export function replyLengths(bytes: Buffer): number[] {
  // An SI-W509 answers function 05 with a byte count of 1 or 2, and has the functions 0x41 and 0x42.
  if (bytes[1] === 5) return [8, 6, 7];
  if (bytes[1] === 0x41 || bytes[1] === 0x42) return [counted(bytes, 2)];
  const length = standardLength(bytes.subarray(1));
  if (length === undefined) return [];
  return [length === Infinity ? bytes.length + 1 : length + RTU_OVERHEAD];
}

/** An SI-W509's reads have no quantity. */
export function shortRequestLength(bytes: Buffer): number | undefined {
  return { 1: 6, 2: 6, 4: 6, 0x41: 6, 0x42: 8 }[bytes[1] ?? 0];
}
