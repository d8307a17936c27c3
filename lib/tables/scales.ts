import { termOf } from './cells';
import { rightSideOf, SUBJECT } from './formulas';
import { NUMBER, type Numbers } from './numbers';

export interface Scale {
  factor: number;
  unit?: string;
  /** A bare number, whose column says whether it multiplies or divides. */
  isBare?: boolean;
  /** "×10" can also mean that the register holds ten times the value. */
  isDoubtful?: boolean;
  /** From a count of decimal places, which on a float may be only how it is shown. */
  isDecimals?: boolean;
}

const UNITS = new RegExp(
  '^(?:[mµμukKMG]?(?:V|A|W|VA|var|VAr|VAR|Var|Wh|VAh|varh|VArh|VARh|Ah|Hz|Pa|bar|Ω|ohm|J|N|Nm|g|m|s|L|l)' +
    '|[°º] ?[CF]|[℃℉°%K]|deg ?[CF]|% ?RH|ppm|ppb|rpm|RPM|psi|hPa|lux|lx|dBm?|min|h|cm|m[²³23]' +
    '|(?:[mµμuk]?[mgLlW]|m[³3])/(?:s[²2]?|min|h|L|m[²³23])|秒|度|伏|安|瓦)$',
);
const DIVIDE = new RegExp(`^(?:${SUBJECT} ?)?(?:divided? by|div|除以?|[/÷]) ?(${NUMBER}) ?(.*)$`, 'i');
const MULTIPLY = new RegExp(`^(?:${SUBJECT} ?)?(?:(multiply by|times|乘以?)|[x×*]) ?(${NUMBER}) ?(.*)$`, 'i');
const FRACTION = new RegExp(`^[x×*]? ?(${NUMBER}) ?/ ?(${NUMBER}) ?(.*)$`, 'i');
const POWER = /^[x×*]? ?10 ?(?:\^|\*\*) ?\(?([-+]?\d\d?)\)? ?(.*)$/i;
const BARE = new RegExp(`^(${NUMBER}) ?(.*)$`, 'i');

export function isUnit(word: string): boolean {
  return UNITS.test(word);
}

export function isPowerOfTen(value: number): boolean {
  return /^1e/.test(value.toExponential());
}

/** Reads a text that is a scale and at most a well-known unit. */
export function readScale(cell: string, numbers: Numbers): Scale | undefined {
  const formula = rightSideOf(termOf(cell));
  const term = formula ?? termOf(cell);
  let match: RegExpExecArray | null;
  if ((match = DIVIDE.exec(term))) {
    const [, divisor = '', rest = ''] = match;
    return scaleOf(rest, () => 1 / (numbers.readDivisor(divisor) ?? NaN));
  }
  if ((match = FRACTION.exec(term))) {
    const [, top = '', divisor = '', rest = ''] = match;
    return scaleOf(rest, () => (numbers.read(top) ?? NaN) / (numbers.readDivisor(divisor) ?? NaN));
  }
  if ((match = POWER.exec(term))) {
    const [, exponent = '', rest = ''] = match;
    return scaleOf(rest, () => Number(`1e${exponent}`));
  }
  if ((match = MULTIPLY.exec(term))) {
    const [, verb, factor = '', rest = ''] = match;
    const scale = scaleOf(rest, () => numbers.read(factor) ?? NaN);
    return scale && { ...scale, isDoubtful: verb === undefined && formula === undefined && scale.factor > 1 };
  }
  const [, factor, rest = ''] = BARE.exec(term) ?? [];
  const scale = factor === undefined ? undefined : scaleOf(rest, () => numbers.read(factor) ?? NaN);
  return scale && { ...scale, isBare: true };
}

/** The number is read last, since reading it may raise a question. */
function scaleOf(rest: string, read: () => number): Scale | undefined {
  const unit = rest.replace(/ ?(?:\/ ?|per )(?:bit|lsb|count|digit)$/i, '').replace(/^\((.*)\)$/, '$1');
  if (unit !== '' && !isUnit(unit)) return undefined;
  const factor = read();
  return Number.isFinite(factor) && factor !== 0 ? { factor, unit: unit || undefined } : undefined;
}

/** Splits a unit cell such as "0.1 V", "V/10" or "kWh (×0.01)". Any other is just a unit. */
export function scaleInUnit(cell: string, numbers: Numbers): Scale | undefined {
  const term = termOf(cell);
  const whole = readScale(term, numbers);
  if (whole) return whole.unit === undefined && whole.factor === 1 ? undefined : whole;
  const [, fraction, other] = /^[x×*]? ?(0[.,]0*1) ?([^\d\s].*)$/.exec(term) ?? [];
  if (fraction) return { factor: Number(fraction.replace(',', '.')), unit: other };
  const [, unit = '', tail = ''] = /^([^\s(/×*]+) ?\(?([x×*/÷].*?|0[.,].*?)\)?$/.exec(term) ?? [];
  const scale = isUnit(unit) ? readScale(tail, numbers) : undefined;
  return scale && scale.unit === undefined ? { ...scale, unit } : undefined;
}
