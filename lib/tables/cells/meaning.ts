// Cells that say how a value may be used, and what its numbers stand for.
import type { Access, Names } from '../../registers/field';
import { cached, keyOf, lookUp, toAscii } from './text';

const ACCESS: Record<Access, RegExp> = {
  'read-write': /^(rw|wr|rw[pc]|rwro|readwrite|writeread|readandwrite|可?[讀读]可?[寫写]|lesenschreiben)$/,
  read: /^(ro?[¹²³]?|read(only)?|[只唯可]?[讀读]|lesen)$/,
  write: /^(wo?|write(only)?|[只唯可]?[寫写]|schreiben)$/,
};

export const readAccess = cached((cell) => lookUp(ACCESS, keyOf(/\((r?\/?w?)\)$/i.exec(cell)?.[1] ?? cell)));

const TIMES_OF_DAY = /\d:\d\d ?(?:\.{2,3}|[-~–…]|to) ?\d\d?:\d\d/;
const PAIR_START = /(?:^|[\s;,|、])(bit ?|b)?(-?\d{1,10}|0x[\da-f]{1,8})(?: ?[=:] ?| - (?=\p{L}))/giu;

/** Reads "0=Off; 1=On" as labels, and "Bit 0: overheated, Bit 1: ..." as flags. */
export function readNames(cell: string, fewest = 2): { labels?: Names; flags?: Names } | undefined {
  if (!/[=:＝：–-]/.test(cell) || TIMES_OF_DAY.test(cell)) return undefined;
  // "Mode (0=Off; 1=On)" has its list in brackets, and JSON has its list in braces.
  const words = toAscii(cell)
    .replace(/^\{(.*)\}$/s, (_, list: string) => list.replace(/["']/g, ''))
    .replace(/^[^(=:]*\((\w+ ?[=:].*)\)\.?$/s, '$1');
  const starts = [...words.matchAll(PAIR_START)];
  const pairs = starts.map((start, index): [string, string] => [
    String(Number(start[2])),
    words.slice(start.index + start[0].length, starts[index + 1]?.index).replace(/^\s+|[\s;,|、。.●•]{1,9}$/g, ''),
  ]);
  const names = Object.fromEntries(pairs);
  const bits = starts.filter((start) => start[1]).length;
  // "0 = 4 mA, 4095 = 20 mA" and "0: off, 1-255: seconds" describe a quantity. In "1=up;read7=auto" a pair was missed.
  const isQuantity = pairs.some(
    ([, name]) => name === '' || /^-?[\d.]+ ?(m?[AV]|%|°C)$|\d ?[-~/] ?\d+ ?[:=]|;\p{L}+\d+=/u.test(name),
  );
  if (pairs.length < fewest || isQuantity || Object.keys(names).length < pairs.length) return undefined;
  if (bits === 0) return { labels: names };
  return bits === pairs.length ? { flags: names } : undefined;
}
