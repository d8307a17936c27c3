// A field's raw number, before scaling, in registers that are already in ABCD order.
import { divide, toDecimal } from './decimal';
import { bitCountOf, type MapField } from './field';
import { FLOATS, type FloatFormat } from './floats';

/** A bigint for the 64-bit integers, a number for all else. */
export type Raw = number | bigint;

/** `at` is the byte at which the field's registers start. Undefined means "no reading". */
type Reader = (bytes: Buffer, at: number) => Raw | undefined;

export type RawFormat =
  | {
      readonly is: 'integer';
      readonly min: bigint;
      readonly max: bigint;
      readonly read: Reader;
      /** The content of the field's registers, as one unsigned number. */
      pack(raw: bigint): bigint;
      /** The same for the `invalid` marker. */
      readonly marker: bigint | undefined;
    }
  | { readonly is: 'float'; readonly float: FloatFormat; readonly start: number; readonly read: Reader };

/** Tables give the marker of a signed type as -32768 or as 0x8000, so it is compared as a bit pattern. */
function patternOf(marker: MapField['invalid'], bits: number): bigint | undefined {
  const decimal = marker === undefined ? undefined : toDecimal(marker);
  if (!decimal) return undefined;
  const { whole, miss } = divide(decimal, { digits: 1n, places: 0 });
  const fits = miss === 0n && (BigInt.asUintN(bits, whole) === whole || BigInt.asIntN(bits, whole) === whole);
  return fits ? BigInt.asUintN(bits, whole) : undefined;
}

/** The lowest bit of a field that has only a part of its register; undefined for any other field. */
export function lowestBitOf({ type, bit = 0, byte }: MapField): number | undefined {
  if (type === 'bit' || type === 'bits') return bit;
  if (type === 'int8' || type === 'uint8') return byte === 'high' ? 8 : 0;
  return undefined;
}

function onOffFormat(field: MapField, size: number): RawFormat {
  const shift = lowestBitOf(field);
  const marker = patternOf(field.invalid, 8 * size);
  const invalid = Number(marker);
  return {
    is: 'integer',
    min: 0n,
    max: 1n,
    marker,
    read(bytes, at) {
      const register = bytes.readUIntBE(at, size);
      if (register === invalid) return undefined;
      return shift === undefined ? Math.min(register, 1) : (register >>> shift) & 1;
    },
    pack: (raw) => raw << BigInt(shift ?? 0),
  };
}

function binaryFormat(field: MapField, size: number): RawFormat {
  const bits = bitCountOf(field);
  const isSigned = field.type.startsWith('int');
  const min = isSigned ? -(1n << BigInt(bits - 1)) : 0n;
  const max = min + (1n << BigInt(bits)) - 1n;
  const pattern = patternOf(field.invalid, bits);
  const invalid = isSigned && pattern !== undefined ? BigInt.asIntN(bits, pattern) : pattern;
  const shift = lowestBitOf(field);
  const [smallInvalid, lowest, highest] = [Number(invalid), Number(min), Number(max)];
  const readSmall: Reader = (bytes, at) => {
    let raw = isSigned && shift === undefined ? bytes.readIntBE(at, size) : bytes.readUIntBE(at, size);
    if (shift !== undefined) {
      raw = (raw >>> shift) % 2 ** bits;
      if (raw > highest) raw -= 2 ** bits;
    } else if (isSigned && raw > highest && raw < 2 ** bits) {
      // A negative int16 in a 32-bit register whose upper half is left at 0.
      raw -= 2 ** bits;
    }
    return raw === smallInvalid || raw < lowest || raw > highest ? undefined : raw;
  };
  const readLarge: Reader = (bytes, at) => {
    const raw = isSigned ? bytes.readBigInt64BE(at) : bytes.readBigUInt64BE(at);
    return raw === invalid ? undefined : raw;
  };
  const pack = (raw: bigint): bigint =>
    shift === undefined ? BigInt.asUintN(8 * size, raw) : BigInt.asUintN(bits, raw) << BigInt(shift);
  const marker = invalid === undefined ? undefined : pack(invalid);
  return { is: 'integer', min, max, read: bits === 64 ? readLarge : readSmall, pack, marker };
}

function bcdFormat(field: MapField, size: number): RawFormat {
  const max = 10 ** (bitCountOf(field) / 4) - 1;
  // Tables give the marker as the number that the digits spell, 9999, or as their bit pattern, 0x9999.
  const pack = (raw: bigint): bigint => BigInt(`0x${raw}`);
  const given = patternOf(field.invalid, bitCountOf(field));
  const marker = given === undefined || given > max || /^0x/i.test(String(field.invalid)) ? given : pack(given);
  const invalid = Number(marker);
  return {
    is: 'integer',
    min: 0n,
    max: BigInt(max),
    read(bytes, at) {
      const digits = bytes.toString('hex', at, at + size);
      const raw = Number(digits);
      return /\D/.test(digits) || raw > max || bytes.readUIntBE(at, size) === invalid ? undefined : raw;
    },
    pack,
    marker,
  };
}

function floatFormat(field: MapField, size: number, float: FloatFormat): RawFormat {
  const start = size - bitCountOf(field) / 8;
  const invalid = float.round(Number(field.invalid));
  return {
    is: 'float',
    float,
    start,
    read(bytes, at) {
      const raw = float.read(bytes, at + start);
      return Number.isFinite(raw) && raw !== invalid ? float.shorten(raw) : undefined;
    },
  };
}

/** For any field but a `string`. `size` is the number of bytes in the field's registers. */
export function rawFormatOf(field: MapField, size: number): RawFormat {
  const { type } = field;
  const float = FLOATS[type];
  if (float) return floatFormat(field, size, float);
  if (type === 'bool' || type === 'bit') return onOffFormat(field, size);
  return type.startsWith('bcd') ? bcdFormat(field, size) : binaryFormat(field, size);
}
