// Which requests are known to change nothing in a device. All others count as writes.
import { CLEARING_READS, INPUT_COUNT, POINTS, RELAY_COUNT, type Point } from '../devices/si-w509/addresses';

const STANDARD_READS = [1, 2, 3, 4];
/** Exception status, event counter, event log and server id: they take no data. */
const STATUS_READS = [0x07, 0x0b, 0x0c, 0x11];
const READ_FILE_RECORD = 0x14;
const READ_IDENTIFICATION = Buffer.of(0x2b, 0x0e);

/** Whatever follows the address: the manual does not say that the module ignores a read with a quantity. */
export function clearingReadOf(pdu: Buffer): { what: keyof typeof CLEARING_READS; channel: number } | undefined {
  if (pdu.length < 3) return undefined;
  for (const what of ['counter', 'latches'] as const) {
    const channel = pdu.readUInt16BE(1) - CLEARING_READS[what].address;
    if (pdu[0] === CLEARING_READS[what].code && channel >= 0 && channel < INPUT_COUNT) return { what, channel };
  }
  return undefined;
}

/** The entry of the SI-W509's address table that a request in its dialect names. */
export function w509PointOf(pdu: Buffer, use: 'read' | 'write'): { name: string; channel: number } | undefined {
  if (pdu.length !== (use === 'read' ? 3 : 5)) return undefined;
  return Object.entries<Point>(POINTS)
    .filter(([, point]) => point[use] === pdu[0])
    .map(([name, { address, bytes }]) => ({ name, channel: (pdu.readUInt16BE(1) - address) / bytes }))
    .findLast(({ channel }) => Number.isInteger(channel) && channel >= 0 && channel < RELAY_COUNT);
}

export function isPlainRead(pdu: Buffer): boolean {
  const code = pdu.readUInt8(0);
  if (clearingReadOf(pdu)) return false;
  if (STANDARD_READS.includes(code)) return pdu.length === 5 || w509PointOf(pdu, 'read') !== undefined;
  if (STATUS_READS.includes(code)) return pdu.length === 1;
  return code === READ_FILE_RECORD || pdu.subarray(0, 2).equals(READ_IDENTIFICATION);
}
