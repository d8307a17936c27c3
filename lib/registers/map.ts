import { badConfig, IoError } from '../errors';
import { quote, text } from '../text';
import { fromSetting, optionalSetting } from '../parse';
import { anyNumber, anyText, either, integerIn, isRecord, numberIn, onOff, oneOf, type Kind } from '../values';
import {
  ACCESSES,
  ADDRESS_COUNT,
  BYTES,
  MAX_FIELDS,
  MAX_STRING_LENGTH,
  MOST_READ_BITS,
  MOST_READ_REGISTERS,
  ORDERS,
  REGISTER_BITS,
  TABLES,
  TYPES,
  isBitTable,
  isInteger,
  isNumeric,
  type MapField,
  type Names,
  type RegisterMap,
} from './field';
import { namesKind } from './names';
import { fieldChecker } from './rules';

export {
  MOST_READ_BITS,
  MOST_READ_REGISTERS,
  MOST_WRITTEN_BITS,
  MOST_WRITTEN_REGISTERS,
  type RegisterMap,
} from './field';

export const tableKind = oneOf(TABLES);
export const addressKind = integerIn(0, ADDRESS_COUNT - 1);

const typeKind = oneOf(TYPES);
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
    length:
      type === 'string' || type === 'bits'
        ? fromSetting('length', source.length, integerIn(1, MAX_STRING_LENGTH))
        : undefined,
    bit: type === 'bit' || type === 'bits' ? fromSetting('bit', source.bit, integerIn(0, 31)) : undefined,
    byte: optionalSetting('byte', source.byte, oneOf(BYTES)),
    labels: filled(optionalSetting('labels', source.labels, namesKind)),
    flags: isInteger(type) ? filled(optionalSetting('flags', source.flags, namesKind)) : undefined,
    scaleFrom: isNumeric(type) ? optionalSetting('scaleFrom', source.scaleFrom, anyText) : undefined,
    min: isNumeric(type) ? optionalSetting('min', source.min, anyNumber) : undefined,
    max: isNumeric(type) ? optionalSetting('max', source.max, anyNumber) : undefined,
    access: optionalSetting('access', source.access, oneOf(ACCESSES)),
    description: optionalSetting('description', source.description, anyText),
    deadband: optionalSetting('deadband', source.deadband, numberIn(0, 1e15)),
  };
  return field;
}

function filled(names: Names | undefined): Names | undefined {
  return names && Object.keys(names).length > 0 ? names : undefined;
}

function atField<T>(index: number, name: unknown, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof IoError)) throw error;
    throw badConfig('map.badField', { number: index + 1, name: quote(name ?? ''), problem: error.text });
  }
}

/** Checks a map as it is stored in a flow. */
export function parseMap(source: Record<string, unknown>): RegisterMap {
  const rows = Array.isArray(source.fields) ? source.fields.map((row) => (isRecord(row) ? row : {})) : [];
  if (rows.length === 0 || rows.length > MAX_FIELDS) throw badConfig('map.size', { most: MAX_FIELDS });
  const map: RegisterMap = {
    maxRegisters: fromSetting(
      'maxRegisters',
      source.maxRegisters,
      integerIn(1, MOST_READ_REGISTERS),
      MOST_READ_REGISTERS,
    ),
    maxGap: fromSetting('maxGap', source.maxGap, either(integerIn(0, MOST_READ_BITS), oneOf(['auto'])), 0),
    partial: fromSetting('partial', source.partial, onOff, false),
    registerBits: fromSetting('registerBits', source.registerBits, oneOf(REGISTER_BITS), 16),
    fields: rows.map((row, index) => atField(index, row.name, () => parseField(row))),
  };
  const problemOf = fieldChecker(map);
  const names = new Set<string>();
  for (const [index, field] of map.fields.entries()) {
    const problem = names.has(field.name) ? text('map.sameName') : problemOf(field);
    if (problem) throw badConfig('map.badField', { number: index + 1, name: quote(field.name), problem });
    names.add(field.name);
  }
  return map;
}

export function unitsOf(fields: readonly MapField[]): Record<string, string> {
  return Object.fromEntries(fields.flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
}
