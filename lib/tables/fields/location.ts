import { badInput } from '../../errors';
import { ADDRESS_COUNT, type Table } from '../../registers/field';
import { quote } from '../../text';
import { asPlcNumber, readAddress, type AddressNumber } from '../cells/address';
import { isNothing, oneLine } from '../cells/text';
import type { Base, Numbering } from '../guess/numbering';
import type { Entry } from './entry';

interface Place {
  /** Zero-based. */
  address: number;
  /** How many addresses the row lists, if more than one. */
  span?: number;
  /** The addresses, if it lists several that don't follow one another. */
  list?: number[];
  /** A bit or a byte of the register. */
  part?: string;
}

/** `table` is absent if the file does not say. */
export type Location = Place & { entry: Entry; table?: Table };

/**
 * Takes the address from the best column that has one, and checks the others against it. Without `hasTables`, no row of
 * the table column can be read, and the table is asked for.
 */
export function locate(entry: Entry, numberings: Numbering[], hasTables: boolean): Location {
  const cellOf = ({ column }: Numbering): string => oneLine(entry.cells[column.index] ?? '');
  const [main, ...others] = numberings.filter((numbering) => !isNothing(cellOf(numbering)));
  if (!main) throw badInput('import.noAddress');
  const last = entry.cell('lastAddress');
  const written = last === '' ? cellOf(main) : `${cellOf(main)}-${last}`;
  // A spreadsheet strips the zero from coil 016385.
  const isCoil = main.base.startsWith('plc') && entry.tables?.join() === 'coil' && /^[1-6]\d{4}$/.test(written);
  const found = readPlace(
    isCoil && main.column.values.some((cell) => cell.length === 6) ? `0${written}` : written,
    main,
  );
  if (!found) throw badInput('import.badAddress', { value: quote(written) });
  const { tables, span, part } = found;
  if (entry.source.format === 'workbook' && /^\d+\.1$/.test(written))
    entry.warn('import.bitOneOrTen', { value: quote(written) });
  for (const other of others) {
    const second = readPlace(cellOf(other), other);
    tables.push(...(second?.tables ?? []));
    const params = { first: quote(cellOf(other)), second: quote(written), address: found.address };
    if (second?.address !== found.address) entry.warn('import.addressesDisagree', params);
  }
  const added = Number(entry.report.given('addressOffset') ?? 0) + addedTo(entry, main);
  const [address, list] = [found.address + added, found.list?.map((listed) => listed + added)];
  if (!(address >= 0 && address < ADDRESS_COUNT)) throw badInput('import.addressRange', { value: quote(written) });

  const stated = entry.tables;
  const disagree = stated && tables.length > 0 && !tables.some((table) => stated.includes(table));
  if (!stated && !hasTables && tables.length > 0 && entry.cell('table') !== '')
    entry.warn('import.badTable', { value: quote(entry.cell('table')) });
  if (disagree ?? (hasTables && entry.cell('table') !== '')) {
    // With an answer to stand in for the cell, the row only gets a warning.
    const key = disagree ? 'import.tablesDisagree' : 'import.badTable';
    if (!entry.report.answer('table')) throw entry.fault(key, 'table');
    entry.warn(key, { value: quote(entry.cell('table')) });
  }
  const allowed = disagree ? [] : (stated ?? tables);
  // A row that can be written shows that an "Input registers" title above it no longer holds.
  const isPastTitle = /input|discrete/.test(entry.titled ?? '') && entry.access?.includes('write');
  const table = allowed.includes('holding') ? 'holding' : (allowed[0] ?? (isPastTitle ? undefined : entry.titled));
  return { entry, address, table, span, list, part };
}

/** A bit with no number is bit 0 if the row below lists another bit of that register: `77`, then `77.1`. */
export function withFirstBits(rows: Location[]): Location[] {
  return rows.map((row, index) => {
    const [{ entry, part, address }, next] = [row, rows[index + 1]];
    const isFirst = entry.type?.type === 'bit' && !part && next?.address === address && Number(next.part) > 0;
    return isFirst ? { ...row, part: '0' } : row;
  });
}

/** The start of the block from which the row's address counts. */
function addedTo(entry: Entry, { radix }: Numbering): number {
  const cell = entry.cell('addedAddress');
  const added = cell === '' ? 0 : /^-\d+$/.test(cell) ? Number(cell) : readAddress(cell, radix)?.numbers[0].value;
  if (added === undefined) throw entry.fault('import.badNumber', 'addedAddress');
  return added;
}

function readPlace(written: string, { radix, base }: Numbering): (Place & { tables: Table[] }) | undefined {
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
  const tables = [cell, ...places].flatMap(({ table }) => table ?? []);
  if (addresses.length > 1 && (isMisprint || (!isRun && (cell.isRange || new Set(tables).size > 1)))) return undefined;
  if (addresses.length > 1 && !isRun) return { address, tables, list: addresses };
  return { address, tables, span: span > 1 ? span : undefined, part: cell.part };
}

function resolve(number: AddressNumber, base: Base): { address: number; table?: Table } {
  if (base === '0' || base === '1') return { address: number.value - Number(base) };
  const plc = asPlcNumber(number);
  if (plc) return { table: plc.table, address: plc.number - (base === 'plc0' ? 0 : 1) };
  return { address: number.value - (base === 'plc' && number.digits > 0 ? 1 : 0) };
}
