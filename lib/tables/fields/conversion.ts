// A field's scale, offset and unit, from all the cells that may state them.
import { badInput } from '../../errors';
import { quote, text } from '../../text';
import { isNumeric, type MapField, type ValueType } from '../../registers/field';
import { readNames } from '../cells/meaning';
import { readNumber, rounded } from '../cells/number';
import { isUnit, readRange, readRemark, readScale, type Scale } from '../cells/scale';
import { keyOf, lookUp, oneLine, termOf } from '../cells/text';
import type { Answer } from '../report';
import type { Role } from '../roles';
import { wordOf } from './shape';
import type { Entry, Source } from './source';

export type Conversion = Pick<MapField, 'scale' | 'offset' | 'unit' | 'scaleFrom'>;
type Direction = Answer<'scale'>;

const HEADINGS: Record<Direction, RegExp> = {
  divide: /divi|除/i,
  decimals: /decimal|小[數数]/i,
  exponent: /exponent|power of|指[數数]/i,
  multiply: /multipl|resolution|乘|解析度|分辨率/i,
};
/** ioBroker's way to use a scale-factor register, which it names by its address. */
const SCALE_FACTOR = /^x ?\* ?Math\.pow\(10, ?sf\[['"]?(\d+)['"]?\] ?(?:([-+]) ?(\d))?\)$/;

export class Conversions {
  private readonly direction: Direction;
  private readonly doubt: string | undefined;
  private readonly names: Set<string>;

  constructor(private readonly source: Source) {
    this.names = new Set(source.entries.map(({ name }) => name));
    const cells = source.entries.map((entry) => termOf(source.cell(entry, 'scale')));
    const numbers = cells
      .map((cell) => readNumber(cell.replace(/^[x×*] ?|[x×]$/i, '')))
      .filter((n) => !Number.isNaN(n));
    const [large, fractions] = [numbers.filter((n) => n > 1), numbers.filter((n) => !Number.isInteger(n) && n < 1)];
    const mayBeExponents = numbers.some((n) => n <= 0) && numbers.every((n) => Number.isInteger(n) && Math.abs(n) <= 9);
    const stated = source.style.scale ?? lookUp(HEADINGS, source.heading('scale'));
    this.direction = stated ?? (mayBeExponents && numbers.some((n) => n < 0) ? 'exponent' : 'multiply');
    const isOpen = !stated && (mayBeExponents || (large.length > 0 && large.length >= fractions.length));
    this.doubt = isOpen ? String(large[0] ?? Math.min(...numbers.slice(0, 1000))) : undefined;
  }

  of(entry: Entry, type: ValueType): Conversion {
    const { source } = this;
    const cell = oneLine(source.cell(entry, 'unit'));
    const unitCell = (readNames(cell, 1) ?? readRange(cell)) ? '' : cell;
    const formula = this.formula(entry);
    if (!isNumeric(type)) return { unit: unitCell || undefined };

    const inColumn = this.inColumn(entry);
    const inUnit = unitCell === '' ? undefined : readScale(unitCell, source.readNumber);
    const remarks = [...source.remarks(entry).filter((words) => !readNames(words)), entry.name].map((words) => ({
      words,
      ...readRemark(words, source.readNumber),
    }));
    const inWord = readScale(source.report.given(`scale:${wordOf(source.cell(entry, 'type'))}`) ?? '', readNumber);
    // A program's own table means what its columns say, whatever its remarks do.
    const inWords = source.style.mayOverlap
      ? []
      : [inUnit?.factor === 1 ? undefined : inUnit, ...remarks.map(({ scale }) => scale)];
    const [scale, ...others] = [inWord, inColumn.scale, ...inWords.map((found) => found && this.directed(found))]
      .filter((found) => found !== undefined)
      .filter((found) => found.factor !== 0 && !this.isOnlyShown(entry, type, found));

    const offset = inColumn.offset ?? this.number(entry, 'offset');
    const rival = others.find(({ factor }) => factor !== scale?.factor);
    const unclear =
      remarks.find(({ isUnclear }) => isUnclear)?.words ??
      (!inUnit && /^[\d.]+[^/\d]/.test(unitCell) ? unitCell : undefined);
    if (scale && rival)
      source.report.note(entry, 'check', text('import.scalesDisagree', { first: scale.factor, second: rival.factor }));
    else if (unclear && !offset && !source.style.mayOverlap)
      source.report.note(entry, 'check', text('import.unclearRemark', { value: quote(unclear) }));

    // ESPHome applies its filters after the lambda. ioBroker's formula replaces the factor.
    const factor =
      formula.scale === undefined
        ? scale?.factor
        : rounded(formula.scale * (source.style.base ? (scale?.factor ?? 1) : 1));
    const stated = inUnit && !source.style.mayOverlap ? inUnit.unit : unitCell;
    return {
      scale: factor,
      offset: offset === 0 ? undefined : offset,
      unit: stated || (scale?.unit ?? inColumn.unit ?? remarks.find(({ unit }) => unit)?.unit),
      scaleFrom: formula.scaleFrom ?? (source.cell(entry, 'scaleFrom') || inColumn.scaleFrom),
    };
  }

  private inColumn(entry: Entry): Omit<Conversion, 'scale'> & { scale?: Scale } {
    const { source } = this;
    const cell = source.cell(entry, 'scale');
    if (keyOf(cell) === 'linear' || (source.columns('scale').length === 0 && source.cell(entry, 'rawMax') !== ''))
      return this.linear(entry);
    if (cell === '') return {};
    const scale = readScale(cell, source.readNumber);
    if (!scale && this.names.has(cell)) return { scaleFrom: cell };
    if (!scale && isUnit(cell)) return { unit: cell };
    const found = scale ?? readRemark(cell, source.readNumber).scale;
    if (!found) throw badInput('import.badScale', { value: quote(cell) });
    if (found.form !== 'bare' && found.form !== 'times') return { scale: this.directed(found) };

    const isGain = /gain|增益/i.test(source.heading('scale')) && !source.report.answer('scale');
    const guess = found.form === 'bare' && !found.unit ? this.direction : 'multiply';
    const direction = isGain
      ? source.report.choose('gain', 'divide', '')
      : source.report.choose(
          'scale',
          source.report.answer('gain') ?? guess,
          !source.report.answer('gain') && this.doubt,
        );
    return {
      scale: {
        ...found,
        factor: apply(direction, found.factor),
        form: direction === 'decimals' ? direction : undefined,
      },
    };
  }

  /** "×10" and "Volt*10" are written for both directions. */
  private directed(scale: Scale): Scale {
    const isOpen =
      scale.factor > 1 && (scale.form === 'times' || scale.form === 'weight' || (scale.form === 'bare' && !scale.unit));
    if (!isOpen) return scale;
    const direction = this.source.report.choose(
      'scale',
      scale.form === 'weight' ? 'divide' : 'multiply',
      `×${scale.factor}`,
    );
    return { ...scale, factor: direction === 'divide' ? 1 / scale.factor : scale.factor };
  }

  /** A float carries its own decimal point. */
  private isOnlyShown(entry: Entry, type: ValueType, { form, factor }: Scale): boolean {
    if (form !== 'decimals' || !type.startsWith('float')) return false;
    if (factor !== 1) this.source.report.note(entry, 'check', text('import.floatDecimals', { scale: factor }));
    return true;
  }

  /** Two raw values and what they stand for. */
  private linear(entry: Entry): { scale: Scale; offset: number } {
    const [rawMin = 0, rawMax = NaN, min = 0, max = NaN] = (
      ['rawMin', 'rawMax', 'scaledMin', 'scaledMax'] as const
    ).map((role) => this.number(entry, role));
    const factor = rounded((max - min) / (rawMax - rawMin));
    if (!Number.isFinite(factor)) throw badInput('import.badScale', { value: quote(this.source.cell(entry, 'scale')) });
    return { scale: { factor }, offset: rounded(min - rawMin * factor) };
  }

  /** A formula is never run. One that is a plain factor is taken as the scale, and every one is pointed out. */
  private formula(entry: Entry): Pick<Conversion, 'scale' | 'scaleFrom'> {
    const { source } = this;
    const cell = source.cell(entry, 'formula');
    if (cell === '' || cell === '0') return {};
    const [, address, sign = '+', power = '0'] = SCALE_FACTOR.exec(cell) ?? [];
    const scaleFrom = address && source.entries.find((other) => source.cell(other, 'address') === address)?.name;
    const plain = /^(?:return )?x ?([*/]) ?(\d+(?:\.\d+)?)f? ?;?$/.exec(cell);
    const factor = scaleFrom
      ? Number(`1e${sign}${power}`)
      : plain
        ? apply(plain[1] === '/' ? 'divide' : 'multiply', Number(plain[2]))
        : 0;
    source.report.note(entry, 'check', text(factor ? 'import.formulaRead' : 'import.formula', { value: quote(cell) }));
    return factor ? { scale: factor, scaleFrom } : {};
  }

  private number(entry: Entry, role: Role): number | undefined {
    const cell = this.source.cell(entry, role);
    const value = cell === '' ? undefined : this.source.readNumber(termOf(cell));
    if (Number.isNaN(value)) throw badInput('import.badNumber', { value: quote(cell) });
    return value;
  }
}

/** A factor of 0 is none. */
function apply(direction: Direction, number: number): number {
  if (direction === 'multiply') return number;
  if (direction === 'divide') return number && 1 / number;
  const factor = Number(`1e${direction === 'exponent' ? number : -number}`);
  if (!Number.isFinite(factor) || factor === 0) throw badInput('import.badScale', { value: quote(number) });
  return factor;
}
