import { MOST_READ_REGISTERS } from '../../registers/field';
import { looksLikeAddress, readAddress } from '../cells/address';
import { readAccess, readNames } from '../cells/meaning';
import { readNumber } from '../cells/number';
import { isPowerOfTen, isUnit, readScale } from '../cells/scale';
import { readTables } from '../cells/table';
import { isNothing, shareOf } from '../cells/text';
import { readType } from '../cells/type';
import type { Row } from '../files/sheet';
import type { Role } from '../roles';
import { FITS, isWords } from './contents';
import { readHeading, type Heading } from './headings';

/** What a role is known from, the best first. */
const GROUNDS = ['answer', 'heading', 'word', 'cells'] as const;

export interface Column<Held = Role> {
  index: number;
  heading: string;
  role: Held | undefined;
  ground: (typeof GROUNDS)[number];
  /** The first of its cells that hold something. */
  values: string[];
}

type Candidate = Column<Heading>;

const SAMPLE_ROWS = 300;
/** Under such a heading, a cell that can't be read costs its row, and not the column its role. */
const TRUSTED: Heading[] = ['type', 'scale', 'offset', 'min', 'max', 'unit', 'range', 'bit'];
/** Several columns may have these. */
const SHARED: (Heading | undefined)[] = ['name', 'address', 'otherAddress', 'remarks', 'other'];
const NAMING: (Heading | undefined)[] = ['name', 'subject', 'description'];

