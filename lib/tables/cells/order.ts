import type { Order } from '../../registers/field';
import { cached, keyOf, lookUp, toAscii } from './text';

const SPELLINGS: Record<Order, RegExp> = {
  ABCD: /^(ab|abcd|abcdefgh|1234|be|big(endian)?|(high|hi|ms)(word|byte)?first|ms[wb]first|hwlw|msblsb|大端(模式|序)?|高(字|位|字組|字节|位元組)在前)$/,
  CDAB: /^(cdab|ghefcdab|3412|sw|(bigendian)?words?swap(ped)?|swap(ped)?words?|(lo|low)wordfirst|lswfirst|lwhw|低字組?在前)$/,
  BADC: /^(ba|badc|badcfehg|2143|sb|(bigendian)?bytes?swap(ped)?|swap(ped)?bytes?)$/,
  DCBA: /^(dcba|hgfedcba|4321|le|little(endian)?|小端(模式|序)?)$/,
};

/** A cell that is nothing but an order. */
export function readOrder(cell: string, heading = ''): Order | undefined {
  const key = keyOf(cell);
  // A little-endian word order says nothing of the bytes inside a word.
  return /^(word|字組?[順顺]?序)/.test(keyOf(heading)) && /^(le|little|小端)/.test(key)
    ? 'CDAB'
    : lookUp(SPELLINGS, key);
}

/** The first that matches wins. */
const IN_TEXT: Record<Order, RegExp> = {
  DCBA: /\bdc[ -]?ba\b|low word first.{1,6}low byte first/,
  CDAB: /\b(?:cd[ -]?ab\b|(?:low?[ -]?(?:word|register)|lsw) first|(?:high[ -]?(?:word|register)|msw) last|words?[ -]?swap|swap(?:ped)? words?)|低(?:位?字組?|16位元?)在?前|高(?:位?字組?|16位元?)在?[後后]/,
  BADC: /\b(?:ba[ -]?dc\b|bytes?[ -]?swap|swap(?:ped)? bytes?)/,
  ABCD: /\b(?:ab[ -]?cd\b|(?:high[ -]?(?:word|register|byte)|ms[wb]) first|big[ -]?endian)|大端|高.{1,3}在前/,
};
/** Vendors write these for more than one order. */
const HINTS = {
  CDAB: /低位元?在?前|高位元?在?[後后]|先低[後后]高|低前高[後后]|\blow first|^low word\b.{0,20}high word|least.significant.{0,12}first/,
  DCBA: /little[ -]?endian|小端|\b(?:low[ -]?byte|lsb) first|低(?:位?字[節节]|位元組)在?前/,
};
const VAGUE =
  /endian|\bswapped|\b(?:byte|word) order|\b(?:reversed?|inverse) (?:order|float|long|word)|字[節节]?[順顺]?序|高低[位字]/;
const CONDITION =
  /\b(?:no|not|never|without|if|when|unless|except|or|mid(?:dle)?|mixed)\b|n't|[不若如或非]|除外|(?:\b[a-d]{4}\b.*){2}/;

/** What free text says of the order. */
export const orderInText = cached((cell): { order?: Order; isSure: boolean } | undefined => {
  const words = toAscii(cell).toLowerCase();
  // A frame's checksum has an order of its own.
  if (/\bcrc/.test(words) && !/32|float|word/.test(words)) return undefined;
  const [stated, hint] = [lookUp(IN_TEXT, words), lookUp(HINTS, words)];
  if (!stated && !hint) return VAGUE.test(words) ? { isSure: false } : undefined;
  return CONDITION.test(words) ? { isSure: false } : { order: stated ?? hint, isSure: !hint || stated === 'DCBA' };
});
