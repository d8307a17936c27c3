// A field's scale, offset and unit, from all the cells that may state them.
import { badInput } from '../../errors';
import { isNumeric, type MapField, type ValueType } from '../../registers/field';
import { quote } from '../../text';
import { readLinear, readSpans } from '../cells/linear';
import { readNames } from '../cells/meaning';
import { readNumber, rounded } from '../cells/number';
import { factorInWords, isUnit, mentionsScale, readRange, readRemark, readScale, type Scale } from '../cells/scale';
import { isSentence, keyOf, oneLine, termOf } from '../cells/text';
import { readType } from '../cells/type';
import type { Role } from '../roles';
import type { Entry } from './entry';
import { directed, type ReadScaleCell } from './scale-column';

type Conversion = Pick<MapField, 'scale' | 'offset' | 'unit' | 'scaleFrom'>;
type InWords = Pick<Conversion, 'offset' | 'unit'> & { scales: Scale[] };
type Stated = Omit<Conversion, 'scale'> & { scale?: Scale };

/** ioBroker's way to use a scale-factor register, which it names by its address. */
const SCALE_FACTOR = /^x ?\* ?Math\.pow\(10, ?sf\[['"]?(\d+)['"]?\] ?(?:([-+]) ?(\d))?\)$/;

export function conversionOf(entry: Entry, type: ValueType, readScaleCell: ReadScaleCell): Conversion {
  const cell = oneLine(entry.cell('unit')).replace(/^\[([^\]]+)\]$/, '$1');
  const isLabels = !/^[×x*]? ?0[.,]0*1/.test(cell) && readNames(cell, 1);
  const isRemark = isSentence(cell) && !mentionsScale(cell);
  const unit = cell === '' || isLabels || isRemark || readRange(cell) ? undefined : cell;
  const formula = inFormula(entry);
  if (!isNumeric(type)) return { unit };

  const columns = inColumns(entry, readScaleCell);
  // A program means what its columns say, whatever its remarks do.
  const words: InWords = entry.source.style.isProgram ? { scales: [], unit } : inWords(entry, unit, columns);
  const answer = inAnswer(entry);
  const [scale, ...others] = [answer, columns.scale, ...words.scales].filter((found): found is Scale => {
    // A float carries its own decimal point.
    if (found?.form !== 'decimals' || !type.startsWith('float')) return Boolean(found?.factor);
    if (found.factor !== 1) entry.warn('import.floatDecimals', { scale: found.factor });
    return false;
  });
  const rival = others.find(({ factor }) => factor !== scale?.factor);
  if (scale && rival) entry.warn('import.scalesDisagree', { first: scale.factor, second: rival.factor });

  // ESPHome applies its filters after the lambda. ioBroker's formula replaces the factor.
  const filters = entry.source.format === 'settings' ? (scale?.factor ?? 1) : 1;
  const offset = rounded((formula.offset ?? 0) * filters + (words.offset ?? columns.offset ?? 0));
  return {
    scale: formula.scale && !answer ? rounded(formula.scale * filters) : scale?.factor,
    offset: offset === 0 ? undefined : offset,
    unit: words.unit ?? scale?.unit ?? columns.unit ?? [entry.cell('range')].find(isUnit),
    scaleFrom: formula.scaleFrom ?? (entry.cell('scaleFrom') || columns.scaleFrom),
  };
}

/** The scale that was given to the row's type word. */
function inAnswer(entry: Entry): Scale | undefined {
  const id = entry.parameter('scale');
  const given = entry.report.given(id);
  const scale = given === undefined ? undefined : readScale(given, readNumber);
  if (given && !scale?.factor)
    throw badInput('import.badAnswer', { id, value: quote(given), allowed: '0.1, 1/100, …' });
  return scale;
}

function inColumns(entry: Entry, readScaleCell: ReadScaleCell): Stated {
  const number = (role: Role): number | undefined => {
    const value = entry.cell(role) === '' ? undefined : entry.source.readNumber(termOf(entry.cell(role)));
    if (Number.isNaN(value)) throw entry.fault('import.badNumber', role);
    return value;
  };
  const [cell, offset] = [entry.cell('scale'), number('offset')];
  if (entry.source.columns.scale.length > 0 ? keyOf(cell) === 'linear' : entry.cell('rawMax') !== '') {
    const [rawMin, min] = [number('rawMin') ?? 0, number('scaledMin') ?? 0];
    const factor = rounded(((number('scaledMax') ?? NaN) - min) / ((number('rawMax') ?? NaN) - rawMin));
    if (Number.isFinite(factor)) return { scale: { factor }, offset: rounded(min - rawMin * factor) };
  } else if (cell === '') return { offset };
  const scale = readScaleCell(cell);
  if (typeof scale === 'string') return { scaleFrom: scale, offset };
  if (scale ?? isUnit(cell)) return { scale, offset, unit: scale ? undefined : cell };
  const linear = inArithmetic(entry, cell);
  if (linear) return linear;
  const guessed = guessedScale(entry, cell);
  if (guessed) return { scale: directed(guessed, entry.report), offset };
  // Labels, or a sentence that speaks of no scale, are a remark in the wrong column.
  const isRemark = cell.split(' ').length > 2 || /^\d+ ?= ?\p{L}{2}/u.test(cell);
  if (!isRemark || mentionsScale(cell)) throw entry.fault('import.badScale', 'scale');
  entry.warn('import.unclearRemark', { value: quote(cell) });
  return { offset };
}

/** One question covers all the factors that stand amid other words. */
function guessedScale({ report }: Entry, words: string): Scale | undefined {
  const scale = factorInWords(words);
  return scale && report.choose('factors', 'use', words) === 'use' ? scale : undefined;
}

/** The scales in the unit, the remarks and the name. */
function inWords(entry: Entry, unit: string | undefined, columns: Stated): InWords {
  const { offset, scale: stated } = columns;
  const inUnit = unit === undefined || isUnit(unit) ? undefined : readScale(unit, entry.source.readNumber);
  const word = entry.cell('type');
  const texts = [...entry.remarks.filter((words) => !readNames(words)), entry.name, readType(word) ? '' : word];
  const remarks = texts.map((words) => readRemark(words, entry.source.readNumber));
  const isUnitUnclear = unit !== undefined && !inUnit && (/^[\d.]+[^/\d]/.test(unit) || mentionsScale(unit));
  const unclear = isUnitUnclear ? unit : texts.find((_, at) => remarks[at]?.isUnclear);
  const scales = [inUnit?.factor === 1 ? undefined : inUnit, ...remarks.map(({ scale }) => scale)];
  const isOpen = unclear && !stated && !scales.some(Boolean);
  const linear = isOpen && !offset ? inArithmetic(entry, unclear) : undefined;
  const guessed = linear?.scale ?? (isOpen ? guessedScale(entry, unclear) : undefined);
  if (guessed) scales.push(guessed);
  else if (unclear && !offset) entry.warn('import.unclearRemark', { value: quote(unclear) });
  return {
    scales: scales.filter((scale) => scale !== undefined).map((scale) => directed(scale, entry.report)),
    offset: linear?.offset,
    unit:
      (inUnit ? inUnit.unit : guessed && isUnitUnclear ? unit.split(/[ ,]/).find(isUnit) : unit) ??
      remarks.find((remark) => remark.unit)?.unit,
  };
}

/** A formula is never run. One that only scales and shifts the value is taken as that, and every one is pointed out. */
function inFormula(entry: Entry): Pick<Conversion, 'scale' | 'offset' | 'scaleFrom'> {
  const cell = entry.cell('formula');
  if (cell === '' || cell === '0') return {};
  const [, scaleFrom, sign = '+', power = '0'] = SCALE_FACTOR.exec(cell) ?? [];
  const read = scaleFrom ? { scale: Number(`1e${sign}${power}`), scaleFrom } : readLinear(cell);
  entry.warn(read ? 'import.formulaRead' : 'import.formula', { value: quote(cell) });
  return read ?? {};
}

/** A formula with an offset, or a raw range beside the scaled one, in the scale column or in a remark. */
function inArithmetic(entry: Entry, words: string): Stated | undefined {
  const formula = words
    .split(/[;\n]|, /)
    .map((clause) => readLinear(clause.trim()))
    .find((linear) => linear?.offset);
  const spans = readSpans(words);
  const linear = formula ?? spans;
  if (linear) entry.warn('import.formulaRead', { value: quote(words) });
  return linear && { scale: { factor: linear.scale, unit: spans?.unit }, offset: linear.offset };
}
