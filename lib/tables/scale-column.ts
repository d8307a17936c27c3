import { badInput } from '../errors';
import { quote } from '../text';
import { isNothing, termOf } from './cells';
import { cellOf, type Columns } from './columns';
import type { Entry } from './entries';
import { isIdentity } from './formulas';
import type { Numbers } from './numbers';
import type { Answer } from './questions';
import type { Report } from './report';
import { isPowerOfTen, readScale, type Scale } from './scales';

const WHOLE = /^[-+]?\d{1,9}(?:[.,]0{1,2})?$|^1(?:[ ',.]000){1,3}$/;
const TEN_OR_MORE = /^10+(?:[.,]0{1,2})?$|^1(?:[ ',.]000){1,3}$/;
const SAYS_MULTIPLY = /multipl|resolution|乘|解析度|分辨率/i;
const SAYS_EXPONENT = /exponent|scaler|10 ?\^|指[數数]/i;
const MAX_EXPONENT = 18;

/** Reads the cells of the scale column, whose heading and other cells show what a bare number does. */
export class ScaleColumn {
  private readonly hasFractions: boolean;
  /** Its whole numbers may be multipliers, divisors or exponents. */
  private readonly isAmbiguous: boolean;

  constructor(
    entries: Entry[],
    private readonly columns: Columns,
    private readonly numbers: Numbers,
    private readonly report: Report,
  ) {
    const terms = entries.map((entry) => termOf(cellOf(entry, columns.scale)));
    const heading = termOf(columns.scale?.heading ?? '');
    const has = (pattern: RegExp): boolean => terms.some((term) => pattern.test(term));
    this.hasFractions = has(/^0?[.,]\d*[1-9]|^1(?:[.,]0+)?e-/i);
    const mayBeExponents = SAYS_EXPONENT.test(heading) || has(this.hasFractions ? /^-[2-9]$/ : /^(?:-\d|0)$/);
    const mayBeDivisors = !this.hasFractions && !SAYS_MULTIPLY.test(heading) && has(TEN_OR_MORE);
    this.isAmbiguous = !columns.isOwn && columns.scale?.role === 'scale' && (mayBeExponents || mayBeDivisors);
  }

  of(entry: Entry): Scale | undefined {
    const cell = cellOf(entry, this.columns.scale);
    if (isNothing(cell)) return undefined;
    const scale = this.read(cell);
    // "1%" is 0.01 in a spreadsheet's format, unless the value itself is a percentage.
    const isPercent = scale?.unit === '%' && !cellOf(entry, this.columns.unit).includes('%');
    if (!scale || isPercent || !Number.isFinite(scale.factor)) {
      throw badInput('import.badScale', { value: quote(cell) });
    }
    return scale;
  }

  private read(cell: string): Scale | undefined {
    const term = termOf(cell);
    if (this.columns.scale?.role === 'decimals') {
      return /^\d$/.test(term) ? { factor: Number(`1e-${term}`), isDecimals: true } : undefined;
    }
    if (isIdentity(term)) return { factor: 1 };
    const meaning = this.isAmbiguous && WHOLE.test(term) ? this.ask() : undefined;
    if (meaning === 'exponent') {
      const exponent = this.numbers.read(term) ?? Infinity;
      return Math.abs(exponent) <= MAX_EXPONENT ? { factor: Number(`1e${exponent}`) } : undefined;
    }
    const scale = readScale(cell, this.numbers);
    if (!scale?.isBare || scale.unit !== undefined || scale.factor === 1) return scale;
    return meaning === 'divide' || this.dividesBy(scale.factor) ? { factor: 1 / scale.factor } : scale;
  }

  private ask(): Answer<'scale'> {
    return this.report.ask('scale', 'multiply', { heading: quote(this.columns.scale?.heading ?? '') });
  }

  private dividesBy(factor: number): boolean {
    const column = this.columns.scale;
    if (column?.role !== 'gain') return column?.role === 'divisor';
    const guess = !this.hasFractions && isPowerOfTen(factor) ? 'divide' : 'multiply';
    return this.report.ask('gain', guess, { heading: quote(column.heading) }) === 'divide';
  }
}
