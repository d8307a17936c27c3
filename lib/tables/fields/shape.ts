// A field's type, and which bits of its registers it takes.
import { badInput } from '../../errors';
import { MAX_STRING_LENGTH, TYPES, bitCountOf, isBitTable, isInteger, widthOf } from '../../registers/field';
import type { MapField, Table, ValueType } from '../../registers/field';
import { quote } from '../../text';
import { orderInText } from '../cells/order';
import { readRange } from '../cells/scale';
import { keyOf, lookUp, termOf } from '../cells/text';
import { readSign, signInText, widthInText, type StatedType } from '../cells/type';
import type { Entry } from './entry';
import type { Location } from './location';
import { lengthOf, type Sizes } from './sizes';
import { statedType } from './type-words';

type Shape = Pick<MapField, 'type' | 'length' | 'bit' | 'byte'>;

const SIZE_IN_REMARK = /\bu?int(?:eger)? ?(32|64)|\b(32|64)[ -]?bit/i;
const TYPE_IN_WORDS =
  /^(?:string|text|real|double|dword|dint|long)$|\b(?:ascii|bcd|float(?:32)?(?! (?:volt|charg|switch|time|mode)))\b/i;
const TWO_WORDS = /\bhigh(?:er)? (?:16|word).{1,60}\blow(?:er)? (?:16|word)/i;
const ONE_BYTE = /\b(?:high|upper|hi)[ -]?(?:byte|8)\b|\(MSB\)|高 ?(?:字[节節]|位元組|8 ?位|八位)/i;
const NEGATIVE = /(?<!non-|not |never )\bnegative(?: ?[=:]| (?:value|when|if|means|for|is)|$)|[負负][數数值]/i;
const BITS = /^(?:bits? ?|b)?(\d\d?)(?:\.0+| ?(?:-|~|\.\.|:|to) ?(?:bit ?|b)?(\d\d?))?$/i;

export function shapeOf({ entry, span, part: inAddress }: Location, table: Table, sizes: Sizes): Shape {
  if (isBitTable(table)) {
    const type = entry.type?.type ?? 'bool';
    if (widthOf({ type }) !== 1 || type === 'string') throw badInput('import.notABit', { table, type });
    if (type !== 'bool' && type !== 'bit') entry.warn('import.madeBool', { table, type });
    if (span) throw badInput('import.spanMismatch', { span, type: 'bool' });
    // 2 may be the bytes of a reply.
    if (parseInt(entry.cell('length')) > 2)
      entry.warn('import.lengthMismatch', { value: quote(entry.cell('length')), type: 'bool' });
    return { type: 'bool' };
  }
  const inRemark = Number(SIZE_IN_REMARK.exec(entry.remarks.join('\n'))?.slice(1).find(Boolean));
  const hasSize = Boolean(span ?? (inRemark || entry.cell('length')));
  const stated = statedType(entry, !hasSize && sizes.isSpacedOut.get(entry.cell('type')) === true);
  const part = entry.cell('bit') || (stated.part ?? inAddress);
  if (stated.type === 'string') {
    const length = (lengthOf(entry, sizes, true) ?? 16 * (span ?? 0)) / 8;
    if (length >= 1 && length <= MAX_STRING_LENGTH && Number.isInteger(length)) return { type: 'string', length };
    throw badInput('import.stringLength', { max: MAX_STRING_LENGTH });
  }

  // A word with no size takes that of the row's length, addresses or remark. Any other should agree with them.
  const length = part || bitCountOf(stated) < 16 ? undefined : lengthOf(entry, sizes, stated.isUnsized === true);
  const bits = length ?? (span ? 16 * span : inRemark);
  const sized = stated.isUnsized && bits > 8 ? changed(stated.type, /\d+/, String(bits)) : stated.type;
  const width = widthOf({ type: sized });
  if (length !== undefined && Math.ceil(length / 16) !== width)
    entry.warn('import.lengthMismatch', { value: quote(entry.cell('length')), type: sized });
  if (span && span !== width) throw badInput('import.spanMismatch', { span, type: sized });
  if (span && entry.cell('type') === '' && /[/,&]| and /.test(entry.name))
    entry.warn('import.spanJoined', { span, type: sized });
  if (!part) doubtType(entry, sized);

  const type = signed(sized, stated.isUnsized === true, entry);
  // 40347.0 is a spreadsheet's way to write 40347.
  const isWhole = part === inAddress && Number(part) === 0 && bitCountOf({ type }) >= 16;
  return partOf({ ...stated, type }, isWhole ? undefined : part);
}

