import { TYPES, type Order, type ValueType } from '../../registers/field';
import { readOrder } from './order';
import { cached, keyOf, lookUp, termOf } from './text';

export interface StatedType {
  type: ValueType;
  order?: Order;
  /** The number in `STRING(16)`, `string[8]` or `4bit`. */
  length?: number;
  /** The `3` of `Bit 3`, or the byte that `uint8le` means. */
  part?: string;
  /** The word gives no size, so the rest of its row may: `INT` has 16 bits on a PLC and 32 in C. */
  isUnsized?: boolean;
}

/** Names without a size have their IEC 61131-3 meaning, or else that of C on a 16-bit device. */
const NAMES: Partial<Record<ValueType, RegExp>> = {
  bool: /^(bool|boolean|coil|digital|binary|布林值?|布[尔爾][型值]?|開關量|开关量)$/,
  bit: /^(1?bit|位元?)$/,
  uint8: /^(u?byte|usint|uchar|unsigned(char|byte)|8bits?(flags)?)$/,
  int8: /^(sbyte|signed(char|byte))$/,
  int16:
    /^((signed)?(int|integer|short|shortint)|signed(word)?|sword|sunssf|(有符?[號号])?短?整[數数型]|有符?[號号](字組?|[數数])?)$/,
  uint16:
    /^(word|uword|uint|ushort|unsigned(int|integer|short|shortint|word)?|bit(map|field|mask)|enum|字組?|[無无]符?[號号](字組?|[數数]|短?整[數数型])?)$/,
  int32: /^(dint|s?long|(signed)?long(int)?|s(igned)?dword|(有符?[號号])?[長长]整[數数型]|有符?[號号][雙双]字組?)$/,
  uint32:
    /^(u?dword|doubleword|udint|ulong|unsigned(long(int)?|dword)|([無无]符?[號号])?[雙双]字組?|[無无]符?[號号][長长]整[數数型])$/,
  float32: /^(real|single|(ieee(754)?)?float(ing(point)?)?(ieee(754)?)?|ieee754|([單单]精度)?浮[點点][數数型]?)$/,
  int64: /^(lint|sqword|(signed)?longlong)$/,
  uint64: /^(ulint|lword|u?qword|ulonglong|unsignedlonglong)$/,
  float64: /^(lreal|double(float)?|[雙双]精度(浮[點点][數数型]?)?)$/,
  bcd16: /^bcd$/,
  bcd32: /^lbcd$/,
  string: /^(string|str|ascii(string)?|string(ascii|utf8)|text|utf8|chars?|字串|字符串|文字列)$/,
};
/** What is left of a name such as `U16`, `INT32S` or "16-bit unsigned" once its size is taken out. */
const KINDS = {
  uint: /^(u|ui|uint|un|uns|intu|d?word|acc|enum|bit(map|field|mask)|flags|unsigned(int|integer|short|long|word)?|(int|integer)unsigned|[無无]符?[號号]([長长短]?整[數数型]|[數数])?)$/,
  int: /^(s|i|sint|ints|(signed)?(int|integer|short|long)|(int|integer)?signed|有符?[號号]([長长短]?整[數数型]|[數数])?|[長长短]?整[數数型])$/,
  float: /^(f|fp|real|(ieee(754)?)?float(ing(point)?)?|浮[點点][數数型]?)$/,
  bcd: /^bcd$/,
};
/** The letters of Python's `struct`, in which a capital is unsigned. */
const STRUCT = { int16: /h/i, int32: /[il]/i, int64: /q/i, float16: /e/, float32: /f/, float64: /d/ };
const BYTES = { high: /^(msb|hi|high|upper)(byte)?$/, low: /^(lsb|lo|low|lower)(byte)?$/ };
const UNSIZED = /^((un)?signed|u?int|(un|)(signed)?int(eger)?|([有無无]符?[號号])?(整?[數数型])?)$/;

