import {
  ADDRESS_COUNT,
  FIELD_TYPES,
  MAX_FIELDS,
  MAX_STRING_LENGTH,
  ORDERS,
  TABLES,
  isBitTable,
  widthOf,
  type Field,
  type FieldType,
} from '../../../lib/registers/field';
import { addressKind } from '../../../settings/common';
import { withoutBlanks } from '../../../editor/draft';
import type { ListSpec } from '../../../editor/list';
import { mayBe, type Values } from '../../../lib/settings';
import { anyNumber, anyText, integerIn, isRecord, numberOf, oneOf, textOf, wordOf } from '../../../lib/values';
import type { DialogSettings } from '../../../editor/setting';
import { t } from '../../../editor/text';

export const MOST_REGISTERS = 125;

const tableOf = (row: Values): Field['table'] => TABLES.find((table) => table === wordOf(row.table)) ?? 'holding';
const inRegisters = (row: Values): boolean => !isBitTable(tableOf(row));

function typeOf(row: Values): FieldType {
  return inRegisters(row) ? (FIELD_TYPES.find((type) => type === wordOf(row.type)) ?? 'uint16') : 'bool';
}

const isNumeric = (row: Values): boolean => /\d/.test(typeOf(row));
const REGISTER_TYPE = oneOf(FIELD_TYPES);
const BIT_TYPE = oneOf(['bool']);

const COLUMNS: DialogSettings = {
  name: {
    label: 'label.name',
    kind: anyText,
    required: true,
    problem: ({ name }) => (name === '__proto__' ? t('map.reservedName') : undefined),
  },
  table: {
    label: 'label.table',
    kind: oneOf(TABLES),
    choiceLabel: (table) => `shortTable.${table}`,
    default: 'holding',
  },
  address: { label: 'label.address', kind: addressKind, required: true },
  type: {
    label: 'column.type',
    kind: (row) => (inRegisters(row) ? REGISTER_TYPE : BIT_TYPE),
    default: 'uint16',
    applies: inRegisters,
  },
  length: {
    label: 'column.length',
    kind: integerIn(1, MAX_STRING_LENGTH),
    required: ({ type }) => wordOf(type) === 'string',
    applies: (row) => inRegisters(row) && mayBe(row.type, 'string'),
  },
  bit: {
    label: 'column.bit',
    kind: integerIn(0, 15),
    required: ({ type }) => wordOf(type) === 'bit',
    applies: (row) => inRegisters(row) && mayBe(row.type, 'bit'),
  },
  order: { label: 'column.order', kind: oneOf(ORDERS), blank: 'blank.order', applies: inRegisters },
  scale: {
    label: 'column.scale',
    kind: anyNumber,
    default: 1,
    applies: isNumeric,
    problem: ({ scale }) => (numberOf(scale) === 0 ? t('map.zeroScale') : undefined),
  },
  offset: { label: 'column.offset', kind: anyNumber, default: 0, applies: isNumeric },
  unit: { label: 'column.unit', kind: anyText },
  invalid: { label: 'column.invalid', kind: anyNumber, applies: isNumeric },
};

/** A row with its defaults filled in, and its numerals as numbers. */
export function fieldOf(row: Values): Field {
  const numbers = ['address', 'scale', 'offset', 'length', 'bit']
    .map((name) => [name, numberOf(row[name])] as const)
    .filter(([, number]) => !Number.isNaN(number));
  const given = { ...withoutBlanks(row), ...Object.fromEntries(numbers) };
  return { address: NaN, ...given, name: textOf(row.name), table: tableOf(row), type: typeOf(row) };
}

export const FIELDS: ListSpec = {
  name: 'fields',
  most: MAX_FIELDS,
  texts: { add: 'map.add', empty: 'map.empty', repeated: 'map.repeated' },
  rows: ({ fields }) => (Array.isArray(fields) ? fields.map((row) => (isRecord(row) ? row : {})) : []),
  columns: () => COLUMNS,
  identities: ({ name }) => [textOf(name)],
  check(row, { maxRegisters }) {
    const width = widthOf({ type: typeOf(row), length: numberOf(row.length) });
    if (numberOf(row.address) + width > ADDRESS_COUNT) return t('map.pastEnd');
    return width > numberOf(maxRegisters) ? t('map.tooWide') : undefined;
  },
  /** It follows on from the last field. */
  newRow(rows) {
    const last = fieldOf(rows.at(-1) ?? {});
    const address = last.address + widthOf(last);
    return { table: last.table, address: Number.isNaN(address) ? 0 : address, type: last.type };
  },
};

/** Renames as the import does, so that appending never makes the map invalid. */
export function appendFields(rows: readonly Values[], added: readonly Field[]): Values[] {
  const names = new Set(rows.map(({ name }) => textOf(name)));
  const renamed = added.map((field) => {
    let { name } = field;
    for (let copy = 2; names.has(name); copy++) name = `${field.name} (${copy})`;
    names.add(name);
    return { ...field, name };
  });
  return [...rows, ...renamed];
}
