import { badInput, IoError } from '../errors';
import { quote, text } from '../text';
import { ADDRESS_COUNT, isBitTable, widthOf, type Field, type Table } from '../registers/field';
import { isNothing, keyOf, oneLine } from './cells';
import { cellOf, type Columns } from './columns';
import { Conversions } from './conversions';
import type { Entry } from './entries';
import { readInvalid } from './invalid';
import { locate, type Location } from './locate';
import { Names } from './names';
import { findNumberings, type Numbering } from './numbering';
import { Numbers } from './numbers';
import { Ordering } from './ordering';
import { Occupancy } from './overlaps';
import type { Report } from './report';
import { Shapes } from './shapes';
import { typeBySign, withSign } from './signs';
import type { TableOrder } from './table-notes';
import { readTables } from './tables';
import { readType, type StatedType } from './types';

interface Context {
  columns: Columns;
  numberings: Numbering[];
  numbers: Numbers;
  shapes: Shapes;
  ordering: Ordering;
  conversions: Conversions;
  report: Report;
}

const PREFERRED_TABLES: Table[] = ['holding', 'input', 'coil', 'discrete'];

/** Makes a field of each entry. Whatever can't read its cell throws an `IoError`, which skips that row alone. */
export function readFields(
  entries: Entry[],
  columns: Columns,
  delimiter: string,
  order: TableOrder | undefined,
  report: Report,
): Field[] {
  const numeric = entries.flatMap((entry) => [cellOf(entry, columns.scale), cellOf(entry, columns.offset)]);
  const numbers = new Numbers(numeric, delimiter, report);
  const context: Context = {
    columns,
    numberings: findNumberings(entries, columns, report),
    numbers,
    shapes: new Shapes(entries, columns, report),
    ordering: new Ordering(columns, order, report),
    conversions: new Conversions(entries, columns, numbers, report),
    report,
  };
  const names = new Names(entries, report);
  const occupancy = new Occupancy();

  return entries.flatMap((entry) => {
    try {
      const field = readField(entry, context);
      // An export shows a map as its owner made it, overlaps and all.
      if (!columns.isExport) occupancy.claim(field, entry);
      warnOfDoubts(entry, context);
      field.name = names.claim(entry);
      return [field];
    } catch (error) {
      if (!(error instanceof IoError)) throw error;
      const warning = report.skipRow(entry, error.text);
      report.firstSkip ??= warning;
      return [];
    }
  });
}

function readField(entry: Entry, context: Context): Field {
  const { columns, numberings, numbers, shapes, ordering, conversions, report } = context;
  conversions.enter(entry);
  const location = locate(entry, numberings, report);
  const typeCell = cellOf(entry, columns.type);
  const stated = readType(typeCell) ?? typeBySign(entry, columns);
  if (!stated && !isNothing(typeCell)) throw badInput('import.badType', { value: quote(oneLine(typeCell)) });

  const table = tableOf(entry, location, stated, context);
  const shape = shapes.of(entry, table, stated, location);
  const { length, bit } = shape;
  const type = withSign(shape.type, entry, columns, report);
  const { address } = location;
  if (address + widthOf({ type, length }) > ADDRESS_COUNT) throw badInput('import.addressRange', { value: address });

  const order = ordering.of(entry, shape, stated?.order);
  const { scale, offset, unit } = conversions.of(entry, type);
  const invalid = readInvalid(cellOf(entry, columns.invalid), type, columns.isExport, numbers);
  const optional = Object.entries({ order, scale, offset, unit, invalid, length, bit });
  return { name: entry.name, table, address, type, ...Object.fromEntries(optional.filter(([, v]) => v !== undefined)) };
}

function tableOf(entry: Entry, location: Location, stated: StatedType | undefined, context: Context): Table {
  const { columns, shapes, report } = context;
  const cell = cellOf(entry, columns.table);
  const named = readTables(cell, columns.table?.role === 'function');
  if (!named && !isNothing(cell)) throw badInput('import.badTable', { value: quote(oneLine(cell)) });

  const isBit = stated?.type === 'bool' || stated?.type === 'bit';
  const sources = [named ?? [], location.tables].filter((tables) => tables.length > 0);
  if (sources.length === 0) {
    const isCoil = isBit && shapes.bitOf(entry, stated, location) === undefined;
    const params = { row: entry.row };
    return entry.section ?? (isCoil ? report.ask('bitTable', 'coil', params) : report.ask('table', 'holding', params));
  }
  const allowed = PREFERRED_TABLES.filter((table) => sources.every((tables) => tables.includes(table)));
  // Where 03 and 04 both work, the PLC number may be printed for either.
  const isEither = named?.includes('holding') && allowed.includes('input');
  const table = isEither ? 'holding' : (allowed.find((candidate) => isBitTable(candidate) === isBit) ?? allowed[0]);
  if (!table) throw badInput('import.tablesDisagree', { value: quote(oneLine(cell)) });
  return table;
}

function warnOfDoubts(entry: Entry, { columns, report }: Context): void {
  if (/^(w|wo|write(only)?|[只唯][寫写])$/.test(keyOf(cellOf(entry, columns.access)))) {
    report.warnRow(entry, text('import.writeOnly'));
  }
  if ([columns.name, columns.unit].some((column) => cellOf(entry, column).includes('\ufffd'))) {
    report.warnRow(entry, text('import.damagedText'));
  }
}
