import { quote, text } from '../text';
import { readAddress } from './addresses';
import { isNothing, keyOf } from './cells';
import { roleOf, type Role } from './headings';
import { missingColumn } from './missing';
import type { Report } from './report';
import type { Row, Sheet } from './rows';
import { readSign } from './sign-phrases';
import { readTables } from './tables';
import { readType } from './types';
import { warnOfUnused } from './unused';

export interface Column {
  index: number;
  heading: string;
  role: Role | undefined;
}

export interface Columns {
  name: Column;
  addresses: Column[];
  /** Free text, which may state a scale, a unit or a byte order. */
  notes: Column[];
  table?: Column;
  type?: Column;
  access?: Column;
  length?: Column;
  scale?: Column;
  offset?: Column;
  unit?: Column;
  order?: Column;
  sign?: Column;
  minimum?: Column;
  invalid?: Column;
  bit?: Column;
  /** The headings are a map's own keys, so the cells mean what those keys mean. */
  isOwn: boolean;
  /** All of a map's keys are there, as the export writes them. */
  isExport: boolean;
}

const OWN_KEYS = ['name', 'table', 'address', 'type'];
const OPTIONAL_KEYS = ['order', 'scale', 'offset', 'unit', 'invalid', 'length', 'bit'];
const SCALE_ROLES: Role[] = ['scale', 'divisor', 'gain', 'decimals'];
const SAMPLE_ROWS = 200;
/** Bounds the work on a row, however many columns claim one role. */
const MAX_ALIKE = 4;

export function cellOf(row: Pick<Row, 'cells'>, column: Column | undefined): string {
  return (column && row.cells[column.index]) ?? '';
}

export function findColumns(sheet: Sheet, report: Report): Columns {
  const { header, body } = sheet;
  const sample = body.slice(0, SAMPLE_ROWS);
  const keys = header.cells.map(keyOf);
  const isOwn = OWN_KEYS.every((key) => keys.includes(key));
  const isExport = isOwn && OPTIONAL_KEYS.every((key) => keys.includes(key));

  const all = header.cells
    .map((heading, index): Column => ({ index, heading, role: roleOf(heading) }))
    .filter(
      ({ role, index }, _, every) => !role || every.slice(0, index).filter((c) => c.role === role).length < MAX_ALIKE,
    );
  const valuesOf = (column: Column): string[] => sample.map((row) => cellOf(row, column)).filter((c) => !isNothing(c));
  const withRole = (...roles: Role[]): Column[] => roles.flatMap((role) => all.filter((c) => c.role === role));
  if (!isExport) {
    for (const column of all) column.role = roleByContent(column, valuesOf(column));
    const [address] = withRole('address');
    for (const column of withRole('offset')) {
      if (!address || (!isOwn && followsAddress(sample, column, address))) column.role = 'address';
    }
  }

  // An "Item" column may only number the rows.
  const wordy = withRole('name', 'subject', 'description');
  const name = wordy.find((column) => valuesOf(column).some((cell) => !/^\d+$/.test(cell))) ?? wordy[0];
  const addresses = withRole('address');
  if (!name || addresses.length === 0) throw missingColumn(header, name ? 'address' : 'name');

  const ignored: Column[] = [];
  const one = (...roles: Role[]): Column | undefined => {
    const candidates = withRole(...roles);
    const [first, ...others] = candidates.filter((column) => valuesOf(column).length > 0);
    ignored.push(...others);
    return first ?? candidates[0];
  };

  const notes = withRole('remarks', 'description', 'range')
    .filter((column) => column !== name)
    .slice(0, MAX_ALIKE);
  const single = {
    name,
    table: withRole('table', 'function')[0],
    type: withRole('dataType', 'type')[0],
    access: withRole('access')[0],
    length: withRole('length')[0],
    scale: one(...SCALE_ROLES),
    offset: one('offset'),
    unit: withRole('unit')[0],
    order: one('order'),
    sign: withRole('sign')[0],
    minimum: withRole('minimum')[0],
    invalid: one('invalid'),
    bit: one('bit'),
  };
  for (const { heading } of ignored) report.warn(text('import.ignoredColumn', { heading: quote(heading) }));
  warnOfUnused(sheet, [...Object.values(single), ...addresses, ...notes, ...ignored], report);
  return { ...single, addresses: addresses.slice(0, MAX_ALIKE), notes, isOwn, isExport };
}

/** Vendors use a few headings for quite different things. */
function roleByContent({ role, heading }: Column, values: string[]): Role | undefined {
  if (values.length === 0) return role;
  const holdsTables = (): boolean => values.some((cell) => readTables(cell, role === 'function'));
  const holdsTypes = (): boolean => values.some((cell) => readType(cell));
  const holdsWords = (): boolean => values.every((cell) => /^\p{L}{2}/u.test(cell));
  switch (role) {
    case 'address':
      return holdsWords() && !values.some((cell) => readAddress(cell, 16)) ? 'subject' : role;
    case 'function':
      return !holdsTables() && holdsWords() && !/code|碼|码/i.test(heading) ? 'description' : role;
    case 'table':
      return !holdsTables() && holdsTypes() ? 'type' : role;
    case 'type':
      if (holdsTypes()) return role;
      if (holdsTables()) return 'table';
      return values.every((cell) => /^(r|ro|w|wo|rw)$/.test(keyOf(cell))) ? 'access' : role;
    case 'order':
      return values.every((cell) => /^\d{1,3}$/.test(cell)) && keyOf(heading) === 'order' ? undefined : role;
    case 'sign':
      // 符號 also heads a column of symbols, such as U and Ia.
      return values.filter((cell) => readSign(cell, heading)).length >= values.length / 2 ? role : undefined;
    case 'length':
      return holdsWords() && keyOf(heading) === 'quantity' ? 'subject' : role;
    default:
      return role;
  }
}

/** An "Offset" that goes up in step with the address is the address again, and nothing to add to a value. */
function followsAddress(rows: Row[], offset: Column, address: Column): boolean {
  const pairs = rows.flatMap((row) => {
    const [from, to] = [offset, address].map((column) => readAddress(cellOf(row, column), 10)?.numbers[0]?.value);
    return from === undefined || to === undefined ? [] : [{ from, step: (to - from) % 10_000 }];
  });
  const inStep = pairs.filter(({ step }) => step === pairs[0]?.step);
  const [only] = pairs;
  if (pairs.length === 1 && only) return only.from > 0 && (only.step === 0 || only.step === 1);
  return inStep.length > pairs.length / 2 && new Set(inStep.map(({ from }) => from)).size > 1;
}
