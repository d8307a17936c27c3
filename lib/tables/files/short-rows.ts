// Copying drops the cells that were merged with those above, so a short row's cells may stand too far to the left.
import { looksLikeAddress } from '../cells/address';
import { isNothing } from '../cells/text';
import { FITS } from '../guess/contents';
import { headerScore, readHeading } from '../guess/headings';
import type { Row } from './sheet';

type Test = ((cell: string) => unknown) | undefined;

const MOST_MISSING = 3;
const MOST_COLUMNS = 30;

/** Marks a short row whose cells don't fit their headings, and puts the missing cells in where that makes them fit. */
export function alignShortRows(rows: Row[]): void {
  let tests: Test[] = [];
  for (const row of rows) {
    const { cells, mark } = row;
    const missing = tests.length - cells.length;
    if (mark === 'header' || (cells.length <= MOST_COLUMNS && headerScore(cells) > 1)) {
      tests = cells.slice(0, MOST_COLUMNS).map((heading) => FITS[readHeading(heading)?.role ?? 'other']);
    } else if (!mark && missing > 0 && missing <= MOST_MISSING && cells.length > 2 && cells.some(looksLikeAddress)) {
      const scoreOf = (way: string[]): number =>
        way.reduce((sum, cell, at) => sum + (isNothing(cell) || !tests[at] ? 0 : tests[at](cell) ? 1 : -2), 0);
      if (cells.every((cell, at) => isNothing(cell) || (tests[at]?.(cell) ?? !tests[at]))) continue;
      const ways = cells.map((_, at) => cells.toSpliced(at, 0, ...new Array<string>(missing).fill('')));
      const [best] = ways.sort((a, b) => scoreOf(b) - scoreOf(a));
      if (best && scoreOf(best) > scoreOf(cells) + 2) Object.assign(row, { cells: best, mark: 'moved' });
      else row.mark = 'short';
    }
  }
}