export const readType = cached((cell): StatedType | undefined => {
  // The size may stand before or after the type: "4 bytes (float)", "float (2 registers)".
  const term = termOf(cell)
    .replace(/(?<=(?:16|32|64|float).{0,14}) ?\(\d (?:reg|word)\w*\)$/i, '')
    .replace(/^\d+[ -]?(?:byte|word|reg|bit)\w* ?\((.+)\)$/i, '$1');
  const [, end, letter = ''] = /^([<>!])(\w)$/.exec(term) ?? [];
  const packed =
    end && TYPES.find((type) => type === `${/[A-Z]/.test(letter) ? 'u' : ''}${lookUp(STRUCT, letter) ?? ''}`);
  if (packed) return { type: packed, order: end === '<' ? 'DCBA' : 'ABCD' };

  const key = keyOf(term);
  const byte = key.endsWith('byte') && lookUp(BYTES, key);
  if (byte) return { type: 'uint8', part: byte };
  const length = /^(?:string|str|ascii|utf8|chars?|字串|字符串)(\d{1,3})(?:bytes?|chars?)?$/.exec(key)?.[1];
  if (length) return { type: 'string', length: Number(length) };
  if (/^bits(16|32)$/i.test(term)) return readPlain(`uint${term.slice(4)}`);
  const part = /^(?:bool\w* \(?)?bits? ?(\d\d?(?:(?:-|~|\.\.)\d\d?)?)\)?$/i.exec(term)?.[1];
  if (part) return { type: 'bit', part };
  if (/^([2-79]|1[0-5])bits?$/.test(key)) return { type: 'bits', length: parseInt(key) };
  // "WORD[2]" and "INT*4" are arrays, whatever their letters and digits would spell.
  if (/[[*×] ?\d/.test(term) || key.length > 32) return undefined;
  return readPlain(key) ?? readCompound(key, term);
});

function readPlain(key: string): StatedType | undefined {
  const named = TYPES.find((type) => type === key) ?? lookUp(NAMES, key);
  if (named) return { type: named, isUnsized: UNSIZED.test(key) };
  const [written = '', size] = /(8|16|32|64)(?:bits?|位元?|t$)?/.exec(key) ?? [];
  const kind = size && lookUp(KINDS, key.replace(written, ''));
  const type = kind && TYPES.find((candidate) => candidate === `${kind}${size}`);
  return type ? { type } : undefined;
}

/** A type and its byte order, such as `floatsw`, or two names for one type, such as "WORD (uint16)". */
function readCompound(key: string, term: string): StatedType | undefined {
  for (let cut = key.length - 1; cut > 1; cut--) {
    const head = readPlain(key.slice(0, cut));
    if (!head) continue;
    const tail = key.slice(cut);
    if (term.includes('(') && readPlain(tail)?.type === head.type) return { type: head.type };
    const byte = lookUp(BYTES, tail);
    if (byte && head.type.endsWith('int8')) return { type: head.type, part: byte };
    // ESPHome ends a type with _R for "low word first".
    const order = /_r$/i.test(term) && tail === 'r' ? 'CDAB' : /^\d/.test(tail) ? undefined : readOrder(tail);
    if (order && head.type.endsWith('int8')) return { type: head.type, part: order === 'DCBA' ? 'high' : 'low' };
    if (order) return { ...head, order };
  }
  return undefined;
}

export type Sign = 'int' | 'uint';

const UNSIGNED = /\b(?:un|not )signed\b|\buint(?:16|32)|[無无]符?[號号]|不[帶带]符[號号]/i;
const SIGNED =
  /(?<!not )\bsigned\b|\bs?int(?:16|32)|(?:two|2)['’]?s complement|(?<!不)[有帶带]符[號号]|有號|[補补][碼码數]/i;

export function signInText(words: string): Sign | undefined {
  return SIGNED.test(words) === UNSIGNED.test(words) ? undefined : SIGNED.test(words) ? 'int' : 'uint';
}

/** How many registers words such as "16 registers" or "10 characters" speak of. */
export function widthInText(words: string): number | undefined {
  const [, count, registers] =
    /(?:^|[(,;] ?)(\d{1,3}) ?(?:(regist(?:ers?|ros|res|ri)\b|regs?\b|words\b|[個个]?(?:寄存|暫存)器)|chars\b|ch?ara[ct]t[eè]r|zeichen)/i.exec(
      words,
    ) ?? [];
  return count === undefined ? undefined : Math.ceil(Number(count) / (registers ? 1 : 2));
}

/** A cell of a column such as "Signed". */
export function readSign(cell: string, heading = ''): Sign | undefined {
  const short = lookUp({ int: /^(s|±|\+\/-|有)$/i, uint: /^(u|\+|[無无])$/i }, termOf(cell));
  const isYes = readYes(cell);
  if (isYes === undefined) return short ?? signInText(cell);
  return isYes === (signInText(heading) === 'uint') ? 'uint' : 'int';
}

export function readYes(cell: string): boolean | undefined {
  const word = lookUp({ yes: /^(y|yes|ja|true|1|x|[是✓✔√])$/i, no: /^(n|no|nein|false|0|否)$/i }, termOf(cell));
  return word && word === 'yes';
}
