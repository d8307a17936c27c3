// IEEE 754 numbers of 16, 32 and 64 bits.

export interface FloatFormat {
  read(bytes: Buffer, at: number): number;
  write(bytes: Buffer, at: number, value: number): void;
  /** The nearest number that the format holds; not finite if the value is too large. */
  round(value: number): number;
  /** The shortest number that rounds to this one: 0.1, not 0.10000000149. */
  shorten(value: number): number;
}

const HALF_SIGN = 0x8000;
const HALF_INFINITY = 0x7c00;
/** The steps from one power of two to the next. */
const HALF_STEPS = 1024;

function fromHalf(word: number): number {
  const exponent = (word >> 10) & 0x1f;
  const fraction = word % HALF_STEPS;
  if (exponent === 0x1f) return NaN; // Infinity is no reading either.
  const size = exponent === 0 ? fraction * 2 ** -24 : (HALF_STEPS + fraction) * 2 ** (exponent - 25);
  return word & HALF_SIGN ? -size : size;
}

function toHalf(value: number): number {
  const size = Math.abs(value);
  let exponent = 1;
  while (exponent < 0x1f && size >= 2 ** (exponent - 14)) exponent++;
  const steps = size / 2 ** (exponent - 25);
  // A value halfway between two steps goes to the even one.
  const rounded = steps % 1 === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps);
  const word = Number.isNaN(value) ? HALF_INFINITY : Math.min((exponent - 1) * HALF_STEPS + rounded, HALF_INFINITY);
  return value < 0 ? word | HALF_SIGN : word;
}

function shortest(value: number, round: (value: number) => number, fewestDigits: number): number {
  for (let digits = fewestDigits; ; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (round(candidate) === value) return candidate;
  }
}

const roundToHalf = (value: number): number => fromHalf(toHalf(value));

export const FLOATS: Readonly<Record<string, FloatFormat>> = {
  float16: {
    read: (bytes, at) => fromHalf(bytes.readUInt16BE(at)),
    write: (bytes, at, value) => void bytes.writeUInt16BE(toHalf(value), at),
    round: roundToHalf,
    // A value that is short already stays exact: 65504, not 65500.
    shorten: (value) => (Number(value.toPrecision(6)) === value ? value : shortest(value, roundToHalf, 3)),
  },
  float32: {
    read: (bytes, at) => bytes.readFloatBE(at),
    write: (bytes, at, value) => void bytes.writeFloatBE(value, at),
    round: Math.fround,
    shorten: (value) => shortest(value, Math.fround, 6),
  },
  float64: {
    read: (bytes, at) => bytes.readDoubleBE(at),
    write: (bytes, at, value) => void bytes.writeDoubleBE(value, at),
    round: (value) => value,
    shorten: (value) => value,
  },
};
