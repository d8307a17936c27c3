import { badInput, type IoError } from '../errors';
import { fromInput } from '../parse';
import { quote, text, type Text } from '../text';
import { onOff } from '../values';
import { isLess, toDecimal, type Decimal } from './decimal';
import { bitCountOf, isBitTable, isNumeric, widthOf, type MapField, type Order, type RegisterBits } from './field';
import { lowestBitOf, rawFormatOf, type Raw, type RawFormat } from './raw';
import { Scaling } from './scaling';

/** A list holds the names of the flags that are set. */
export type Value = number | string | boolean | string[] | null;

/** A scale factor beyond this, such as SunSpec's -32768, means "no reading". */
const MOST_POWER = 20;

function decimalOf(value: unknown): Decimal | undefined {
  const numeric = typeof value === 'number' || typeof value === 'string' || typeof value === 'bigint';
  return numeric ? toDecimal(value) : undefined;
}

/**
 * Converts between one field's registers and its value. A coil or discrete input is given as one 16-bit register
 * that is 0 or 1. For a field with `scaleFrom`, `power` is the value of the field that it names.
 */
export class Codec {
  /** How many addresses the field takes. */
  readonly width: number;
  /** How many bytes each of those addresses holds. */
  readonly registerBytes: number;
  /** Of a field that has only a part of its register: its bits, in the register as it travels. */
  readonly mask: number | undefined;
  private readonly size: number;
  private readonly swapsBytes: boolean;
  private readonly swapsWords: boolean;
  private readonly isOnOff: boolean;
  /** Undefined for a `string`. */
  private readonly format: RawFormat | undefined;
  private readonly scalings = new Map<number, Scaling>();

  constructor(
    readonly field: MapField,
    defaultOrder: Order,
    registerBits: RegisterBits = 16,
    /** Of the field that `scaleFrom` names. */
    readonly source?: Codec,
  ) {
    const { type } = field;
    const isCoil = isBitTable(field.table);
    const order = isCoil ? 'ABCD' : (field.order ?? defaultOrder);
    this.width = widthOf(field, registerBits);
    this.registerBytes = isCoil ? 2 : registerBits / 8;
    this.size = this.width * this.registerBytes;
    this.swapsBytes = order === 'BADC' || order === 'DCBA';
    // Text always runs from the first register to the last.
    this.swapsWords = (order === 'CDAB' || order === 'DCBA') && this.size > 2 && type !== 'string';
    this.isOnOff = type !== 'string' && !isNumeric(type);
    this.format = type === 'string' ? undefined : rawFormatOf(field, this.size);
    const shift = lowestBitOf(field);
    const ownBits = shift === undefined ? undefined : ((1n << BigInt(bitCountOf(field))) - 1n) << BigInt(shift);
    this.mask = ownBits === undefined ? undefined : this.reorder(this.bytesOf(ownBits)).readUIntBE(0, this.size);
  }

  /** The value in registers that start at the address `first`, and hold the field's scale factor too. */
  valueIn(registers: Buffer, first: number): Value {
    return this.decode(
      registers,
      this.registerBytes * (this.field.address - first),
      this.source?.valueIn(registers, first),
    );
  }

  /** `at` is the byte at which the field starts. */
  decode(registers: Buffer, at: number, power?: Value): Value {
    if (!this.swapsBytes && !this.swapsWords) return this.valueAt(registers, at, power);
    return this.valueAt(this.reorder(Buffer.from(registers.subarray(at, at + this.size))), 0, power);
  }

  /**
   * The field's registers, with 0 in the bits outside its `mask`. Refuses what does not fit, and, unless it `rounds`,
   * a value between two steps.
   */
  encode(value: unknown, power?: Value, { rounds = false } = {}): Buffer {
    const { format, field } = this;
    if (!format) return this.reorder(this.textBytes(value));
    const scaling = this.scalingAt(power);
    if (!scaling) throw badInput('map.noPower', { name: quote(field.name), source: quote(field.scaleFrom) });
    const named = this.rawNamed(value);
    // Whole numbers are checked as the device will hold them, so that 0.1 + 0.2 passes a maximum of 0.3.
    const decimal = decimalOf(value);
    const whole = named ?? (format.is === 'integer' ? decimal && scaling.toWhole(decimal, rounds) : undefined);
    this.checkLimits(value, whole === undefined ? value : scaling.fromLarge(whole));
    if (format.is === 'integer') {
      return this.reorder(
        this.bytesOf(format.pack(this.checked(value, this.isOnOff ? named : whole, format, scaling))),
      );
    }
    const raw = Number(named ?? (decimal && scaling.toFloat(decimal)));
    if (!Number.isFinite(format.float.round(raw))) throw this.misfit(value, text('kind.float', { type: field.type }));
    return this.floatBytes(raw, format);
  }

  /** The registers that hold the field's `invalid` marker, if it has one that fits. */
  encodeInvalid(): Buffer | undefined {
    const { format, field } = this;
    if (format?.is !== 'float')
      return format?.marker === undefined ? undefined : this.reorder(this.bytesOf(format.marker));
    return field.invalid === undefined ? undefined : this.floatBytes(Number(field.invalid), format);
  }

  private floatBytes(raw: number, { float, start }: RawFormat & { is: 'float' }): Buffer {
    const bytes = Buffer.alloc(this.size);
    float.write(bytes, start, raw);
    return this.reorder(bytes);
  }

  /** Its own inverse. */
  private reorder(bytes: Buffer): Buffer {
    if (this.swapsWords) bytes.reverse();
    return this.swapsWords === this.swapsBytes ? bytes : bytes.swap16();
  }

