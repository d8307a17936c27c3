const fc = require('fast-check');

const whole = (bits, signed) => {
  const min = signed ? -(2n ** BigInt(bits - 1)) : 0n;
  return fc.bigInt({ min, max: min + 2n ** BigInt(bits) - 1n }).map(bits === 64 ? String : Number);
};
const finite = { noNaN: true, noDefaultInfinity: true };
const withoutMinusZero = (value) => value + 0;

/** Every value of each field type; those of 64 bits as text. */
const VALUES = {
  int16: whole(16, true),
  uint16: whole(16),
  int32: whole(32, true),
  uint32: whole(32),
  int64: whole(64, true),
  uint64: whole(64),
  float32: fc.float(finite).map(withoutMinusZero),
  float64: fc.double(finite).map(withoutMinusZero),
  string: fc.string({ maxLength: 11 }),
  bool: fc.boolean(),
};

/** The types that fill only a part of a register, or use only some of its patterns. `bits` is 11 long. */
const PART_VALUES = {
  int8: whole(8, true),
  uint8: whole(8),
  bit: fc.boolean(),
  bits: whole(11),
  bcd16: fc.nat(9999),
  bcd32: fc.nat(99_999_999),
};

module.exports = { PART_VALUES, VALUES };