/** For a row whose words speak against the type that it was given. */
function doubtType(entry: Entry, type: ValueType): void {
  if (entry.source.style.isProgram) return;
  const texts = [entry.name, ...entry.remarks];
  const isJoined = entry.report.answer('halves') === 'join';
  const isPart = (words: string): boolean => ONE_BYTE.test(words) || (!isJoined && TWO_WORDS.test(words));
  const packed = widthOf({ type }) === 1 && texts.find((each) => isPart(each) && !orderInText(each));
  if (packed) entry.warn('import.partOfValue', { value: quote(packed) });
  const inUnit = /^(ascii|bcd)$/i.exec(entry.cell('unit'))?.[0];
  const wider = texts.find((each) => (widthInText(each) ?? 0) > widthOf({ type }));
  const words = inUnit ?? wider ?? (entry.cell('type') ? undefined : texts.find((each) => TYPE_IN_WORDS.test(each)));
  if (words && isInteger(type) && !isJoined) entry.warn('import.typeDisagrees', { type, value: quote(words) });
}

/** The type with a part of its name replaced, if there is such a type. */
function changed(type: ValueType, part: RegExp, by: string): ValueType {
  return TYPES.find((other) => other === type.replace(part, by)) ?? type;
}

/** WORD and INT take the sign that the row gives. A type such as uint16 stays, with a warning. */
function signed(type: ValueType, isUnsized: boolean, entry: Entry): ValueType {
  const [cell, min, remark] = [
    entry.cell('sign'),
    entry.cell('min'),
    [...entry.remarks, entry.cell('length'), entry.cell('unit'), entry.cell('type') ? '' : entry.name].find(signInText),
  ];
  const said = readSign(cell, entry.source.heading('sign')) ?? signInText(remark ?? '');
  const isBelowZero = (words: string): boolean => /^-.*[1-9]/.test(readRange(words)?.min ?? '') || NEGATIVE.test(words);
  const range = /^-\d/.test(termOf(min)) ? min : entry.remarks.find(isBelowZero);
  const sign = said ?? (range && !termOf(entry.cell('offset')).startsWith('-') ? 'int' : undefined);
  const other = sign ? changed(type, /^u?int/, sign) : type;
  if (other === type) return type;

  const value = quote(said ? cell || remark : range);
  const isAnswered = entry.report.given(entry.parameter('type')) !== undefined;
  if (isAnswered || !(isUnsized || /^(d?word|long)$/i.test(entry.cell('type')))) {
    entry.warn('import.signDisagrees', { type, value });
    return type;
  }
  return said || entry.report.choose('negative', 'signed', range) === 'signed' ? other : type;
}

/** `part` is a bit's number, a range of bits, or "high" or "low". */
function partOf({ type, length }: StatedType, part: string | undefined): Shape {
  if (part === undefined) return type === 'bits' ? { type, bit: 0, length } : { type: type === 'bit' ? 'bool' : type };
  const own = bitCountOf({ type, length });
  const [, first, last] = BITS.exec(lookUp({ '8-15': /^hi/, '0-7': /^lo/ }, keyOf(part)) ?? termOf(part)) ?? [];
  const from = Number(first);
  const to = last ? Number(last) : from + (own < 16 ? own - 1 : 0);
  const [bit, count] = [Math.min(from, to), Math.abs(to - from) + 1];
  if (count === own && own >= 16 && bit === 0) return { type };
  if (!(bit + count <= 16) || own > 16 || (own === 16 && !isInteger(type))) throw badInput('import.badBit');
  if (count === 8 && bit % 8 === 0) return { type: type === 'int8' ? type : 'uint8', byte: bit === 0 ? 'low' : 'high' };
  return count === 1 ? { type: 'bit', bit } : { type: 'bits', bit, length: count };
}
