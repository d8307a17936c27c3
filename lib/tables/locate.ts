import { badInput } from '../errors';
import { quote, text } from '../text';
import { ADDRESS_COUNT, type Table } from '../registers/field';
import { asReference, readAddress, type AddressNumber } from './addresses';
import { isNothing, oneLine } from './cells';
import { cellOf } from './columns';
import type { Entry } from './entries';
import type { Base, Numbering } from './numbering';
import type { Report } from './report';

export interface Location {
  /** Zero-based. */
  address: number;
  /** Those named by PLC numbers. */
  tables: Table[];
  /** How many addresses the cell lists, if more than one. */
  span?: number;
  bit?: number;
}

/** Takes the address from the best column that has one, and checks the others against it. */
export function locate(entry: Entry, numberings: Numbering[], report: Report): Location {
  const [main, ...others] = numberings.filter(({ column }) => !isNothing(cellOf(entry, column)));
  if (!main) throw badInput('import.noAddress');
  const shown = ({ column }: Numbering): string => quote(oneLine(cellOf(entry, column)));

  const location = readLocation(entry, main);
  if (!location) throw badInput('import.badAddress', { value: shown(main) });
  if (location.address < 0 || location.address >= ADDRESS_COUNT) {
    throw badInput('import.addressRange', { value: shown(main) });
  }
  for (const other of others) {
    const second = readLocation(entry, other);
    location.tables.push(...(second?.tables ?? []));
    if (second?.address === location.address) continue;
    const params = { first: shown(other), second: shown(main), address: location.address };
    report.warnRow(entry, text('import.addressesDisagree', params));
  }
  return location;
}

function readLocation(entry: Entry, { column, radix, base }: Numbering): Location | undefined {
  const cell = readAddress(cellOf(entry, column), radix);
  if (!cell) return undefined;
  // The same number in both notations is one address, whichever way the column counts.
  const decimals = cell.numbers.filter(({ digits }) => digits > 0);
  const numbers = cell.numbers.filter((n) => n.digits > 0 || !decimals.some(({ value }) => value === n.value));
  const places = numbers.map((number) => resolve(number, base));
  // 50001 among PLC numbers is a misprint, or 40001 counted on past its digits.
  if (base.startsWith('plc') && numbers.some((number) => number.digits >= 5 && !asReference(number))) return undefined;
  const addresses = [...new Set(places.map(({ address }) => address))];
  const address = addresses[0] ?? 0;
  const span = (addresses.at(-1) ?? 0) - address + 1;

  const isOneNotation = new Set(numbers.map(({ digits }) => digits > 0)).size === 1;
  const isRun = cell.isRange ? addresses.length === 2 : addresses.every((next, index) => next === address + index);
  if (addresses.length > 1 && !(isOneNotation && isRun && span > 1)) return undefined;
  const tables = places.flatMap(({ table }) => table ?? []);
  return { address, tables, span: span > 1 ? span : undefined, bit: cell.bit };
}

function resolve(number: AddressNumber, base: Base): { address: number; table?: Table } {
  if (base === '0' || base === '1') return { address: number.value - Number(base) };
  const reference = asReference(number);
  if (reference) return { table: reference.table, address: reference.number - (base === 'plc0' ? 0 : 1) };
  return { address: number.value - (base === 'plc' && number.digits > 0 ? 1 : 0) };
}
