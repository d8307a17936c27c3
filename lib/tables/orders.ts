import { ORDERS, type Order } from '../registers/field';
import { keyOf } from './cells';

const SPELLINGS: Record<Order, RegExp> = {
  ABCD: /^(ab|abcd|abcdefgh|1234|be|big(endian)?|(high|hi|ms)(word|byte)?first|ms[wb]first|大端(模式|序)?|高(字|位|字組|字节|位元組)在前)$/,
  CDAB: /^(cdab|ghefcdab|3412|(bigendian)?words?swap(ped)?|swap(ped)?words?|(lo|low)wordfirst|lswfirst|低字組?在前)$/,
  BADC: /^(ba|badc|badcfehg|2143|(bigendian)?bytes?swap(ped)?|swap(ped)?bytes?)$/,
  DCBA: /^(dcba|hgfedcba|4321|le|little(endian)?|小端(模式|序)?)$/,
};

export function readOrder(cell: string, heading = ''): Order | undefined {
  const key = keyOf(cell);
  const order = ORDERS.find((candidate) => SPELLINGS[candidate].test(key));
  // A little-endian word order says nothing of the bytes inside a word.
  const isAboutWords = /^(word|字組?(順序|顺序|序))/.test(keyOf(heading));
  return isAboutWords && /^(le|little|小端)/.test(key) ? 'CDAB' : order;
}
