import { badInput } from '../errors';
import { quote } from '../text';
import { termOf } from './cells';
import type { Report } from './report';

/** A pattern for one number, however its decimals and thousands are marked. */
export const NUMBER = String.raw`[-+]?(?:\d{1,3}(?:[ ']\d{3}){1,5}(?!\d)|\d{1,30}|(?=[.,]\d))(?:[.,]\d{1,30}){0,6}(?:e[-+]?\d{1,3})?`;

const WHOLE = new RegExp(`^${NUMBER}$`, 'i');
const EITHER_WAY = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Reads the numbers of one table, whose other cells may show what `1,234` means in it. */
export class Numbers {
  private readonly mark: string | undefined;

  constructor(
    cells: string[],
    private readonly delimiter: string,
    private readonly report: Report,
  ) {
    const marks = new Set(
      cells.map(termOf).flatMap((term) => (EITHER_WAY.test(term) ? [] : (/^-?\d+([.,])\d+$/.exec(term)?.[1] ?? []))),
    );
    this.mark = marks.size === 1 ? [...marks][0] : undefined;
  }

  read(written: string): number | undefined {
    if (!WHOLE.test(written)) return undefined;
    const digits = written.replace(/[ ']/g, '');
    const marks = digits.match(/[.,]/g) ?? [];
    const last = marks.at(-1);
    let decimal = marks.filter((mark) => mark === last).length === 1 ? last : undefined;
    if (EITHER_WAY.test(written) && this.decimalMark(written) !== last) decimal = undefined;

    const [whole = '', fraction] = decimal ? digits.split(decimal) : [digits];
    if (/[.,]/.test(whole) && !/^[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*$/.test(whole)) return undefined;
    const value = Number(whole.replace(/[.,]/g, '') + (fraction === undefined ? '' : `.${fraction}`));
    return Number.isFinite(value) ? value : undefined;
  }

  /** Nobody writes "divide by 1.000" to mean one. */
  readDivisor(written: string): number | undefined {
    return /^1[.,]000$/.test(written) ? 1000 : this.read(written);
  }

  private decimalMark(written: string): string {
    if (this.mark) return this.mark;
    // Where the decimal mark is a comma, spreadsheets don't use it between cells.
    if (this.delimiter === ',' && written.includes('.')) return '.';
    const answer = this.report.ask('decimal', 'unknown', { value: quote(written) });
    if (answer === 'unknown') throw badInput('import.ambiguousNumber', { value: quote(written) });
    return answer === 'point' ? '.' : ',';
  }
}
