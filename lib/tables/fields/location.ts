import { badInput } from '../../errors';
import { quote, text } from '../../text';
import { ADDRESS_COUNT, isBitTable, type Table } from '../../registers/field';
import { asPlcNumber, readAddress, type AddressNumber } from '../cells/address';
import { isNothing, oneLine } from '../cells/text';
import { statedTables, type Base, type Numbering } from '../guess/numbering';
import type { Answer, Report } from '../report';
import { accessOf } from './meaning';
import type { Entry, Source } from './source';

export interface Location {
  /** Zero-based. */
  address: number;
  /** Absent if the file does not say. */
  table?: Table;
  /** How many addresses the row lists, if more than one. */
  span?: number;
  /** A bit or a byte of the register. */
  part?: string;
}

/** Takes the address from the best column that has one, and checks the others against it. */
export function locate(entry: Entry, numberings: Numbering[], source: Source): Location {
  const cellOf = ({ column }: Numbering): string => oneLine(entry.cells[column.index] ?? '');
  const [main, ...others] = numberings.filter((numbering) => !isNothing(cellOf(numbering)));
  if (!main) throw badInput('import.noAddress');
  const last = source.cell(entry, 'lastAddress');
  const written = last === '' ? cellOf(main) : `${cellOf(main)}-${last}`;
  const found = readLocation(written, main);
  if (!found) throw badInput('import.badAddress', { value: quote(written) });
  const { tables, ...location } = found;
  for (const other of others) {
    const second = readLocation(cellOf(other), other);
    tables.push(...(second?.tables ?? []));
    if (second?.address === location.address || source.report.answer('base')) continue;
    const params = { first: quote(cellOf(other)), second: quote(written), address: location.address };
    source.report.note(entry, 'check', text('import.addressesDisagree', params));
  }
  const address = location.address + Number(source.report.given('addressOffset') ?? 0);
  if (!(address >= 0 && address < ADDRESS_COUNT)) throw badInput('import.addressRange', { value: quote(written) });

  const cell = source.cell(entry, 'table');
  const stated = statedTables(entry, source);
  if (cell !== '' && !stated) throw badInput('import.badTable', { value: quote(cell) });
  if (stated && tables.length > 0 && !tables.some((table) => stated.includes(table))) {
    throw badInput('import.tablesDisagree', { value: quote(cell) });
  }
  const allowed = stated ?? tables;
  return { ...location, address, table: allowed.includes('holding') ? 'holding' : (allowed[0] ?? entry.titled) };
}

function readLocation(written: string, { radix, base }: Numbering): (Location & { tables: Table[] }) | undefined {
  const cell = readAddress(written, radix);
  if (!cell) return undefined;
  // The same number in both notations is one address, whichever way the column counts.
  const numbers = cell.numbers.filter(
    (n) => n.digits > 0 || !cell.numbers.some((m) => m.digits > 0 && m.value === n.value),
  );
  // 50001 among PLC numbers is a misprint, or 40001 counted on past its digits.
  if (base.startsWith('plc') && numbers.some((number) => number.digits >= 5 && !asPlcNumber(number))) return undefined;
  const places = numbers.map((number) => resolve(number, base));
  const addresses = [...new Set(places.map(({ address }) => address))];
  const address = addresses[0] ?? 0;
  const span = (addresses.at(-1) ?? 0) - address + 1;
  const isRun = cell.isRange
    ? addresses.length === 2 && span > 1
    : addresses.every((next, index) => next === address + index);
  const isMisprint = numbers.length === 2 && new Set(numbers.map(({ digits }) => digits > 0)).size === 2;
  if (addresses.length > 1 && (!isRun || isMisprint)) return undefined;
  return {
    address,
    tables: places.flatMap(({ table }) => table ?? []),
    span: span > 1 ? span : undefined,
    part: cell.part,
  };
}

function resolve(number: AddressNumber, base: Base): { address: number; table?: Table } {
  if (base === '0' || base === '1') return { address: number.value - Number(base) };
  const plc = asPlcNumber(number);
  if (plc) return { table: plc.table, address: plc.number - (base === 'plc0' ? 0 : 1) };
  return { address: number.value - (base === 'plc' && number.digits > 0 ? 1 : 0) };
}

export interface Located {
  entry: Entry;
  source: Source;
  location: Location;
  /** Its type is a single bit, with no bit number. */
  isOnOff: boolean;
}

/** An answer serves the rows that name no table. If every row names one, the answer overrules them. */
export function tableChooser(rows: Located[], report: Report): (row: Located) => Table {
  const isBit = ({ location, isOnOff }: Located): boolean => (location.table ? isBitTable(location.table) : isOnOff);
  const overrules = [false, true].map((bits) => rows.every((row) => isBit(row) !== bits || row.location.table));
  const answer = report.answer('table');
  const isForBits = answer === 'coil' || answer === 'discrete';

  return (row) => {
    const { entry, source, location } = row;
    const byAccess = (answer ?? source.style.table) === 'access';
    const isReadOnly = accessOf(entry, source) === 'read';
    const given: Answer<'table'> | undefined = isBit(row)
      ? (report.answer('bitTable') ?? (isForBits ? answer : undefined))
      : answer;
    if (location.table && !(given && overrules[Number(isBit(row))] && (isBit(row) || !isForBits || !rows.some(isBit))))
      return location.table;

    const doubt = !location.table && entry.name;
    const chosen = isBit(row)
      ? (given ?? (byAccess ? (isReadOnly ? 'discrete' : 'coil') : 'coil'))
      : report.choose('table', source.style.table ?? 'holding', doubt);
    const table = chosen === 'access' ? (isReadOnly ? 'input' : 'holding') : chosen;
    if (isBit(row) && !byAccess) report.choose('bitTable', table, !isForBits && doubt);
    if (location.table && location.table !== table) report.warn('import.overruled', { stated: location.table, table });
    return table;
  };
}
