// A field's type, and which bits of its registers it takes.
import { badInput } from '../../errors';
import { quote, text } from '../../text';
import {
  MAX_STRING_LENGTH,
  TYPES,
  bitCountOf,
  isBitTable,
  isInteger,
  widthOf,
  type MapField,
  type Table,
  type ValueType,
} from '../../registers/field';
import { readRange } from '../cells/scale';
import { keyOf, lookUp, termOf } from '../cells/text';
import { readSign, readType, signInText, type StatedType } from '../cells/type';
import { Lengths } from './lengths';
import type { Located, Location } from './location';
import type { Entry, Source } from './source';

export type Shape = Pick<MapField, 'type' | 'length' | 'bit' | 'byte'>;

const MAX_TYPE_WORDS = 100;
/** A vendor's number for a type, such as 2 or T5, which the manual explains elsewhere. */
const CODE = /^[a-z]?\d{1,2}$/i;
const WORD_ANSWERS = [...TYPES.filter((type) => type !== 'bits'), 'skip'] as const;

/** Brackets in a parameter's name would be read as a list. */
export const wordOf = (cell: string): string => termOf(cell).replaceAll('[', '(').replaceAll(']', ')');

export class Shapes {
  private readonly lengths: Lengths;
  private readonly knowsNoWord: boolean;
  /** Words such as INT whose rows always lie two or more addresses apart, and so may mean 32 bits. */
  private readonly spacedOut = new Map<string, boolean>();

  constructor(
    private readonly source: Source,
    rows: Pick<Located, 'entry' | 'location'>[],
  ) {
    const gaps = rows.map(({ entry, location }, index) => ({
      entry,
      gap: (rows[index + 1]?.location.address ?? NaN) - location.address,
    }));
    this.lengths = new Lengths(source, gaps);
    this.knowsNoWord = !rows.some(({ entry }) => readType(source.cell(entry, 'type')));
    for (const { entry, gap } of gaps.filter(({ gap }) => gap === 1 || gap === 2)) {
      const word = source.cell(entry, 'type');
      this.spacedOut.set(word, gap === 2 && this.spacedOut.get(word) !== false);
    }
  }

  isOnOff(entry: Entry, { part }: Location): boolean {
    const word = this.source.cell(entry, 'type');
    const stated = readType(
      this.source.report.given(`type:${wordOf(word)}`) ??
        (word || (this.source.report.answer('type') ?? this.source.style.type ?? '')),
    );
    return (
      (stated?.type === 'bool' || stated?.type === 'bit') && !(stated.part ?? part ?? this.source.cell(entry, 'bit'))
    );
  }

  of(entry: Entry, location: Location, table: Table): Shape {
    const word = this.source.cell(entry, 'type');
    if (isBitTable(table)) {
      const type = readType(word)?.type ?? 'bool';
      if (type !== 'bool' && type !== 'bit' && this.source.report.given(`type:${wordOf(word)}`) !== 'bool')
        throw badInput('import.notABit', { table, type });
      if (location.span) throw badInput('import.spanMismatch', { span: location.span, type: 'bool' });
      return { type: 'bool' };
    }
    const stated = this.stated(entry, word, location);
    const part = this.source.cell(entry, 'bit') || (stated.part ?? location.part);
    if (stated.type === 'string') {
      const length = (this.lengths.bitsOf(entry, true) ?? 16 * (location.span ?? 0)) / 8;
      if (length >= 1 && length <= MAX_STRING_LENGTH && Number.isInteger(length)) return { type: 'string', length };
      throw badInput('import.stringLength', { max: MAX_STRING_LENGTH });
    }
    const type = this.signed(
      entry,
      this.sized(entry, stated, location, part !== undefined),
      stated.isUnsized === true || /^d?word$|^long$/i.test(word),
    );
    // 40347.0 is a spreadsheet's way to write 40347.
    const isWhole = part === undefined || (part === location.part && Number(part) === 0 && bitCountOf({ type }) >= 16);
    return partOf({ ...stated, type }, isWhole ? undefined : part);
  }

