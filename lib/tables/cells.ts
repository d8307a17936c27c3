import { MAX_TERM_LENGTH } from './limits';

const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u2060\ufeff]|[^\P{Cc}\s]/gu;

/** Trims a cell, and makes each run of white space one space or one line break. */
export function tidy(cell: string): string {
  if (!/[^ -~]|^ | $| {2}/.test(cell)) return cell;
  return cell
    .replace(INVISIBLE, '')
    .trim()
    .replace(/\s{2,}|[^\S ]/g, (run) => (run.includes('\n') ? '\n' : ' '));
}

export function oneLine(cell: string): string {
  return cell.includes('\n') ? cell.replaceAll('\n', ' ') : cell;
}

/** Full-width characters and typographic dashes become ASCII. NFKC would spoil m² and ℃, and can be made slow. */
export function toAscii(cell: string): string {
  if (!/[^ -~]/.test(cell)) return cell;
  return cell
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u2010-\u2015\u2212]/g, '-');
}

/** A short cell, ready for a pattern, without the `'…` or `="…"` that keeps it text in a spreadsheet. */
export function termOf(cell: string): string {
  if (cell.length > MAX_TERM_LENGTH) return '…';
  if (!/[^ -~]|^['=]/.test(cell)) return cell;
  return toAscii(oneLine(cell)).replace(/^'|^="(.*)"$/, '$1');
}

/** Only the letters and digits, in lower case, so that spelling with spaces, dots or underscores doesn't matter. */
export function keyOf(cell: string): string {
  return termOf(cell)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Empty, or one of the ways to write "nothing here". */
export function isNothing(cell: string): boolean {
  return cell === '' || /^(?:-*|[/\\]|n\/a|n\.a\.|na|none|無|无)$/i.test(termOf(cell));
}

/** Undoes the export's guard: a leading apostrophe, after which `\uXXXX` stands for a character. */
export function unguard(cell: string): string {
  if (!cell.startsWith("'")) return cell;
  return cell.slice(1).replace(/\\u([0-9a-f]{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}
