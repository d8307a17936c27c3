// What a register map is made of. The editor bundles this file, so it imports nothing.

export const TABLES = ['coil', 'discrete', 'input', 'holding'] as const;
export const ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'] as const;
export const FIELD_TYPES = [
  'bool',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'float32',
  'int64',
  'uint64',
  'float64',
  'string',
  'bit',
] as const;

export type Table = (typeof TABLES)[number];
export type Order = (typeof ORDERS)[number];
export type FieldType = (typeof FIELD_TYPES)[number];

export const MAX_FIELDS = 10_000;
export const MAX_STRING_LENGTH = 246;
export const ADDRESS_COUNT = 0x10000;

export interface Field {
  /** Unique in its map, and not `__proto__`. */
  name: string;
  table: Table;
  /** Zero-based. */
  address: number;
  /** Always `bool` in the coil and discrete tables. */
  type: FieldType;
  /** Absent: the order that the reading node takes by default. */
  order?: Order;
  /** value = raw × scale + offset. The scale is never 0. */
  scale?: number;
  offset?: number;
  unit?: string;
  /** The raw value that means "no reading"; decimal text where a number would lose digits. */
  invalid?: number | string;
  /** Of a `string`: bytes, two to a register. */
  length?: number;
  /** Of a `bit`: 0 (lowest) to 15. */
  bit?: number;
}

export function isBitTable(table: Table): boolean {
  return table === 'coil' || table === 'discrete';
}

/** How many addresses the field takes. */
export function widthOf(field: Pick<Field, 'type' | 'length'>): number {
  if (field.type === 'string') return Math.ceil((field.length ?? 0) / 2);
  if (field.type.endsWith('64')) return 4;
  return field.type.endsWith('32') ? 2 : 1;
}