  /** What the type cell means. Each word is offered once, to be given another type. */
  private stated(entry: Entry, word: string, { span }: Location): StatedType {
    const { report, style } = this.source;
    const fallback = (doubt: string | false): StatedType => ({
      type: report.choose('type', style.type ?? 'uint16', doubt),
      isUnsized: true,
    });
    if (word === '') return fallback(!style.type && entry.name);

    const id = `type:${wordOf(word)}`;
    const sign = readSign(this.source.cell(entry, 'sign'), this.source.heading('sign'));
    const known = readType(word) ?? readType(`${sign ?? '?'}${sign ? word : ''}`);
    const isServed = !known && (report.answer('type') !== undefined || CODE.test(word) || this.knowsNoWord);
    const guess = known ?? (isServed ? fallback(false) : undefined);
    const answer = report.oneOf(id, WORD_ANSWERS);
    const mayBeWider =
      known?.isUnsized &&
      this.spacedOut.get(word) &&
      !span &&
      !this.source.cell(entry, 'length') &&
      !this.bitsInRemark(entry);
    if (report.questions.size + report.choices.size < MAX_TYPE_WORDS && !report.questions.has(id)) {
      const options = WORD_ANSWERS.map((value) => ({
        value,
        label: value === 'skip' ? text('import.option.skip') : value,
      }));
      const prompt = text('import.ask.word', { word: quote(word) });
      report.offer(
        { id, prompt, chosen: answer ?? guess?.type ?? 'skip', options },
        (!known || mayBeWider === true) && '',
      );
    } else if (!known && !report.questions.has(id)) report.warn('import.manyWords');
    if (answer === 'skip' || !(answer ?? guess)) throw badInput('import.badType', { value: quote(word) });
    return answer ? { ...known, type: answer, isUnsized: false } : (guess ?? fallback(false));
  }

  /** A word with no size takes that of the row's length, addresses or remark. Any other must agree with them. */
  private sized(entry: Entry, { type, isUnsized }: StatedType, { span }: Location, isPart: boolean): ValueType {
    const length = isPart || bitCountOf({ type }) < 16 ? undefined : this.lengths.bitsOf(entry, isUnsized === true);
    const bits = length ?? (span && 16 * span) ?? this.bitsInRemark(entry);
    const wider = TYPES.find((other) => bits > 8 && other === type.replace(/\d+/, String(bits)));
    const sized = isUnsized ? (wider ?? type) : type;
    if (length !== undefined && Math.ceil(length / 16) !== widthOf({ type: sized })) {
      throw badInput('import.lengthMismatch', { value: quote(this.source.cell(entry, 'length')), type: sized });
    }
    if (span && span !== widthOf({ type: sized })) throw badInput('import.spanMismatch', { span, type: sized });
    return sized;
  }

  private bitsInRemark(entry: Entry): number {
    const found = /\b(?:u?int(?:eger)? ?(32|64)|(32|64)[ -]?bit)/i.exec(this.source.remarks(entry).join('\n'));
    return Number(found?.[1] ?? found?.[2]);
  }

  /** WORD and INT take the sign that the row gives. A type such as uint16 stays, with a warning. */
  private signed(entry: Entry, type: ValueType, mayChange: boolean): ValueType {
    const { source } = this;
    if (!/^u?int/.test(type)) return type;
    const remarks = source.remarks(entry);
    const said = [source.cell(entry, 'sign'), ...remarks].find((cell, index) =>
      index ? signInText(cell) : readSign(cell),
    );
    const isNegative = (cell: string): boolean => /^-\d/.test(termOf(readRange(cell)?.min ?? ''));
    const range = [`${source.cell(entry, 'min')}~0`, ...remarks].find(isNegative)?.replace(/~0$/, '');
    const isShifted = termOf(source.cell(entry, 'offset')).startsWith('-');
    const sign = said
      ? (signInText(said) ?? readSign(said, source.heading('sign')))
      : range && !isShifted
        ? 'int'
        : undefined;
    const changed = TYPES.find((other) => other === type.replace(/^u?int/, sign ?? '$&')) ?? type;
    if (changed === type) return type;
    const value = quote(said ?? range);
    const stays =
      !mayChange || (!said && source.report.answer('type') !== undefined && !readType(source.cell(entry, 'type')));
    if (stays) source.report.note(entry, 'check', text('import.signDisagrees', { type, value }));
    else if (!said) source.report.note(entry, 'check', text('import.signFromRange', { type: changed, value }));
    return stays ? type : changed;
  }
}

/** `part` is a bit's number, a range of bits, or "high" or "low". */
function partOf({ type, length }: StatedType, part: string | undefined): Shape {
  const own = bitCountOf({ type, length });
  if (part === undefined) return type === 'bits' ? { type, bit: 0, length } : { type: type === 'bit' ? 'bool' : type };
  const half = lookUp({ '8-15': /^hi/, '0-7': /^lo/ }, keyOf(part));
  const ends = /^(?:bits? ?|b)?(\d\d?)(?:\.0+| ?(?:-|~|\.\.|:|to) ?(?:bit ?|b)?(\d\d?))?$/i.exec(half ?? termOf(part));
  const [from, to] = [Number(ends?.[1]), Number(ends?.[2] ?? Number(ends?.[1]) + (own < 16 ? own - 1 : 0))];
  const [bit, count] = [Math.min(from, to), Math.abs(to - from) + 1];
  if (count === own && own >= 16 && bit === 0) return { type };
  if (!(bit + count <= 16) || own > 16 || (own === 16 && !isInteger(type))) throw badInput('import.badBit');
  if (count === 8 && bit % 8 === 0) return { type: type === 'int8' ? type : 'uint8', byte: bit === 0 ? 'low' : 'high' };
  return count === 1 ? { type: 'bit', bit } : { type: 'bits', bit, length: count };
}
