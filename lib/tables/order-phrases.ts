import { ORDERS, type Order } from '../registers/field';
import { toAscii } from './cells';

/** What free text says of the byte order. */
export interface OrderPhrase {
  /** The likeliest reading; absent when the text gives a choice, a condition or no direction. */
  order?: Order;
  /** Vendors write "little endian" and 低位在前 for more than one order. */
  isCertain: boolean;
}

const HIGH = '(?:high(?:er)?|hi|upper|most[ -]significant)(?:[ -]order)?';
const LOW = '(?:low(?:er)?|lo|least[ -]significant)(?:[ -]order)?';

/** "Low word first" and "high word last", in both languages. */
function comesFirst(end: 'high' | 'low', part: string, letter: string, chinese: string): RegExp {
  const sides = [
    [HIGH, 'm', '高'],
    [LOW, 'l', '低'],
  ];
  const forms = (end === 'high' ? sides : sides.toReversed()).flatMap(([word, initial, han], index) => [
    `\\b(?:${word}[ -]?${part}|${initial}s${letter}) (?:is |comes |sent )?${index === 0 ? 'first' : 'last'}`,
    `${han}(?:${chinese})在?${index === 0 ? '前' : '[後后]'}`,
    ...(index === 0 ? [`先[傳传發发送]?${han}(?:${chinese})(?![節节元])`] : []),
  ]);
  return new RegExp(forms.join('|'));
}

const [WORD, HAN_WORD] = ['(?:word|register|16 bits)', '位?字組?|16位元?|位?(?:寄存器|暫存器)'];
const HAN_BYTE = '位?字[節节]|位元組|8位元?';
const HIGH_WORD = comesFirst('high', WORD, 'w', HAN_WORD);
const LOW_WORD = comesFirst('low', WORD, 'w', HAN_WORD);
const HIGH_BYTE = comesFirst('high', 'byte', 'b', `${HAN_BYTE}|位元?`);
const LOW_BYTE = comesFirst('low', 'byte', 'b', HAN_BYTE);
const LOW_END =
  /低位元?在?前|高位元?在?[後后]|先低[後后]高|低前高[後后]|\blow first|\b(?:lo|low)[ /-](?:hi|high) order/;
const WORD_SWAP =
  /\bwords?[ -]?(?:are )?(?:swap|revers)|\b(?:swap(?:ped)?|reversed?) words?|字組?(?:交[換换]|[對对][調调])/;
const BYTE_SWAP = /\bbytes?[ -]?(?:are )?swap|\bswap(?:ped)? bytes?|(?:字[節节]|位元組)(?:交[換换]|[對对][調调])/;
const BIG = /\bbig[ -]?endian|大端/;
const LITTLE = /\blittle[ -]?endian|小端/;
const LETTERS = /\b(?:ab[ -]?cd|cd[ -]?ab|ba[ -]?dc|dc[ -]?ba)\b/g;
const VAGUE =
  /endian|\bswapped|\b(?:byte|word) order|\b(?:reversed?|inverse) (?:order|float|long)|字[節节]?[順顺]?序|高低[位字]/;
const HEDGE =
  /\b(?:no|not|non|never|without|if|when|unless|except|or|mid(?:dle)?|mixed)\b|n't|[不若如或非]|[無无][需須须]|除外/;
/** Spares most cells all the other patterns. */
const HINT = /first|last|swap|revers|invers|endian|order|ab|ba|[前後后先端序換换調调低]/;

export function orderInText(cell: string): OrderPhrase | undefined {
  const content = toAscii(cell).toLowerCase();
  if (!HINT.test(content)) return undefined;
  const phrase = readPhrase(content);
  if (!phrase) return VAGUE.test(content) ? { isCertain: false } : undefined;
  // "Low word first; 0 if off" hedges something else.
  const clauses = content.split(/[;,.。\n]/, 50);
  const isHedged = clauses.some((clause) => HEDGE.test(clause) && readPhrase(clause));
  return isHedged || /^(?:if|when|unless)\b|^[若如當当]|\bexcept\b|除外/.test(content) ? { isCertain: false } : phrase;
}

function readPhrase(content: string): OrderPhrase | undefined {
  const has = (...patterns: RegExp[]): boolean => patterns.some((pattern) => pattern.test(content));
  const spelt = new Set(content.match(LETTERS)?.map((letters) => letters.replace(/[ -]/, '').toUpperCase()));
  if (spelt.size > 1) return { isCertain: false };
  if (spelt.size === 1) return { order: ORDERS.find((order) => spelt.has(order)), isCertain: true };

  const [lowWord, highWord] = [has(LOW_WORD, WORD_SWAP), has(HIGH_WORD)];
  const [lowByte, highByte] = [has(LOW_BYTE, BYTE_SWAP), has(HIGH_BYTE)];
  if ((lowWord && highWord) || (lowByte && highByte) || (has(BIG) && has(LITTLE))) return { isCertain: false };
  if (lowWord) return { order: lowByte ? 'DCBA' : 'CDAB', isCertain: lowByte || highByte || !has(LITTLE) };
  if (highWord) return { order: lowByte ? 'BADC' : 'ABCD', isCertain: lowByte || !has(LITTLE) };
  if (has(LOW_END)) return { order: 'CDAB', isCertain: false };
  if (has(LITTLE, LOW_BYTE)) return { order: 'DCBA', isCertain: false };
  if (lowByte) return { order: 'BADC', isCertain: true };
  return highByte || has(BIG) ? { order: 'ABCD', isCertain: true } : undefined;
}
