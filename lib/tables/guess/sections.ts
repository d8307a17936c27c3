// Finds the tables of a sheet. They are called sections, since a table is one of Modbus's four.
import { badInput } from '../../errors';
import { quote } from '../../text';
import { looksLikeAddress } from '../cells/address';
import { tablesInTitle } from '../cells/table';
import { keyOf } from '../cells/text';
import { filled, type Row, type Sheet } from '../files/sheet';
import { MAX_COLUMNS, MAX_TABLES } from '../limits';
import { mend } from '../mend';
import type { Report } from '../report';
import { ROLES, type Role } from '../roles';
import { guessColumns, type Column } from './columns';
import { headerScore, readHeading } from './headings';

export interface Section {
  /** 0 if it has none. */
  headerRow: number;
  headings: string[];
  /** The line of text above it. */
  title: string;
  rows: Row[];
  columns: Column[];
}

type Bare = Omit<Section, 'columns'>;

const ROLES_OR_NONE = [...ROLES, 'none'] as const;
const SUBHEADING =
  /^\(?(hex(adecimal)?|dec(imal)?|plc|protocol|base ?[01]|bytes|words|registers|min\.?|max\.?|(十六?|1[06])[進进][位制])\)?$/i;

/** `chosen`: the header rows that the user named, which are used whatever they hold. */
export function findSections(sheet: Sheet, chosen: number[], report: Report): Section[] {
  const bare = chosen.includes(0)
    ? [{ headerRow: 0, headings: [], title: '', rows: sheet.rows }]
    : split(sheet, chosen);
  if (bare.length > MAX_TABLES) throw badInput('import.tooManyTables');
  return bare.map((section) => {
    mend(section.rows, 'cells', report);
    const rows = section.rows.filter((row) => filled(row).length > 1 && filled(row).some((cell) => /\d/.test(cell)));
    const wantsScale = report.answer('scale') !== undefined;
    return { ...section, columns: guessColumns(section.headings, rows, answeredRoles(section, report), wantsScale) };
  });
}

function split({ rows }: Sheet, chosen: number[]): Bare[] {
  const isMarked = rows.some(({ mark }) => mark === 'header');
  let section: Bare = { headerRow: 0, headings: [], title: '', rows: [] };
  const sections = [section];
  let title = '';
  for (const row of rows) {
    const isChosen = chosen.includes(row.number);
    const isBelowHeader = section.headerRow > 0 && section.rows.length === 0;
    // Each page of a printed table repeats the header.
    if (!isChosen && !row.mark && row.cells.every((cell, index) => cell === (section.headings[index] ?? ''))) continue;
    if (!isChosen && !row.mark && isBelowHeader && isSubheader(row.cells, section.headings)) {
      section.headings = joined(section.headings, row.cells);
    } else if (
      isChosen ||
      row.mark === 'header' ||
      ((!isMarked || (isBelowHeader && !row.mark)) && isHeader(row, section))
    ) {
      sections.push((section = { headerRow: row.number, headings: row.cells, title, rows: [] }));
    } else if (row.mark !== 'text') section.rows.push(row);
    if (filled(row).length === 1 && (row.cells[0]?.startsWith('#') || !title.startsWith('#')))
      title = filled(row)[0] ?? '';
  }
  const [top] = sections;
  if (top && chosen.length === 0) takeUnknownHeader(top);
  return sections.filter(({ rows, headerRow }) => rows.length > 0 || chosen.includes(headerRow));
}

/** Inside a table, a row of words starts another only if it has a heading for addresses. */
function isHeader({ cells }: Row, above: Bare): boolean {
  const score = headerScore(cells);
  const isFirst = above.headerRow === 0 && above.rows.filter((row) => looksLikeAddress(row.cells[0] ?? '')).length < 5;
  return isFirst ? score > 0 : score > 1 && cells.some((cell) => readHeading(cell)?.role === 'address');
}

function isSubheader(cells: string[], headings: string[]): boolean {
  const own = cells.filter((cell, index) => cell !== '' && cell !== headings[index]);
  return own.every((cell) => SUBHEADING.test(cell));
}

/** "Hex" and "Dec" under a merged "Address" become "Hex (Address)" and "Dec (Address)". */
function joined(headings: string[], cells: string[]): string[] {
  return Array.from({ length: Math.max(headings.length, cells.length) }, (_, index) => {
    const [above = '', below = ''] = [headings.slice(0, index + 1).findLast(Boolean), cells[index]];
    if (below === '' || below === above) return headings[index] ?? '';
    return readHeading(below) ? `${below} (${above})` : `${above} (${below})`;
  });
}

/** Words in no known language are still a header if they stand right above the first row with an address. */
function takeUnknownHeader(section: Bare): void {
  const wide = section.rows.filter((row) => filled(row).length > 1);
  const first = wide.findIndex((row) => row.cells.some(looksLikeAddress));
  const header = wide[first - 1];
  if (!header) return;
  const rows = section.rows.filter(({ number }) => number > header.number);
  Object.assign(section, { headerRow: header.number, headings: header.cells, rows });
}

/** From `nameColumn=…` and the like, which hold for every section, and from `column:<header row>:<column>=<role>`. */
function answeredRoles({ headerRow, headings, rows }: Bare, report: Report): Map<number, Role | undefined> {
  const roles = new Map<number, Role | undefined>();
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), headings.length);
  for (const role of ROLES) {
    const given = report.given(`${role}Column`);
    if (given === undefined) continue;
    // An index below 0 takes the role from every column.
    const index = columnIndex(given, headings);
    if (index !== undefined && index < width) roles.set(index < 0 ? -1 - roles.size : index, role);
  }
  // A column past the last is one that the user adds, for what the table has no column for.
  for (let index = 0; index < MAX_COLUMNS; index++) {
    const given = report.oneOf(`column:${headerRow}:${index + 1}`, ROLES_OR_NONE);
    if (given) roles.set(index, given === 'none' ? undefined : given);
  }
  return roles;
}

function columnIndex(given: string, headings: string[]): number | undefined {
  if (/^\d+$/.test(given)) return Number(given) - 1;
  const index = headings.includes(given) ? headings.indexOf(given) : headings.map(keyOf).indexOf(keyOf(given) || '?');
  return index < 0 ? undefined : index;
}

/** An answer that names no column must not pass in silence. */
export function checkColumnAnswers(sections: Section[], report: Report): void {
  const answered = sections.flatMap(({ columns }) => columns).filter(({ ground }) => ground === 'answer');
  for (const role of ROLES) {
    const given = report.given(`${role}Column`) ?? '0';
    if (given !== '0' && !answered.some((column) => column.role === role))
      throw badInput('import.noSuchColumn', { id: `${role}Column`, value: quote(given) });
  }
}

/** 0: no register table. 1: its cells look like one. 2: its headings or its title say that it is one. */
export function rankOf({ columns, title }: Section): number {
  const address = columns.find(({ role, values }) => role === 'address' && values.length > 0);
  if (!address) return 0;
  const isSaid =
    address.ground !== 'cells' || (title.startsWith('#') && address.index === 0 && tablesInTitle(title).length > 0);
  return isSaid && columns.some(({ role }) => role === 'name') ? 2 : 1;
}

export function mayHoldRegisters(section: Section): boolean {
  const { columns, rows, title } = section;
  return rankOf(section) > 0 && ((columns.length > 2 && rows.length > 2) || tablesInTitle(title).length > 0);
}
