import type { Table } from '../../registers/field';
import { cached, termOf } from './text';

export interface AddressNumber {
  value: number;
  /** Decimal digits as written, since `00001` is a coil; 0 for hexadecimal. */
  digits: number;
}

/** The numbers in an address cell, before anything is known of how they count. */
export interface AddressCell {
  numbers: [AddressNumber, ...AddressNumber[]];
  /** The numbers are the first and the last of a run. */
  isRange: boolean;
  /** The `3` of `40001.3`, or the `high` of `15h:high`. */
  part?: string;
  /** What the `HR` of `HR 12` names. */
  table?: Table;
}

const TABLE_DIGITS: Partial<Record<number, Table>> = { 0: 'coil', 1: 'discrete', 3: 'input', 4: 'holding' };
const TABLE_LETTERS: Partial<Record<string, Table>> = {
  coil: 'coil',
  co: 'coil',
  discrete: 'discrete',
  di: 'discrete',
  input: 'input',
  ir: 'input',
  holding: 'holding',
  hr: 'holding',
};
const WITH_TABLE = new RegExp(`^(${Object.keys(TABLE_LETTERS).join('|')})[ :_]?(\\d.*)$`, 'i');

const REGISTER_WORD = /(?:\br(?:eg(?:ister)?)?|%mw|#) ?(?=\d)/g;

/** `radix` applies to numbers that carry no mark of their own. */
export function readAddress(cell: string, radix = 10): AddressCell | undefined {
  if (radix === 10 && /^\d{1,6}$/.test(cell))
    return { numbers: [{ value: Number(cell), digits: cell.length }], isRange: false };
  // The X of X100 stands for a digit, or names a PLC's input.
  if (/^X[1-9]\d*$/.test(cell)) return undefined;
  const [, letters = '', rest] = WITH_TABLE.exec(cell) ?? [];
  const inner = rest === undefined ? undefined : readAddress(rest.replaceAll(letters, ''), radix);
  if (inner) return { ...inner, table: TABLE_LETTERS[letters.toLowerCase()] };
  // A spreadsheet's number format can turn 40347 into 40,347 or 40347.00. People write 3053-54 for 3053-3054.
  const term = termOf(cell)
    .toLowerCase()
    .replace(REGISTER_WORD, '')
    .replace(/ ?\((?:dec(?:imal)?|十[進进][位制]|\d+ (?:reg|word)\w*)\)/, '')
    .replace(/^((\d{2,4})\d\d)-(\d\d)$/, '$1-$2$3')
    .replace(/^(\d{2,4})\d\d(?:\/\d\d)+$/, (all, start: string) => all.replaceAll('/', `/${start}`))
    .replace(/ ?(?:->|→) ?/, '-')
    .replace(/([\da-f]) h\b/g, '$1h')
    .replace(/^(\d+)_([hl])$/, (_, word: string, byte: string) => `${word} ${byte === 'h' ? 'high' : 'low'}`)
    .replace(/^([1-9]\d?)[,.' ](\d{3})(?:[.,]0+)?$/, '$1$2');
  // Most cells that are tried here are words.
  if (/^[g-w][a-z]/.test(term)) return undefined;
  const [, word, bit, byte] =
    /^(\w+?)(?:(?:\.b?|[ .:]?bit ?|,(?=0+$))(\d\d?)|[ .:(]+(high|low|hi|lo)(?: byte)?\)?)$/.exec(term) ?? [];
  const pieces = (word ?? term).split(/[\s,;/+&()[\]、~〜至到-]+|to|\.{2,}/).filter((piece) => piece !== '');
  const [first, ...more] = pieces.flatMap((piece) => readPiece(piece, radix) ?? []);
  if (!first || more.length + 1 < pieces.length || term.startsWith('-')) return undefined;
  return { numbers: [first, ...more], isRange: /[~〜至到-]|to|\.\./.test(term), part: bit ?? byte };
}

function readPiece(piece: string, radix: number): AddressNumber | undefined {
  const hex = /^(?:0x|x|\$|16#|&h)([\da-f]{1,8})h?$|^(?=.*\d|.{5})([\da-f]{1,8})h$/.exec(piece);
  if (hex) return { value: parseInt(hex[1] ?? hex[2] ?? '', 16), digits: 0 };
  const prefixed = /^([134])[x:](\d{1,5})$/.exec(piece);
  if (prefixed) return { value: Number(prefixed[1]) * 100_000 + Number(prefixed[2]), digits: 6 };
  if (radix === 16) return /^[\da-f]{1,8}$/.test(piece) ? { value: parseInt(piece, 16), digits: 0 } : undefined;
  return /^\d{1,10}$/.test(piece) ? { value: Number(piece), digits: piece.length } : undefined;
}

/** In either radix. A word such as "Dec" is none, and "CO2", "DI1" and "R1" are more likely names. */
export const looksLikeAddress = cached(
  (cell) =>
    /^(?!co|di|in|r(?!eg\w* )|#(?! ?\d{5})).*[\d０-９]/is.test(cell) &&
    (readAddress(cell) ?? readAddress(cell, 16)) !== undefined,
);

/** Reads five or six digits as a PLC would: the first names the table. */
export function asPlcNumber({ value, digits }: AddressNumber): { table: Table; number: number } | undefined {
  if (digits !== 5 && digits !== 6) return undefined;
  const size = 10 ** (digits - 1);
  const table = TABLE_DIGITS[Math.floor(value / size)];
  return table && { table, number: value % size };
}
