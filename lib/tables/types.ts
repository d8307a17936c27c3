import { FIELD_TYPES, type FieldType, type Order } from '../registers/field';
import { keyOf, termOf } from './cells';
import { readOrder } from './orders';

export interface StatedType {
  type: FieldType;
  order?: Order;
  /** From `STRING(16)`: bytes. */
  length?: number;
  /** From `Bit 3`. */
  bit?: number;
  /** Only the sign was given, so a length may widen it. */
  isUnsized?: true;
}

/** Of a type that is followed by a byte order or a second name. */
const MAX_COMPOUND_LENGTH = 32;

/** Names without a size have their IEC 61131-3 meaning, or else that of C on a 16-bit device. */
const NAMES: Record<FieldType, RegExp> = {
  bool: /^(bool|boolean|coil|digital|布林值?|布[尔爾][型值]?|開關量|开关量)$/,
  bit: /^(1?bit|位元?)$/,
  int16:
    /^(s?int16|(signed)?(int|integer|short|shortint)|signedword|sword|整[數数型]|(有符?[號号])?短整[數数型]|有符?[號号]字組?)$/,
  uint16:
    /^(word|uword|uint|ushort|unsigned(int|integer|short|shortint|word)|([無无]符?[號号])?字組?|[無无]符?[號号]短整[數数型]|(bitmap|bitfield|enum)16)$/,
  int32: /^(dint|(signed)?long(int)?|signeddword|(有符?[號号])?[長长]整[數数型]|有符?[號号][雙双]字組?)$/,
  uint32:
    /^(dword|doubleword|udint|ulong|unsigned(long(int)?|dword)|([無无]符?[號号])?[雙双]字組?|[無无]符?[號号][長长]整[數数型]|(bitmap|bitfield|enum)32)$/,
  float32: /^(real|single|(ieee(754)?)?float(ing(point)?)?(ieee(754)?)?|ieee754|([單单]精度)?浮[點点][數数型]?)$/,
  int64: /^(lint|(signed)?longlong)$/,
  uint64: /^(ulint|lword|qword|ulonglong|unsignedlonglong)$/,
  float64: /^(lreal|double(float)?|[雙双]精度(浮[點点][數数型]?)?)$/,
  string: /^(string|str|ascii(string)?|text|utf8|chars?|字串|字符串)$/,
};
/** What is left of a name such as `U16`, `INT32S` or "16-bit unsigned" once its size is taken out. */
const KINDS = {
  uint: /^(u|ui|uint|un|uns|intu|word|dword|unsigned(int|integer|short|long|word)?|(int|integer)unsigned|[無无]符?[號号]([長长短]?整[數数型]|[數数])?)$/,
  int: /^(s|i|sint|ints|(signed)?(int|integer|short|long)|(int|integer)?signed|有符?[號号]([長长短]?整[數数型]|[數数])?|[長长短]?整[數数型])$/,
  float: /^(f|fp|real|(ieee(754)?)?float(ing(point)?)?|浮[點点][數数型]?)$/,
};

export function isNumeric(type: FieldType): boolean {
  return type !== 'bool' && type !== 'bit' && type !== 'string';
}

export function readType(cell: string): StatedType | undefined {
  if (cell === '') return undefined;
  const term = termOf(cell).toLowerCase();
  const key = keyOf(term);
  const plain = readPlain(key);
  // "WORD[2]" and "INT*4" are arrays, whatever their letters and digits would spell.
  if (plain) return /[[*×] ?\d/.test(term) ? undefined : plain;

  const length = /^(?:string|str|ascii|chars?|字串|字符串)(\d{1,3})(?:bytes?|chars?)?$/.exec(key)?.[1];
  if (length) return { type: 'string', length: Number(length) };
  const bit = /^bit ?(\d\d?)$/.exec(term)?.[1];
  if (bit) return { type: 'bit', bit: Number(bit) };

  if (key.length > MAX_COMPOUND_LENGTH) return undefined;
  for (let cut = 3; cut < key.length - 1; cut++) {
    const head = readPlain(key.slice(0, cut));
    if (!head) continue;
    const tail = key.slice(cut);
    const order = /^\d/.test(tail) ? undefined : readOrder(tail);
    if (order) return { ...head, order };
    // "WORD (uint16)" says the same thing twice.
    if (term.includes('(') && readPlain(tail)?.type === head.type) return head;
  }
  return undefined;
}

function readPlain(key: string): StatedType | undefined {
  const named = FIELD_TYPES.find((type) => type === key || NAMES[type].test(key));
  if (named) return { type: named };

  const size = /(16|32|64)(?:bits?|位元?|t$)?/.exec(key);
  const rest = size ? key.replace(size[0], '') : key;
  const kind = Object.entries(KINDS).find(([, pattern]) => pattern.test(rest))?.[0];
  if (!kind || (!size && !/signed|[號号]/.test(rest))) return undefined;
  const type = FIELD_TYPES.find((candidate) => candidate === `${kind}${size?.[1] ?? 16}`);
  return type && (size ? { type } : { type, isUnsized: true });
}
