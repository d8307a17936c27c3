import type { Table } from '../registers/field';
import { termOf } from './cells';

export interface AddressNumber {
  value: number;
  /** Decimal digits as written, since `00001` is a coil; 0 for hexadecimal. */
  digits: number;
}

/** The numbers in an address cell, before anything is known of how they count. */
export interface AddressCell {
  numbers: AddressNumber[];
  /** The numbers are the first and the last of a run. */
  isRange: boolean;
  /** From `40001.3`. */
  bit?: number;
}

export interface Reference {
  table: Table;
  /** What follows the table's digit. */
  number: number;
}

const TABLE_DIGITS: Partial<Record<number, Table>> = { 0: 'coil', 1: 'discrete', 3: 'input', 4: 'holding' };

/** `radix` applies to numbers that carry no mark of their own. */
export function readAddress(cell: string, radix: 10 | 16): AddressCell | undefined {
  if (radix === 10 && /^\d{1,6}$/.test(cell))
    return { numbers: [{ value: Number(cell), digits: cell.length }], isRange: false };
  // A spreadsheet's number format can turn 40347 into 40,347 or 40347.00.
  const term = termOf(cell)
    .toLowerCase()
    .replace(/([\da-f]) h\b/g, '$1h')
    .replace(/^([1-9]\d?)[,.' ](\d{3})(?:[.,]0+)?$/, '$1$2');
  const [, word, bit] = /^(\w+)(?:\.| ?bit ?|,(?=0+$))(\d\d?)$/.exec(term) ?? [];
  const parts = (word ?? term).split(/[\s,;/()[\]、~〜至到-]+|to/).filter((part) => part !== '');
  const numbers = parts.flatMap((part) => readNumber(part, radix) ?? []);
  if (numbers.length === 0 || numbers.length < parts.length || term.startsWith('-')) return undefined;
  return { numbers, isRange: /[~〜至到-]|to/.test(term), ...(bit !== undefined && { bit: Number(bit) }) };
}

function readNumber(part: string, radix: 10 | 16): AddressNumber | undefined {
  const hex = /^(?:0x|\$|16#|&h)([\da-f]{1,8})h?$|^([\da-f]{1,8})h$/.exec(part);
  if (hex) return { value: parseInt(hex[1] ?? hex[2] ?? '', 16), digits: 0 };
  const prefixed = /^([134])[x:](\d{1,5})$/.exec(part);
  if (prefixed) return { value: Number(prefixed[1]) * 100_000 + Number(prefixed[2]), digits: 6 };
  if (radix === 16) return /^[\da-f]{1,8}$/.test(part) ? { value: parseInt(part, 16), digits: 0 } : undefined;
  return /^\d{1,10}$/.test(part) ? { value: Number(part), digits: part.length } : undefined;
}

/** Reads five or six digits as a PLC would: the first names the table. */
export function asReference({ value, digits }: AddressNumber): Reference | undefined {
  if (digits !== 5 && digits !== 6) return undefined;
  const size = 10 ** (digits - 1);
  const table = TABLE_DIGITS[Math.floor(value / size)];
  return table && { table, number: value % size };
}

/** Whether two cells are one register's PLC numbers in the holding and the input table. */
export function isTwin(one: string, other: string): boolean {
  const pair = [one, other];
  return pair.every((cell) => /^[34]\d{4,5}$/.test(cell)) && one !== other && one.slice(1) === other.slice(1);
}