  private bytesOf(content: bigint): Buffer {
    return Buffer.from(content.toString(16).padStart(2 * this.size, '0'), 'hex');
  }

  private scalingAt(given: Value | undefined): Scaling | undefined {
    const { scale, offset, scaleFrom } = this.field;
    const power = scaleFrom === undefined ? 0 : given;
    if (typeof power !== 'number' || !Number.isInteger(power) || Math.abs(power) > MOST_POWER) return undefined;
    let scaling = this.scalings.get(power);
    if (!scaling) this.scalings.set(power, (scaling = new Scaling(scale, offset, power)));
    return scaling;
  }

  private valueAt(bytes: Buffer, at: number, power: Value | undefined): Value {
    const { format, field } = this;
    if (!format) {
      const characters = bytes.subarray(at, at + (field.length ?? 0));
      const end = characters.indexOf(0);
      return characters.toString('utf8', 0, end < 0 ? undefined : end);
    }
    const raw = format.read(bytes, at);
    if (raw === undefined) return null;
    if (field.flags) return this.flagsSetIn(raw);
    const value = this.isOnOff ? raw === 1 : this.scaled(raw, power);
    if (value === null) return null;
    return field.labels?.[String(raw)] ?? value;
  }

  private scaled(raw: Raw, power: Value | undefined): number | string | null {
    const scaling = this.scalingAt(power);
    if (!scaling) return null;
    let value: number | string;
    if (typeof raw === 'bigint') value = scaling.fromLarge(raw);
    else value = this.format?.is === 'float' ? scaling.fromFloat(raw) : scaling.fromSmall(raw);
    return this.isWithinLimits(value) ? value : null;
  }

  private flagsSetIn(raw: Raw): string[] {
    const bits = BigInt(raw);
    return Object.entries(this.field.flags ?? {}).flatMap(([bit, name]) => ((bits >> BigInt(bit)) & 1n ? [name] : []));
  }

  private isWithinLimits(value: unknown): boolean {
    const { min = -Infinity, max = Infinity } = this.field;
    if (typeof value === 'number') return !(value < min || value > max);
    const [exact, low, high] = [value, min, max].map(decimalOf);
    return !exact || !((low && isLess(exact, low)) || (high && isLess(high, exact)));
  }

  private checkLimits(given: unknown, value: unknown): void {
    if (this.isWithinLimits(value)) return;
    const { min, max } = this.field;
    if (min === undefined) throw this.misfit(given, text('kind.atMost', { max: String(max) }));
    throw this.misfit(given, max === undefined ? text('kind.atLeast', { min }) : text('kind.number', { min, max }));
  }

  /** The raw value that a label or a list of flags stands for; undefined for any other value. */
  private rawNamed(value: unknown): bigint | undefined {
    const { labels, flags, type } = this.field;
    if (flags && Array.isArray(value)) {
      const bits = Array.from(value, (name) => 1n << this.numberNamed(flags, name));
      const all = bits.reduce((sum, bit) => sum | bit, 0n);
      return type.startsWith('int') ? BigInt.asIntN(bitCountOf(this.field), all) : all;
    }
    if (!labels || typeof value !== 'string') return undefined;
    const isPlain = this.isOnOff ? onOff.parse(value) !== undefined : decimalOf(value) !== undefined;
    return isPlain && !Object.values(labels).includes(value) ? undefined : this.numberNamed(labels, value);
  }

  private numberNamed(names: Readonly<Record<string, string>>, name: unknown): bigint {
    const [number, second] = Object.keys(names).filter((key) => names[key] === name);
    if (second !== undefined) throw badInput('map.sameLabel', { name: quote(this.field.name), label: quote(name) });
    if (number !== undefined) return BigInt(number);
    const choices = Object.values(names).slice(0, 20).map(quote).join(', ');
    throw this.misfit(name, text('kind.oneOf', { choices }));
  }

  private textBytes(value: unknown): Buffer {
    const { length = 0 } = this.field;
    if (typeof value !== 'string' || Buffer.byteLength(value) > length || value.includes('\0')) {
      throw this.misfit(value, text('kind.shortText', { length }));
    }
    const bytes = Buffer.alloc(this.size);
    bytes.write(value);
    return bytes;
  }

  private checked(
    value: unknown,
    raw: bigint | undefined,
    range: { min: bigint; max: bigint },
    scaling: Scaling,
  ): bigint {
    if (this.isOnOff && raw === undefined) return BigInt(fromInput(this.field.name, value, onOff));
    // A number this large has lost digits before it got here.
    const isBlurred = this.size === 8 && typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    if (isBlurred) throw this.misfit(value, text('kind.largeAsText'));
    if (raw !== undefined && raw >= range.min && raw <= range.max) return raw;
    const [from = 0, to = 0] = [range.min, range.max].map((end) => scaling.fromLarge(end));
    throw this.misfit(value, text('kind.steps', { from, to, step: scaling.step }));
  }

  private misfit(value: unknown, expected: Text): IoError {
    return badInput('value.badInput', { name: this.field.name, expected, value: quote(value) });
  }
}

/** One for each field, in their order. */
export function codecsOf(fields: readonly MapField[], defaultOrder: Order, registerBits?: RegisterBits): Codec[] {
  const plain = fields.filter(({ scaleFrom }) => scaleFrom === undefined);
  const byName = new Map(plain.map((field) => [field.name, new Codec(field, defaultOrder, registerBits)]));
  return fields.map(
    (field) =>
      byName.get(field.name) ?? new Codec(field, defaultOrder, registerBits, byName.get(field.scaleFrom ?? '')),
  );
}
