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

module.exports = { VALUES };
