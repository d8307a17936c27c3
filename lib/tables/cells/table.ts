import { TABLES, type Table } from '../../registers/field';
import { cached, termOf, toAscii } from './text';

const NAMES: Record<Table, RegExp> = {
  coil: /(?<![a-z])coils?(?![a-z])|discrete[ _]?out|線圈|线圈|コイル/,
  discrete: /discrete(?![ _]?out)|input[ _]?(status|bits)|離散|离散/,
  input: /(?<!discrete[ _-]?)input[ _-]?reg|[輸输]入(暫存器|寄存器)|入力レジスタ/,
  holding: /holding|hold[ _]?reg|保持/,
};
const SHORT_NAMES: Record<Table, RegExp> = {
  coil: /^(0x|0x{4,5}|do|co?)$/,
  discrete: /^(1x|1x{4,5}|di?)$/,
  input: /^(3x|3x{4,5}|ai|ir?|inputs?)$/,
  holding: /^(4x|4x{4,5}|ao|hr?|hold)$/,
};
/** 10 is 0x10 without its mark: there is no function 10. */
const FUNCTIONS = { coil: [1, 5, 15], discrete: [2], input: [4], holding: [3, 6, 10, 16, 22, 23] };

/** The tables that a cell allows. A bare 3 or 4 means opposite things as a function code and as a table's digit. */
export const readTables = (cell: string, isFunctionCode = false): Table[] | undefined =>
  (isFunctionCode ? asCodes : asNames)(cell);
const [asNames, asCodes] = [cached((cell) => tablesOf(cell, false)), cached((cell) => tablesOf(cell, true))];

function tablesOf(cell: string, isFunctionCode: boolean): Table[] | undefined {
  if (cell === '') return undefined;
  // A spreadsheet's number format can turn 3 into 3.0.
  const term = termOf(cell)
    .toLowerCase()
    .replace(/^(\d+)[.,]0+$/, '$1');
  const parts = term.split(/ ?[,/] ?/);
  const named = TABLES.filter((table) => NAMES[table].test(term) || parts.some((p) => SHORT_NAMES[table].test(p)));
  if (named.length > 0) return named;
  if (!isFunctionCode && !/^(fc|0\d)/.test(term)) return undefined;

  const codes = term
    .replace(/fc|read|write|input|\band\b|\bor\b|\b[rw]\b|[讀读寫写或和]/g, ' ')
    .split(/[\s,.;:=/()&+|、]+/)
    .filter((part) => part !== '')
    .map((part) => Number(part.replace(/^(\w+)h$|^(0f)$/, '0x$1$2')));
  const tables = TABLES.filter((table) => codes.some((code) => FUNCTIONS[table].includes(code)));
  if (tables.length === 0 || !codes.every((code) => TABLES.some((table) => FUNCTIONS[table].includes(code))))
    return undefined;
  // With "04, 06" the value is read as an input register, wherever it is written.
  return codes.includes(4) && !codes.includes(3) ? ['input'] : tables;
}

/** The tables that a title such as "Input registers (read only)" names. One about a holding tank names none. */
export function tablesInTitle(title: string): Table[] {
  const words = toAscii(title.slice(0, 200))
    .toLowerCase()
    .replace(/ \(r[^)]*\)(?= reg)/, '');
  const isAboutTables =
    /(holding|input)[ _-]?reg|discrete (in|out)|(input|coil) status|coil reg|^\P{L}*input bits$|^\P{L}*(modbus )?(coils|coil$|holding$)|暫存器|寄存器|レジスタ|^[線线]圈|[離离]散/u;
  const codes =
    /(?:^#.*?|read (?:using|with|via) )(?:\bfc|function(?: codes?)?|功能[碼码]) ?((?:(?:0x)?(?:0f|\d\d?)[ ,/]*)+)/.exec(
      words,
    )?.[1];
  const named = isAboutTables.test(words)
    ? TABLES.filter((table) => NAMES[table].test(words))
    : (readTables(codes ?? '', true) ?? []);
  return named.length === 1 && /(input|holding) ?(and|or|[/&])/.test(words) ? ['input', 'holding'] : named;
}
