import { badInput, type IoError } from '../errors';
import { quote, text, type Text } from '../text';
import { fromInput } from '../parse';
import { onOff } from '../values';
import { divide, toDecimal, type Decimal } from './decimal';
import { widthOf, type Field, type FieldType, type Order } from './field';
import { Scaling } from './scaling';

export type Value = number | string | boolean | null;

type IntegerType = Extract<FieldType, `${string}int${string}`>;

const READERS: Record<IntegerType, (bytes: Buffer, at: number) => number | bigint> = {
  int16: (bytes, at) => bytes.readInt16BE(at),
  uint16: (bytes, at) => bytes.readUInt16BE(at),
  int32: (bytes, at) => bytes.readInt32BE(at),
  uint32: (bytes, at) => bytes.readUInt32BE(at),
  int64: (bytes, at) => bytes.readBigInt64BE(at),
  uint64: (bytes, at) => bytes.readBigUInt64BE(at),
};

/** The shortest number that is this float32: 0.1, not 0.10000000149. */
function shortest(float32: number): number {
  for (let precision = 6; precision < 9; precision++) {
    const candidate = Number(float32.toPrecision(precision));
    if (Math.fround(candidate) === float32) return candidate;
  }
  return Number(float32.toPrecision(9));
}

/** Tables give the marker of a signed type as -32768 or as 0x8000, so it is compared as a bit pattern. */
function bitsOf(marker: Field['invalid'], bits: number): bigint | undefined {
  const decimal = marker === undefined ? undefined : toDecimal(marker);
  if (!decimal) return undefined;
  const { whole, miss } = divide(decimal, { digits: 1n, places: 0 });
  const fits = miss === 0n && (BigInt.asUintN(bits, whole) === whole || BigInt.asIntN(bits, whole) === whole);
  return fits ? BigInt.asUintN(bits, whole) : undefined;
}

/** One field's way between its registers and its value, in both directions. */
export class Codec {
  readonly width: number;
  private readonly swapsBytes: boolean;
  private readonly swapsWords: boolean;
  private readonly scaling: Scaling;
  private readonly isScaled: boolean;
  private readonly invalidBits: bigint | undefined;

  constructor(
    readonly field: Field,
    defaultOrder: Order,
  ) {
    const order = field.order ?? defaultOrder;
    this.width = widthOf(field);
    this.swapsBytes = order === 'BADC' || order === 'DCBA';
    // Text always runs from the first register to the last.
    this.swapsWords = (order === 'CDAB' || order === 'DCBA') && this.width > 1 && field.type !== 'string';
    this.scaling = new Scaling(field.scale, field.offset);
    this.isScaled = (field.scale ?? 1) !== 1 || (field.offset ?? 0) !== 0;
    this.invalidBits = bitsOf(field.invalid, 16 * this.width);
  }

  /** `at` is the byte at which the field starts. */
  decode(registers: Buffer, at: number): Value {
    if (!this.swapsBytes && !this.swapsWords) return this.valueAt(registers, at);
    return this.valueAt(this.reorder(Buffer.from(registers.subarray(at, at + 2 * this.width))), 0);
  }

  /** The field's registers; for a `bit`, the register with only that bit, set or clear. Refuses what does not fit. */
  encode(value: unknown): Buffer {
    const { type, name, bit = 0 } = this.field;
    const bytes = Buffer.alloc(2 * this.width);
    if (type === 'bool' || type === 'bit') {
      if (fromInput(name, value, onOff)) bytes.writeUInt16BE(type === 'bit' ? 1 << bit : 1);
    } else if (type === 'string') {
      this.writeText(value, bytes);
    } else if (type === 'float32' || type === 'float64') {
      this.writeFloat(value, bytes);
    } else {
      this.writeInteger(value, bytes);
    }
    return this.reorder(bytes);
  }

  /** Its own inverse. */
  private reorder(bytes: Buffer): Buffer {
    if (this.swapsWords) bytes.reverse();
    return this.swapsWords === this.swapsBytes ? bytes : bytes.swap16();
  }

  private valueAt(bytes: Buffer, at: number): Value {
    const { type, bit = 0, length = 0 } = this.field;
    switch (type) {
      case 'bool':
      case 'bit': {
        const word = bytes.readUInt16BE(at);
        return this.isInvalid(word) ? null : (type === 'bit' ? word & (1 << bit) : word) !== 0;
      }
      case 'string': {
        const characters = bytes.subarray(at, at + length);
        const end = characters.indexOf(0);
        return characters.toString('utf8', 0, end < 0 ? length : end);
      }
      case 'float32':
      case 'float64':
        return this.floatAt(bytes, at);
      default: {
        const raw = READERS[type](bytes, at);
        if (this.isInvalid(raw)) return null;
        return typeof raw === 'bigint' ? this.scaling.fromLarge(raw) : this.scaling.fromSmall(raw);
      }
    }
  }

  private isInvalid(raw: number | bigint): boolean {
    return this.invalidBits !== undefined && BigInt.asUintN(16 * this.width, BigInt(raw)) === this.invalidBits;
  }

  private floatAt(bytes: Buffer, at: number): number | null {
    const single = this.field.type === 'float32';
    const raw = single ? bytes.readFloatBE(at) : bytes.readDoubleBE(at);
    const invalid = Number(this.field.invalid);
    if (!Number.isFinite(raw) || raw === (single ? Math.fround(invalid) : invalid)) return null;
    const number = single ? shortest(raw) : raw;
    return this.isScaled ? this.scaling.fromFloat(number) : number;
  }

  private writeText(value: unknown, bytes: Buffer): void {
    const { length = 0 } = this.field;
    if (typeof value !== 'string' || Buffer.byteLength(value) > length || value.includes('\0')) {
      throw this.misfit(value, text('kind.shortText', { length }));
    }
    bytes.write(value);
  }

  private writeFloat(value: unknown, bytes: Buffer): void {
    const single = this.field.type === 'float32';
    const decimal = this.decimalOf(value);
    const raw = decimal ? this.scaling.toFloat(decimal) : NaN;
    if (!Number.isFinite(single ? Math.fround(raw) : raw)) {
      throw this.misfit(value, text('kind.float', { type: this.field.type }));
    }
    if (single) bytes.writeFloatBE(raw);
    else bytes.writeDoubleBE(raw);
  }

  private writeInteger(value: unknown, bytes: Buffer): void {
    const bits = 8 * bytes.length;
    const min = this.field.type.startsWith('u') ? 0n : -(1n << BigInt(bits - 1));
    const max = min + (1n << BigInt(bits)) - 1n;
    // A number this large has lost digits before it got here.
    const blurred = bits === 64 && typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    if (blurred) throw this.misfit(value, text('kind.largeAsText'));
    const decimal = this.decimalOf(value);
    const raw = decimal && this.scaling.toWhole(decimal);
    if (raw === undefined || raw < min || raw > max) {
      const [from = 0, to = 0] = [min, max].map((end) => this.scaling.fromLarge(end));
      throw this.misfit(value, text('kind.steps', { from, to, step: this.scaling.step }));
    }
    const digits = BigInt.asUintN(bits, raw).toString(16);
    bytes.write(digits.padStart(bits / 4, '0'), 'hex');
  }

  private decimalOf(value: unknown): Decimal | undefined {
    const numeric = typeof value === 'number' || typeof value === 'string' || typeof value === 'bigint';
    return numeric ? toDecimal(value) : undefined;
  }

  private misfit(value: unknown, expected: Text): IoError {
    return badInput('value.badInput', { name: this.field.name, expected, value: quote(value) });
  }
}
