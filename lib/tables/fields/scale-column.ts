import { badInput } from '../../errors';
import { quote } from '../../text';
import { readNumber } from '../cells/number';
import { readRemark, readScale, type Scale } from '../cells/scale';
import { cached, lookUp, termOf } from '../cells/text';
import type { Answer, Report } from '../report';
import type { Entry } from './entry';
import type { Source } from './source';

/** A string is the name of a scale-factor register. */
export type ReadScaleCell = (cell: string) => Scale | string | undefined;
type Direction = Answer<'scale'>;

const HEADINGS: Record<Direction, RegExp> = {
  divide: /divi|除/i,
  decimals: /decimal|^dec\b|小[數数]/i,
  exponent: /exponent|power of|指[數数]/i,
  multiply: /multipl|resolution|乘|解析度|分辨率/i,
};

/** Reads the cells of a section's scale column. Its heading or its numbers may show how a bare number applies. */
export function scaleColumnReader(source: Source, entries: Entry[]): ReadScaleCell {
  const { report, style } = source;
  const names = new Set(entries.map(({ name }) => name));
  const heading = source.heading('scale');
  const cells = entries.map((entry) => termOf(entry.cell('scale')).replace(/^[x×*] ?|[x×]$/i, ''));
  const numbers = cells.map((cell) => readNumber(cell)).filter(Number.isFinite);
  const large = numbers.filter((number) => number > 1);
  const fractions = numbers.filter((number) => number < 1 && !Number.isInteger(number));
  const exponent = numbers.every((number) => Number.isInteger(number) && Math.abs(number) <= 9)
    ? numbers.sort((a, b) => a - b).find((number) => number <= 0)
    : undefined;
  const stated = report.answer('gain') ?? style.scale ?? lookUp(HEADINGS, heading);
  const guess = stated ?? ((exponent ?? 0) < 0 ? 'exponent' : 'multiply');
  // A "Multiplier" of only 10 and 100 often says what the device has multiplied by.
  const isSure = stated && (style.scale ?? (!/multipl/i.test(heading) || fractions.length > 0 || large.length < 2));
  const doubtful = isSure ? undefined : (exponent ?? (large.length >= fractions.length ? large[0] : undefined));
  const isGain = /gain|增益/i.test(heading) && !report.answer('scale');

  return cached((cell) => {
    const scale = readScale(cell, source.readNumber) ?? readRemark(cell, source.readNumber).scale;
    if (!scale) return names.has(cell) ? cell : undefined;
    if (scale.form !== 'bare' && scale.form !== 'times') return directed(scale, report);
    const own = scale.form === 'bare' && !scale.unit ? guess : 'multiply';
    const direction = isGain ? report.choose('gain', 'divide', '') : report.choose('scale', own, doubtful?.toString());
    const form = direction === 'decimals' ? direction : undefined;
    return { factor: factorOf(scale.factor, direction), unit: scale.unit, form };
  });
}

/** Outside the scale column, only "×10" and "Volt*10" are written for both directions. */
export function directed(scale: Scale, report: Report): Scale {
  const { factor, form, unit } = scale;
  if (factor <= 1 || !(form === 'times' || form === 'weight' || (form === 'bare' && !unit))) return scale;
  const direction = report.choose('scale', form === 'weight' ? 'divide' : 'multiply', `×${factor}`);
  return direction === 'divide' ? { ...scale, factor: 1 / factor } : scale;
}

/** A factor of 0 is none. */
function factorOf(number: number, direction: Direction): number {
  if (direction === 'multiply') return number;
  if (direction === 'divide') return number && 1 / number;
  const factor = Number(`1e${direction === 'exponent' ? number : -number}`);
  if (!Number.isFinite(factor) || factor === 0) throw badInput('import.badScale', { value: quote(number) });
  return factor;
}
