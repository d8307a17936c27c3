import { quote, text } from '../text';
import { FIELD_TYPES, type FieldType } from '../registers/field';
import { isNothing, keyOf, oneLine, termOf, toAscii } from './cells';
import { cellOf, type Columns } from './columns';
import type { Entry } from './entries';
import type { Report } from './report';
import { readSign, signInText, type Sign } from './sign-phrases';
import { readType, type StatedType } from './types';

/** Names that vendors use for a size, whatever the sign. */
const NEUTRAL = /^(?:[dlq]?word|doubleword|int|integer|short|long|[雙双]?字組?|[長长短]?整[數数型]|)$/;
const SIZE_ALONE = /^(16|32|64)(?:bits?|位元?)?$/;
const NEGATIVE_RANGE = /(?<![\w.)]|\d )-\d[\d.,]{0,12} ?[^\d\s]{0,5} ?(?:to|[-~〜至到…]|\.\.) ?[-+]?\d/i;

/** "16 bit" is a type once the sign column completes it. */
export function typeBySign(entry: Entry, columns: Columns): StatedType | undefined {
  const size = SIZE_ALONE.exec(keyOf(cellOf(entry, columns.type)))?.[1];
  const sign = readSign(cellOf(entry, columns.sign), columns.sign?.heading ?? '');
  return size && sign ? readType(`${sign} ${size}`) : undefined;
}

/** An integer's type, with the sign that the rest of its row gives it. A type that states its own sign keeps it. */
export function withSign(type: FieldType, entry: Entry, columns: Columns, report: Report): FieldType {
  if (columns.isExport || !type.includes('int')) return type;
  const own: Sign = type.startsWith('u') ? 'unsigned' : 'signed';
  const said = signOf(entry, columns);
  if (!said || said.sign === own) return type;

  const value = quote(oneLine(said.cell));
  const flipped = FIELD_TYPES.find((other) => other === (own === 'signed' ? `u${type}` : type.slice(1)));
  if (!said.sign || !flipped || !NEUTRAL.test(keyOf(cellOf(entry, columns.type)))) {
    report.warnRow(entry, text('import.signDisagrees', { type, value }));
    return type;
  }
  if (said.isRange) report.warnRow(entry, text('import.signFromRange', { type: flipped, value }));
  return flipped;
}

function signOf(entry: Entry, columns: Columns): { sign?: Sign; cell: string; isRange?: boolean } | undefined {
  const [cell, heading] = [cellOf(entry, columns.sign), columns.sign?.heading ?? ''];
  const sign = readSign(cell, heading);
  if (sign || !isNothing(cell)) return { sign, cell: `${heading}: ${cell}` };

  const notes = columns.notes.map((column) => ({ role: column.role, cell: toAscii(cellOf(entry, column)) }));
  const worded = notes.map(({ cell }) => ({ cell, sign: signInText(cell) })).find((note) => note.sign);
  if (worded) return worded;
  // A negative offset takes an unsigned register below zero.
  if (termOf(cellOf(entry, columns.offset)).startsWith('-')) return undefined;
  const minimum = termOf(cellOf(entry, columns.minimum));
  const range = notes.find(
    ({ role, cell }) => NEGATIVE_RANGE.test(cell) || (role === 'range' && /^(?:±|\+\/-)/.test(cell)),
  );
  const negative = /^-[\d.,]*[1-9]/.test(minimum) ? minimum : range?.cell;
  return negative === undefined ? undefined : { sign: 'signed', cell: negative, isRange: true };
}
