/** digits × 10^-places, exactly. Scaling in this form leaves no float dust and keeps every digit of 64-bit values. */
export interface Decimal {
  readonly digits: bigint;
  readonly places: number;
}

const LONGEST_TEXT = 400;

/** Takes a number at the digits that it prints as. */
export function toDecimal(value: number | bigint | string): Decimal | undefined {
  const source = String(value).trim();
  if (source.length > LONGEST_TEXT) return undefined;
  if (/^0x[0-9a-f]+$/i.test(source)) return { digits: BigInt(source), places: 0 };
  const match = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(source);
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = match ?? [];
  if (whole + fraction === '') return undefined;
  const digits = BigInt(`${sign}${whole}${fraction}`);
  const places = fraction.length - Number(exponent);
  return places >= 0 ? { digits, places } : { digits: digits * 10n ** BigInt(-places), places: 0 };
}

export function digitsAt({ digits, places }: Decimal, morePlaces: number): bigint {
  return digits * 10n ** BigInt(morePlaces - places);
}

export function add(a: Decimal, b: Decimal): Decimal {
  const places = Math.max(a.places, b.places);
  return { digits: digitsAt(a, places) + digitsAt(b, places), places };
}

export function multiply(a: Decimal, b: Decimal): Decimal {
  return { digits: a.digits * b.digits, places: a.places + b.places };
}

export function negate({ digits, places }: Decimal): Decimal {
  return { digits: -digits, places };
}

export function isLess(a: Decimal, b: Decimal): boolean {
  return add(a, negate(b)).digits < 0n;
}

export function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function format({ digits, places }: Decimal): string {
  const all = String(abs(digits)).padStart(places + 1, '0');
  const fraction = all.slice(all.length - places).replace(/0+$/, '');
  return `${digits < 0n ? '-' : ''}${all.slice(0, all.length - places)}${fraction && `.${fraction}`}`;
}

/** The whole number nearest to a / b, and how far from it the quotient is, as `miss / of`. */
export function divide(a: Decimal, b: Decimal): { whole: bigint; miss: bigint; of: bigint } {
  const places = Math.max(a.places, b.places);
  const top = digitsAt(a, places);
  const bottom = digitsAt(b, places);
  const size = (2n * abs(top) + abs(bottom)) / (2n * abs(bottom));
  const whole = top < 0n === bottom < 0n ? size : -size;
  return { whole, miss: abs(top - whole * bottom), of: abs(bottom) };
}
