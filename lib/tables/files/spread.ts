// Puts the words of one line into the columns of a header.
import { isNothing } from '../cells/text';
import { FITS } from '../guess/contents';
import type { Heading } from '../guess/headings';

export interface Piece {
  text: string;
  start: number;
  end: number;
}

export type Column = Piece & { role: Heading | undefined; fits: (cell: string) => unknown };

/** A way to spread words over columns. `start` is the first word of the last column. */
interface Way {
  score: number;
  start: number;
  before?: Way;
}

/** How many words a cell may have that is not free text. */
const TERM_LENGTHS = [1, 2, 3];
const FREE_TEXT: Heading[] = ['name', 'subject', 'description', 'remarks', 'labels'];

export const textsOf = (pieces: Piece[]): string[] => pieces.map(({ text }) => text);
export const isText = (role?: Heading): boolean => !role || FREE_TEXT.includes(role);
const isNeeded = ({ role }: Column): boolean => role === 'name' || role === 'address';

/** Gives each column a run of the words, or none, so that the runs fit their columns best. */
export function spread(words: Piece[], columns: Column[], hasGaps: boolean): string[] {
  // One long number fits a column as well as another, and the result for it is then known.
  const texts = words.map(({ text }) => (/^[1-9]\d{3,}$/.test(text) ? '1000' : text));
  const runs = texts.map((_, start) => TERM_LENGTHS.map((count) => texts.slice(start, start + count)));
  // best[n] is the best way to spread the first n words over the columns so far.
  let best: Way[] = [{ score: 0, start: 0 }];
  for (const column of columns) {
    const isFree = isText(column.role);
    const next: Way[] = [];
    for (let end = 0; end <= words.length; end++) {
      let way: Way = { score: -Infinity, start: end };
      for (let start = 0, before = best[0]; before && start <= end; before = best[++start]) {
        const count = end - start;
        const run = isFree || count === 0 || count > TERM_LENGTHS.length ? undefined : runs[start]?.[count - 1];
        const own = run ? fit(run, column) : count === 0 ? -2 * Number(isNeeded(column)) : isFree ? 1 : -2 * count;
        const score = before.score + own + (hasGaps ? placing(words.slice(start, end), column) : 0);
        if (score >= way.score) way = { score, start, before };
      }
      next.push(way);
    }
    best = next;
  }
  const cells: string[] = [];
  for (let way = best.at(-1), end = words.length; way?.before; end = way.start, way = way.before)
    cells.unshift(textsOf(words.slice(way.start, end)).join(' '));
  return cells;
}

function fit(run: string[], { role, fits }: Column): number {
  const first = run[0] ?? '';
  if (run.length === 1 && isNothing(first)) return 2;
  // Most runs are ruled out by their single words, which have been tried before.
  const isFit = (role === 'range' || fits(first) || fits(run.at(-1) ?? '')) && fits(run.join(' '));
  if (role === 'unit') return run.length === 1 || isFit ? 1.5 : -run.length;
  if (!role || !FITS[role]) return run.length === 1 ? 1.5 : -run.length;
  if (!isFit) return -2 * run.length;
  // "unsigned long" is one type, but "0.1 V" and "40001 2" are more likely two cells.
  return role === 'type' || role === 'range' ? 1.5 + 2 * run.length : 4 - run.length;
}

/** Where the text keeps its layout, a cell stands under its heading and has no wide gap inside. */
function placing(run: Piece[], column: Column): number {
  const [first, last] = [run[0], run.at(-1)];
  if (!first || !last) return 0;
  const gaps = run.filter((word, index) => word.start - (run[index - 1]?.end ?? word.start) > 1).length;
  return (first.start === column.start ? 2 : first.start < column.end && last.end > column.start ? 1 : 0) - 4 * gaps;
}
