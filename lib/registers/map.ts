import { badConfig, IoError } from '../errors';
import { quote, text } from '../text';
import { fromSetting, optionalSetting } from '../parse';
import { anyNumber, anyText, integerIn, isRecord, oneOf, type Kind } from '../values';
import {
  ADDRESS_COUNT,
  FIELD_TYPES,
  MAX_FIELDS,
  MAX_STRING_LENGTH,
  ORDERS,
  TABLES,
  isBitTable,
  widthOf,
  type MapField,
} from './field';

export const MOST_READ_REGISTERS = 125;
export const MOST_READ_BITS = 2000;
export const MOST_WRITTEN_REGISTERS = 123;
export const MOST_WRITTEN_BITS = 1968;

export interface RegisterMap {
  readonly fields: readonly MapField[];
  readonly maxRegisters: number;
  readonly maxGap: number;
}

export const tableKind = oneOf(TABLES);
export const addressKind = integerIn(0, ADDRESS_COUNT - 1);

const typeKind = oneOf(FIELD_TYPES);
const orderKind = oneOf(ORDERS);
const scaleKind: Kind<number> = {
  parse: (value) => (anyNumber.parse(value) === 0 ? undefined : anyNumber.parse(value)),
  expected: text('kind.notZero'),
};
/** Text stays text, to keep all the digits of a 64-bit marker. */
const markerKind: Kind<string> = {
  parse: (value) => (anyNumber.parse(value) === undefined ? undefined : anyText.parse(value)),
  expected: anyNumber.expected,
};

function parseField(source: Record<string, unknown>): MapField {
  const name = fromSetting('name', source.name, anyText);
  if (name === '__proto__') throw badConfig('map.reservedName');
  const table = fromSetting('table', source.table, tableKind, 'holding');
  const type = isBitTable(table)
    ? fromSetting('type', source.type, oneOf(['bool']), 'bool')
    : fromSetting('type', source.type, typeKind, 'uint16');
  const field: MapField = {
    name,
    table,
    type,
    address: fromSetting('address', source.address, addressKind),
    order: optionalSetting('order', source.order, orderKind),
    scale: optionalSetting('scale', source.scale, scaleKind),
    offset: optionalSetting('offset', source.offset, anyNumber),
    unit: optionalSetting('unit', source.unit, anyText),
    invalid: optionalSetting('invalid', source.invalid, markerKind),
    length: type === 'string' ? fromSetting('length', source.length, integerIn(1, MAX_STRING_LENGTH)) : undefined,
    bit: type === 'bit' ? fromSetting('bit', source.bit, integerIn(0, 15)) : undefined,
  };
  if (field.address + widthOf(field) > ADDRESS_COUNT) throw badConfig('map.pastEnd');
  return field;
}

/** Checks a map as it is stored in a flow. */
export function parseMap(source: Record<string, unknown>): RegisterMap {
  const registers = integerIn(1, MOST_READ_REGISTERS);
  const maxRegisters = fromSetting('maxRegisters', source.maxRegisters, registers, MOST_READ_REGISTERS);
  const maxGap = fromSetting('maxGap', source.maxGap, integerIn(0, MOST_READ_BITS), 0);
  const rows: unknown[] = Array.isArray(source.fields) ? source.fields : [];
  if (rows.length === 0 || rows.length > MAX_FIELDS) throw badConfig('map.size', { most: MAX_FIELDS });
  const names = new Set<string>();
  const fields = rows.map((entry, index) => {
    const row = isRecord(entry) ? entry : {};
    try {
      const field = parseField(row);
      if (names.has(field.name)) throw badConfig('map.sameName');
      if (widthOf(field) > maxRegisters) throw badConfig('map.tooWide', { maxRegisters });
      names.add(field.name);
      return field;
    } catch (error) {
      if (!(error instanceof IoError)) throw error;
      throw badConfig('map.badField', { number: index + 1, name: quote(row.name ?? ''), problem: error.text });
    }
  });
  return { fields, maxRegisters, maxGap };
}

export function unitsOf(fields: readonly MapField[]): Record<string, string> {
  return Object.fromEntries(fields.flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
}
