import { TABLES, type Table } from '../registers/field';
import { termOf, toAscii } from './cells';

const NAMES: Record<Table, RegExp> = {
  coil: /\bcoils?\b|線圈|线圈/,
  discrete: /\bdiscrete(?![ _]?outputs?)|input[ _]?status|離散|离散/,
  input: /input[ _]?reg|[輸输]入(暫存器|寄存器)/,
  holding: /holding|保持/,
};
const SHORT_NAMES: Record<Table, RegExp> = {
  coil: /^(0x|0xxxx|do|co|discrete outputs?)$/,
  discrete: /^(1x|1xxxx|di)$/,
  input: /^(3x|3xxxx|ai|ir|inputs?)$/,
  holding: /^(4x|4xxxx|ao|hr)$/,
};
/** 10 is 0x10 without its mark: there is no function 10. */
const FUNCTIONS: Record<Table, number[]> = {
  coil: [1, 5, 15],
  discrete: [2],
  input: [4],
  holding: [3, 6, 10, 16, 22, 23],
};

/** The tables that a cell allows. A bare 3 or 4 means opposite things as a function code and as a table's digit. */
export function readTables(cell: string, isFunctionCode: boolean): Table[] | undefined {
  // A spreadsheet's number format can turn 3 into 3.0.
  const term = termOf(cell)
    .toLowerCase()
    .replace(/^(\d+)[.,]0+$/, '$1');
  if (term === '') return undefined;
  const parts = term.split(/ ?[,/] ?/);
  const named = TABLES.filter((table) => NAMES[table].test(term) || parts.some((p) => SHORT_NAMES[table].test(p)));
  if (named.length > 0) return named;
  if (!isFunctionCode && !/^(fc|0\d)/.test(term)) return undefined;

  const codes = term
    .replace(/fc|read|write|\band\b|\bor\b|\b[rw]\b|[讀读寫写或和]/g, ' ')
    .split(/[\s,.;:/()&+|、]+/)
    .filter((part) => part !== '')
    .map(readCode);
  const isKnown = codes.every((code) => TABLES.some((table) => FUNCTIONS[table].includes(code)));
  const tables = TABLES.filter((table) => codes.some((code) => FUNCTIONS[table].includes(code)));
  // With "04, 06" the value is read as an input register, wherever it is written.
  if (codes.includes(4) && !codes.includes(3) && isKnown) return ['input'];
  return isKnown && tables.length > 0 ? tables : undefined;
}

function readCode(part: string): number {
  const hex = /^0x([\da-f]{1,2})$|^([\da-f]{1,2})h$|^(0f)$/.exec(part);
  if (hex) return parseInt(hex[1] ?? hex[2] ?? hex[3] ?? '', 16);
  return /^\d{1,2}$/.test(part) ? Number(part) : NaN;
}

/** The table in a title such as "Input registers (read only)", if it names just one. */
export function tableInTitle(title: string): Table | undefined {
  const words = toAscii(title.slice(0, 200)).toLowerCase();
  const named = TABLES.filter((table) => NAMES[table].test(words));
  // A title about a coil's temperature or a holding tank names no table.
  const isAboutTables =
    /holding[ _]?reg|input[ _]?reg|discrete in|(input|coil) status|^[\d. ]*coils\b|暫存器|寄存器|^[線线]圈|[離离]散/;
  return named.length === 1 && isAboutTables.test(words) && !/\b(and|or)\b|[和與与或及]/.test(words)
    ? named[0]
    : undefined;
}
