const POLYNOMIAL = 0xa001;

const TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1;
  return crc;
});

/** Over a whole frame with its CRC, this is 0. */
export function crc16(bytes: Buffer, start: number, end: number): number {
  let crc = 0xffff;
  for (let i = start; i < end; i++) crc = (crc >>> 8) ^ (TABLE[(crc ^ (bytes[i] ?? 0)) & 0xff] ?? 0);
  return crc;
}

/**
 * The ways in which a change to one byte, from offset `from` on, would make the frame's CRC fit. Each is given as the
 * bits to flip. They are found by running the CRC backwards from its remainder.
 */
export function oneByteRepairs(frame: Buffer, from: number): number[] {
  const repairs: number[] = [];
  let crc = crc16(frame, 0, frame.length);
  for (let at = frame.length - 1; at >= from; at--) {
    for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? ((crc ^ POLYNOMIAL) << 1) | 1 : crc << 1;
    if (crc > 0 && crc <= 0xff) repairs.push(crc);
  }
  return repairs;
}
