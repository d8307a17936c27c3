// Writes a map as CSV that imports back unchanged. The editor bundles this file.
import type { Field } from '../registers/field';

const COLUMNS = [
  'name',
  'table',
  'address',
  'type',
  'order',
  'scale',
  'offset',
  'unit',
  'invalid',
  'length',
  'bit',
] as const satisfies readonly (keyof Field)[];

/** Without it, Excel reads the file in the system's code page. */
const BOM = '\ufeff';
const FORMULA_START = /^[=+\-@＝＋－＠']/;
/** What a spreadsheet would take for a number, a date or a truth value, and save in another form. */
const NOT_PLAIN_TEXT = /^(?:[\d\s.,:/e%+-]*\d%?|true|false|)$/i;
/** What the import would trim or a file would lose, and a `;` at which some spreadsheets would cut out a formula. */
const FRAGILE =
  /[\p{Cc}\p{Cs}\u00ad\u200b\u200e\u200f\u2060\ufffd]|[^\S ]|^ | $| (?= )|;(?=[\s"]{0,9}[\s=+\-@＝＋－＠])/gu;

export function exportCsv(fields: readonly Field[]): string {
  const rows = fields.map((field) => COLUMNS.map((key) => cellOf(field, key)));
  return BOM + [COLUMNS, ...rows].map((cells) => `${cells.join(',')}\r\n`).join('');
}

function cellOf(field: Field, key: keyof Field): string {
  const value = field[key];
  const isLeftOver = (key === 'length' && field.type !== 'string') || (key === 'bit' && field.type !== 'bit');
  if (value === undefined || isLeftOver) return '';
  // Written out in full, so large a number would come back as decimal text.
  if (typeof value === 'number')
    return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  const cell = guard(value);
  return /[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** A leading apostrophe keeps a cell as text. After one, the import reads `\uXXXX` as a character. */
function guard(value: string): string {
  if (!FORMULA_START.test(value) && !NOT_PLAIN_TEXT.test(value) && value.search(FRAGILE) < 0) return value;
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${value.replace(/\\(?=u)/g, escape).replace(FRAGILE, escape)}`;
}
