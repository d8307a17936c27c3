import { MAX_TERM_LENGTH } from '../limits';

const MAX_CACHED = 2000;
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u2060\ufeff]|[^\P{Cc}\s]/gu;

/** Keeps the latest results, since a column repeats a few texts. */
export function cached<Result>(read: (cell: string) => Result): (cell: string) => Result {
  const results = new Map<string, Result>();
  return (cell) => {
    const known = results.get(cell);
    if (known !== undefined || results.has(cell)) return known as Result;
    if (results.size > MAX_CACHED) results.clear();
    const result = read(cell);
    results.set(cell, result);
    return result;
  };
}

/** Trims a cell, and makes each run of white space one space or one line break. */
export function tidy(cell: string): string {
  if (!/[^ -~]|^ | $| {2}/.test(cell)) return cell;
  return cell
    .replace(INVISIBLE, '')
    .trim()
    .replace(/\s{2,}|[^\S ]/g, (run) => (run.includes('\n') ? '\n' : ' '));
}

export function oneLine(cell: string): string {
  return cell.replaceAll('\n', ' ');
}

/** Full-width characters and typographic dashes become ASCII. NFKC would spoil m² and ℃. */
export function toAscii(cell: string): string {
  if (!/[^ -~]/.test(cell)) return cell;
  return cell
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u2010-\u2015\u2212]/g, '-');
}

/** A short cell, ready for a pattern, without the `'…` or `="…"` that keeps it text in a spreadsheet. */
export function termOf(cell: string): string {
  if (cell.length > MAX_TERM_LENGTH) return '…';
  return /[^ -~]|^['=]/.test(cell) ? toAscii(oneLine(cell)).replace(/^'|^="(.*)"$/, '$1') : cell;
}

/** Only the letters and digits, in lower case, so that spelling with spaces, dots or underscores doesn't matter. */
export function keyOf(cell: string): string {
  return termOf(cell)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Empty, or one of the ways to write "nothing here". */
export function isNothing(cell: string): boolean {
  return cell === '' || (cell.length < 6 && /^(?:-*|[/\\]|n\/a|n\.a\.|na|none|null|無|无)$/i.test(termOf(cell)));
}

/** Too many words for a term such as a unit. */
export function isSentence(cell: string): boolean {
  return cell.split(' ').length > 5;
}

/** The first key whose pattern matches. */
export function lookUp<Key extends string>(patterns: Partial<Record<Key, RegExp>>, term: string): Key | undefined {
  for (const key in patterns) if (patterns[key]?.test(term)) return key;
  return undefined;
}

/** The part of the items that pass, from 0 to 1. */
export function shareOf<Item>(items: readonly Item[], passes: (item: Item) => unknown): number {
  return items.filter(passes).length / (items.length || 1);
}