/** Gives each column a role: as answered, by its heading, or by its cells. Columns of one role come best first. */
export function guessColumns(
  headings: string[],
  rows: Row[],
  answered: Map<number, Role | undefined>,
  wantsScale: boolean,
): Column[] {
  const sample = rows.slice(0, SAMPLE_ROWS);
  const lastIndexes = [...sample.map(({ cells }) => cells.findLastIndex(Boolean)), ...answered.keys()];
  const width = Math.max(headings.length - 1, ...lastIndexes) + 1;
  const taken = new Set<Heading | undefined>(answered.values());
  const columns = Array.from({ length: width }, (_, index): Candidate => {
    const heading = headings[index] ?? '';
    const values = sample.map(({ cells }) => cells[index] ?? '').filter((cell) => !isNothing(cell));
    if (answered.has(index)) return { index, heading, values, role: answered.get(index), ground: 'answer' };
    const column = { index, heading, values, ...roleOf(heading, values) };
    return taken.has(column.role) && column.role !== 'remarks' ? { ...column, role: undefined } : column;
  }).sort((a, b) => GROUNDS.indexOf(a.ground) - GROUNDS.indexOf(b.ground));

  const find = (role: Heading): Candidate | undefined => columns.find((column) => column.role === role);
  /** If no column has the role, the free column with the highest score gets it. */
  const fill = (role: Role, score: (column: Candidate) => number): void => {
    const free = columns.filter((column) => column.ground !== 'answer' && !column.role && score(column) > 0);
    const [best] = free.sort((a, b) => score(b) - score(a));
    if (best && !find(role) && !taken.has(role)) Object.assign(best, { role, ground: 'cells' });
  };
  /** A heading that has two meanings takes its second one. */
  const change = (from: Heading, to: Role, applies: (column: Candidate) => boolean): void => {
    const column = find(from);
    if (column && column.ground !== 'answer' && !taken.has(to) && applies(column)) column.role = to;
  };

  // A program's `offset` is always the value's.
  const isProgram = headings.includes('offset') && (headings.includes('table') || headings.includes('_address'));
  const areDigits = (values: string[]): boolean =>
    new Set(values).size < values.length && values.every((cell) => cell.length === 1);
  change('address', 'scale', ({ heading, values }) => /^dec/i.test(heading) && areDigits(values));
  if (!isProgram) checkAddresses(columns, sample);
  change('length', 'address', ({ heading, values }) => {
    const isTooLong = (cell: string): boolean => parseInt(cell) > MOST_READ_REGISTERS;
    return !find('address') && (/^reg\S*$/i.test(heading) || shareOf(values, isTooLong) > 0.6);
  });
  change(
    'bit',
    'length',
    ({ heading, values }) => /byte/i.test(heading) && shareOf(values, (cell) => /^[1248]$/.test(cell)) === 1,
  );
  // In a program's settings, the heading is `formula`.
  change('formula', 'scale', ({ heading }) => !find('scale') && heading !== 'formula');
  // A "Size" of 3, 5 or 6 is a vendor's code for a type, and each is asked about.
  const hasCodes = (values: string[]): boolean => shareOf(values, (cell) => /^[3567]$/.test(cell)) > 0.1;
  change('length', 'type', ({ ground, values }) => !find('type') && ground === 'word' && hasCodes(values));
  fill('address', ({ values }) =>
    shareOf(values, looksLikeAddress) > 0.6 ? new Set(values).size / (isCounter(values) ? 2 : 1) : 0,
  );
  fill('type', ({ values }) => shareOf(values, (cell) => readType(cell.replace(/[ (×*].*/s, ''))) - 0.6);
  // With no other type, a remark that is always one of a few codes is a vendor's word for a type.
  const areCodes = (values: string[]): boolean =>
    new Set(values).size < values.length / 3 && shareOf(values, (cell) => /^[A-Z]{1,6}\d$/.test(cell)) > 0.8;
  change('remarks', 'type', ({ values }) => !find('type') && areCodes(values));
  if (!taken.has('name')) chooseNames(columns, sample.length);
  fill('name', ({ values }) => new Set(values.filter(isWords)).size);
  for (const role of ['labels', 'remarks'] as const)
    change(role, 'name', ({ values }) => !find('name') && shareOf(values, isWords) > 0.6);
  // Under an unknown heading, only 1, 10 and 100 may be anything, and 0.1 beside a float is more likely a step.
  const isFloat = shareOf(find('type')?.values ?? [], (cell) => readType(cell)?.type.startsWith('float')) > 0.5;
  const hasFraction = (values: string[]): boolean =>
    values.length > 2 && values.some((cell) => /^0[.,]0*1$/.test(cell));
  fill('scale', ({ values }) => {
    const mayBeScale = headings.length === 0 || wantsScale || (!isFloat && hasFraction(values));
    return mayBeScale ? shareOf(values, (cell) => isPowerOfTen(readNumber(cell))) - 0.7 : 0;
  });
  fill('unit', ({ values }) => shareOf(values, (cell) => holdsUnit(cell) || (!headings[0] && readNames(cell))) - 0.5);

  // Of several columns that claim a role, the one whose cells fit it keeps it.
  const fitOf = ({ role, values }: Candidate): number => Number(shareOf(values, (role && FITS[role]) ?? Boolean) > 0.3);
  for (const column of columns.toSorted((a, b) => fitOf(a) - fitOf(b) || columns.indexOf(b) - columns.indexOf(a))) {
    const { role, ground } = column;
    const hasRival = !SHARED.includes(role) && columns.some((other) => other !== column && other.role === role);
    if (ground !== 'answer' && hasRival) column.role = role === 'description' ? 'remarks' : undefined;
  }
  return columns.map(({ role, ...rest }) => ({
    ...rest,
    role: role === 'other' || role === 'subject' ? undefined : role,
  }));
}

/** "V", or "0.1 V". */
function holdsUnit(cell: string): boolean {
  const scale = readScale(cell, readNumber);
  return isUnit(scale && isPowerOfTen(scale.factor) && scale.factor <= 1 ? (scale.unit ?? '') : cell);
}

function roleOf(heading: string, values: string[]): Pick<Candidate, 'role' | 'ground'> {
  const { role, isExact = false } = readHeading(heading) ?? {};
  const stated = { role, ground: isExact ? 'heading' : 'word' } as const;
  const isNaming = isExact && NAMING.includes(role) && (role === 'name' || values.some(isWords));
  if (values.length === 0 || role === 'other' || isNaming) return stated;

  // Vendors use one heading for quite different things, and types, tables and access are easy to know.
  const holds = (test: (cell: string) => unknown): boolean => shareOf(values, test) > 0.6;
  const found = (held: Heading): ReturnType<typeof roleOf> =>
    held === role ? stated : { role: held, ground: 'cells' };
  const isTable = (cell: string): unknown =>
    isWords(cell) && cell.length < 30 && (cell.length > 1 || role === 'table') && readTables(cell);
  if (holds(isTable) && !NAMING.includes(role)) return found('table');
  if (holds(readType) && role !== 'sign' && role !== 'bit') return found('type');
  if (holds(readAccess) && role !== 'unit') return found('access');
  if (!role) return stated;

  const fit = shareOf(values, FITS[role] ?? Boolean);
  const isTrusted = TRUSTED.includes(role) || (/address|table/.test(role) && !holds((cell) => /^\p{L}/u.test(cell)));
  return (isExact ? fit > 0.2 || isTrusted : fit > 0.5) ? stated : { role: undefined, ground: 'word' };
}

/** The names come from the best column whose cells differ. Others serve where it is empty. */
function chooseNames(columns: Candidate[], rowCount: number): void {
  const rank = ({ role }: Candidate): number => NAMING.indexOf(role);
  const naming = columns
    .filter(({ role, ground }) => NAMING.includes(role) && ground !== 'answer')
    .sort((a, b) => rank(a) - rank(b));
  const varied = naming.filter(({ values }) => new Set(values).size > values.length / 4);
  const [first = naming[0], ...others] = varied;
  const spare = first && first.values.length < rowCount ? others.filter(({ role }) => role !== 'description') : [];
  for (const column of naming) {
    if (column === first || spare.includes(column)) column.role = 'name';
    else if (column.role === 'name') column.role = undefined;
  }
}

/** "Hex" may head something else than the address again, and "Offset" may head just that. */
function checkAddresses(columns: Candidate[], rows: Row[]): void {
  const addresses = columns.filter(({ role }) => role === 'address');
  const headed = addresses.filter(({ heading, ground }) => ground !== 'word' && /add?r|址/i.test(heading));
  const main = headed.find(({ heading }) => /modbus/i.test(heading)) ?? headed[0] ?? addresses[0];
  const goesUp = (cell: string, at: number, all: string[]): boolean => at === 0 || Number(cell) > Number(all[at - 1]);
  for (const column of columns.filter((other) => other !== main && other.ground !== 'answer')) {
    const { role, values } = column;
    if (role !== 'address' && role !== 'offset') continue;
    if (!main || (values.length > 0 && areInStep(column, main, rows))) column.role = 'address';
    // Offsets that only go up count the registers of a block, and are nothing to add to a value.
    else if (role === 'address' ? values.length > 2 : values.length > 3 && values.every(goesUp))
      column.role = undefined;
  }
}

/** Whether most rows give one address in both columns, counted from 0, from 1 or as a PLC does. */
function areInStep(one: Candidate, other: Candidate, rows: Row[]): boolean {
  const numbersOf = (cell = ''): number[] =>
    [10, 16].flatMap((radix) => readAddress(cell, radix)?.numbers[0].value ?? []);
  const both = rows.filter(({ cells }) => cells[one.index] && cells[other.index]);
  const inStep = both.filter(({ cells }) =>
    numbersOf(cells[one.index]).some((a) => numbersOf(cells[other.index]).some((b) => Math.abs(a - b) % 10_000 <= 1)),
  );
  // An offset of 0 in every row is no address.
  return inStep.length > both.length / 2 && inStep.some(({ cells }) => cells[one.index] !== '0');
}

export function isCounter(values: string[]): boolean {
  return values.length > 1 && values.every((cell, index) => Number(cell) === index + 1);
}
