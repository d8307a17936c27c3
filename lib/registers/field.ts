// What a register map is made of. The editor bundles this file, so it imports nothing.

export const TABLES = ['coil', 'discrete', 'input', 'holding'] as const;
export const ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'] as const;
export const TYPES = [
  'bool',
  'bit',
  'bits',
  'int8',
  'uint8',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'int64',
  'uint64',
  'float16',
  'float32',
  'float64',
  'bcd16',
  'bcd32',
  'string',
] as const;
export const BYTES = ['high', 'low'] as const;
export const ACCESSES = ['read-write', 'read', 'write'] as const;
export const REGISTER_BITS = [16, 32] as const;

export type Table = (typeof TABLES)[number];
export type Order = (typeof ORDERS)[number];
export type ValueType = (typeof TYPES)[number];
export type Access = (typeof ACCESSES)[number];
export type RegisterBits = (typeof REGISTER_BITS)[number];

/** Texts by whole number, such as `{ "0": "stopped" }`. */
export type Names = Readonly<Record<string, string>>;

export const MAX_FIELDS = 10_000;
export const MAX_STRING_LENGTH = 246;
export const ADDRESS_COUNT = 0x10000;
export const MOST_READ_REGISTERS = 125;
export const MOST_READ_BITS = 2000;
export const MOST_WRITTEN_REGISTERS = 123;
export const MOST_WRITTEN_BITS = 1968;

export interface MapField {
  /** Unique in its map, and not `__proto__`. */
  name: string;
  table: Table;
  /** Zero-based. */
  address: number;
  /** Always `bool` in the coil and discrete tables. */
  type: ValueType;
  /** Absent: the order that the reading node takes by default. */
  order?: Order;
  /** value = raw × scale + offset. The scale is never 0. */
  scale?: number;
  offset?: number;
  unit?: string;
  /** The raw value that means "no reading"; decimal text where a number would lose digits. */
  invalid?: number | string;
  /** Of a `string`: bytes. Of `bits`: how many bits. */
  length?: number;
  /** Of a `bit`, or the lowest of `bits`. Bit 0 is the lowest of the register. */
  bit?: number;
  /** Of an `int8` or `uint8`. Absent: `low`. */
  byte?: (typeof BYTES)[number];
  /** Texts for raw values. */
  labels?: Names;
  /** Names for bits, by bit number. A field has labels or flags, not both. */
  flags?: Names;
  /** The name of the field that holds this one's power of ten. */
  scaleFrom?: string;
  /** Limits of the value, after scaling. */
  min?: number;
  max?: number;
  /** Absent: `read-write`. */
  access?: Access;
  description?: string;
  /** How far the value must move to count as changed. */
  deadband?: number;
}

export interface RegisterMap {
  readonly fields: readonly MapField[];
  readonly maxRegisters: number;
  readonly maxGap: number | 'auto';
  /** A field that the device refuses is null, and the others are still read. */
  readonly partial: boolean;
  readonly registerBits: RegisterBits;
}

type Shape = Pick<MapField, 'type' | 'length'>;

export function isBitTable(table: Table): boolean {
  return table === 'coil' || table === 'discrete';
}

export function isWritableTable(table: Table): boolean {
  return table === 'coil' || table === 'holding';
}

export function isNumeric(type: ValueType): boolean {
  return type !== 'bool' && type !== 'bit' && type !== 'string';
}

export function isInteger(type: ValueType): boolean {
  return isNumeric(type) && !type.startsWith('float');
}

/** How many bits the value has. */
export function bitCountOf({ type, length = 0 }: Shape): number {
  if (type === 'string') return 8 * length;
  if (type === 'bits') return length;
  return Number(/\d+$/.exec(type)?.[0] ?? 1);
}

/** How many addresses the field takes. */
export function widthOf(field: Shape, registerBits: RegisterBits = 16): number {
  return field.type === 'bits' ? 1 : Math.ceil(bitCountOf(field) / registerBits);
}

/** How many of the map's registers go into a request that has room for `most` of 16 bits. */
export function registersIn(most: number, map: Pick<RegisterMap, 'maxRegisters' | 'registerBits'>): number {
  return Math.min(map.maxRegisters, Math.floor((most * 16) / map.registerBits));
}
