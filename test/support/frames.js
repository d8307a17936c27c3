// Frames for tests, built without the package's own code.
const bytes = (hex) => Buffer.from(hex.replace(/\s/g, ''), 'hex');
const hexOf = (buffer) =>
  buffer
    .toString('hex')
    .toUpperCase()
    .replace(/..(?!$)/g, '$& ');
const theirCrc = require('modbus-serial/utils/crc16');

function rtu(hex) {
  const body = Buffer.isBuffer(hex) ? hex : bytes(hex);
  const crc = theirCrc(body);
  return Buffer.concat([body, Buffer.of(crc & 0xff, crc >> 8)]);
}

/** Cuts bytes at the given offsets. */
function cut(buffer, offsets) {
  const ends = [...new Set(offsets.map((offset) => offset % (buffer.length + 1)))].sort((a, b) => a - b);
  return [0, ...ends].map((from, i) => buffer.subarray(from, ends[i])).filter((chunk) => chunk.length > 0);
}

module.exports = { bytes, cut, hexOf, rtu };
