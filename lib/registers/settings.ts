// The settings of a map and of its fields. The editor bundles this file.
import { applies, resolve, type Setting, type Settings, type Values } from '../settings';
import { text } from '../text';
import {
  anyList,
  anyNumber,
  anyText,
  either,
  integerIn,
  isBlank,
  isRecord,
  isVariable,
  numberIn,
  onOff,
  oneOf,
  textOf,
  type Kind,
} from '../values';
import {
  ACCESSES,
  ADDRESS_COUNT,
  BYTES,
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
  type Table,
  type ValueType,
} from './field';
import { namesKind } from './names';

const tableKind = oneOf(TABLES);
const typeKind = oneOf(TYPES);
const coilTypeKind: Kind<ValueType> = oneOf(['bool']);
const scaleKind: Kind<number> = {
  parse: (value) => anyNumber.parse(value) || undefined,
  expected: text('kind.notZero'),
  control: 'number',
};
/** Text stays text, to keep all the digits of a 64-bit marker. */
const markerKind: Kind<number | string> = {
  ...anyNumber,
  parse: (value) =>
    typeof value === 'string' && anyNumber.parse(value) !== undefined ? value.trim() : anyNumber.parse(value),
};

const tableOf = (row: Values): Table => tableKind.parse(row.table) ?? 'holding';
const inRegisters = (row: Values): boolean => !isBitTable(tableOf(row));
const typeOf = (row: Values): ValueType => (inRegisters(row) ? (typeKind.parse(row.type) ?? 'uint16') : 'bool');
const hasLength = (type: ValueType): boolean => type === 'string' || type === 'bits';
const hasBit = (type: ValueType): boolean => type === 'bit' || type === 'bits';
const isText = (type: ValueType): boolean => type === 'string';
const takesFlags = (type: ValueType): boolean => isInteger(type) && !type.startsWith('bcd');

/** A type that is a variable may be any. */
function forTypes(test: (type: ValueType) => boolean): (row: Values) => boolean {
  return (row) => (isVariable(row.type) && inRegisters(row)) || test(typeOf(row));
}

function isEmpty(value: unknown): boolean {
  return isBlank(value) || (isRecord(value) && Object.keys(value).length === 0);
}

/** A number, and not a set of flags. */
const isQuantity = (row: Values): boolean =>
  forTypes(isNumeric)(row) && (isEmpty(row.flags) || !takesFlags(typeOf(row)));
const fold = 'map.details';

export const FIELD_SETTINGS = {
  name: {
    kind: anyText,
    required: true,
    check: ({ name }) => (textOf(name) === '__proto__' ? text('rule.reservedName') : undefined),
  },
  table: { kind: tableKind, default: 'holding', choiceLabel: (table) => `shortTable.${table}` },
  address: { kind: integerIn(0, ADDRESS_COUNT - 1), required: true },
  type: {
    label: 'column.type',
    kind: (row) => (inRegisters(row) ? typeKind : coilTypeKind),
    default: (row) => (inRegisters(row) ? 'uint16' : 'bool'),
  },
  bit: {
    label: 'column.bit',
    kind: integerIn(0, 31),
    required: (row) => hasBit(typeOf(row)),
    applies: forTypes(hasBit),
  },
  length: {
    label: 'column.length',
    kind: integerIn(1, MAX_STRING_LENGTH),
    required: (row) => hasLength(typeOf(row)),
    applies: forTypes(hasLength),
  },
  byte: {
    label: 'column.byte',
    kind: oneOf(BYTES),
    default: 'low',
    applies: forTypes((type) => type.endsWith('int8')),
    choiceLabel: (byte) => `byte.${byte}`,
  },
  order: { label: 'column.order', kind: oneOf(ORDERS), blank: 'blank.order', applies: inRegisters },
  scale: { label: 'column.scale', kind: scaleKind, default: 1, applies: isQuantity },
  unit: { label: 'column.unit', kind: anyText },
  description: { label: 'column.description', kind: anyText, fold },
  access: {
    label: 'column.access',
    kind: oneOf(ACCESSES),
    default: 'read-write',
    choiceLabel: (access) => `access.${access}`,
    fold,
  },
  invalid: { label: 'column.invalid', kind: markerKind, applies: forTypes((type) => !isText(type)), fold },
  offset: { label: 'column.offset', kind: anyNumber, default: 0, applies: isQuantity, fold },
  scaleFrom: { label: 'column.scaleFrom', kind: anyText, blank: 'blank.scaleFrom', applies: isQuantity, fold },
  min: { label: 'column.min', kind: anyNumber, applies: isQuantity, fold },
  max: { label: 'column.max', kind: anyNumber, applies: isQuantity, fold },
  deadband: { label: 'column.deadband', kind: numberIn(0, 1e15), applies: isQuantity, fold },
  labels: {
    label: 'column.labels',
    kind: namesKind,
    blank: 'blank.labels',
    applies: forTypes((type) => !isText(type)),
    fold,
  },
  flags: { label: 'column.flags', kind: namesKind, blank: 'blank.flags', applies: forTypes(takesFlags), fold },
} satisfies Record<keyof MapField, Setting>;

export const MAP_SETTINGS = {
  fields: { kind: anyList, initial: [] },
  maxRegisters: {
    kind: integerIn(1, MOST_READ_REGISTERS),
    default: MOST_READ_REGISTERS,
    icon: 'arrows-h',
    suffix: 'suffix.registers',
    fold: 'fold.limits',
  },
  maxGap: {
    kind: { ...either(integerIn(0, MOST_READ_BITS), oneOf(['auto'])), control: 'number' },
    default: 0,
    icon: 'ellipsis-h',
    hint: 'hint.maxGap',
    fold: 'fold.limits',
  },
  partial: { kind: onOff, default: false, hint: 'hint.partial', fold: 'fold.limits' },
  registerBits: {
    kind: oneOf(REGISTER_BITS),
    default: 16,
    icon: 'microchip',
    choiceLabel: (bits) => (bits === '16' ? 'registerBits.16' : 'registerBits.32'),
    fold: 'fold.limits',
  },
} satisfies Settings;

export function rowsOf({ fields }: Values): Values[] {
  return Array.isArray(fields) ? fields.map((row) => (isRecord(row) ? row : {})) : [];
}

const PROPERTIES = Object.entries<Setting>(FIELD_SETTINGS);

/** The properties of a row that are filled in, valid, and apply to its type. A variable stays as it is written. */
export function fieldOf(row: Values): MapField {
  const field: MapField = { name: '', table: tableOf(row), address: NaN, type: typeOf(row) };
  for (const [name, setting] of PROPERTIES) {
    const given = row[name];
    if (isBlank(given) || !applies(setting, row)) continue;
    const value =
      resolve(setting.kind, row).parse(given) ?? (isVariable(given) && !(name in field) ? given : undefined);
    if (!isEmpty(value)) Object.assign(field, { [name]: value });
  }
  return field;
}
