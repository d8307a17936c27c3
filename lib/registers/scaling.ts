import { abs, add, digitsAt, divide, format, multiply, negate, toDecimal, type Decimal } from './decimal';

const ZERO: Decimal = { digits: 0n, places: 0 };
/** A millionth of a step is float dust (0.1 + 0.2); more than that is a value between two steps. */
const DUST = 1_000_000n;
/** Up to here, every decimal number has a double of its own. */
const SURE_DIGITS = 10n ** 15n;

/** value = raw × scale + offset, in decimal arithmetic. */
export class Scaling {
  private readonly scale: Decimal;
  private readonly isIdentity: boolean;
  private readonly offset: Decimal;
  /** The same in whole numbers over a power of ten: exact for 32-bit values, and far quicker. */
  private readonly quick: { times: number; plus: number; over: number } | undefined;

  /** The scale is multiplied by ten to the `power`. */
  constructor(scale = 1, offset = 0, power = 0) {
    this.scale = multiply(toDecimal(scale) ?? ZERO, toDecimal(`1e${power}`) ?? ZERO);
    this.isIdentity = format(this.scale) === '1' && offset === 0;
    this.offset = toDecimal(offset) ?? ZERO;
    const places = Math.max(this.scale.places, this.offset.places);
    const times = Number(digitsAt(this.scale, places));
    const plus = Number(digitsAt(this.offset, places));
    const exact = places <= 15 && Number.isSafeInteger(Math.abs(times) * 2 ** 32 + Math.abs(plus));
    this.quick = exact ? { times, plus, over: Number(10n ** BigInt(places)) } : undefined;
  }

  fromSmall(raw: number): number {
    const { quick } = this;
    return quick ? (raw * quick.times + quick.plus) / quick.over : this.fromFloat(raw);
  }

  fromFloat(raw: number): number {
    return this.isIdentity ? raw : Number(this.exactly(raw));
  }

  /** Decimal text where a number would lose a digit. */
  fromLarge(raw: bigint): number | string {
    const exact = this.exactly(raw);
    const number = Number(exact);
    if (Math.abs(number) > Number.MAX_SAFE_INTEGER) return exact;
    return abs(raw) < SURE_DIGITS / 10n || String(number) === exact ? number : exact;
  }

  /** Undefined if the value lies between two steps, unless it `rounds` to the nearer one. */
  toWhole(value: Decimal, rounds: boolean): bigint | undefined {
    const { whole, miss, of } = divide(add(value, negate(this.offset)), this.scale);
    return rounds || miss * DUST <= of ? whole : undefined;
  }

  toFloat(value: Decimal): number {
    const top = add(value, negate(this.offset));
    const places = top.places + 40 + String(this.scale.digits).length;
    const { whole } = divide(multiply(top, { digits: 10n ** BigInt(places), places: 0 }), this.scale);
    return Number(format({ digits: whole, places }));
  }

  get step(): string {
    return format({ ...this.scale, digits: abs(this.scale.digits) });
  }

  private exactly(raw: number | bigint): string {
    return format(add(multiply(toDecimal(raw) ?? ZERO, this.scale), this.offset));
  }
}
