// Puts what the user typed in place of the file's cells.
import { tidy } from './cells/text';
import { filled, type Row } from './files/sheet';
import { MAX_COLUMNS } from './limits';
import type { Report } from './report';

/** Applies each `cell:<row>:<column>`, or each `cells:<row>:<column>`, which is for all equal cells of that column. */
export function mend(rows: Row[], kind: 'cell' | 'cells', report: Report): void {
  for (const id of Object.keys(report.answers)) {
    const [, prefix, number, place] = /^(cells?):(\d+):([1-9]\d*)$/.exec(id) ?? [];
    const named = prefix === kind ? rows.find((row) => row.number === Number(number)) : undefined;
    const column = Number(place);
    if (!named || column > MAX_COLUMNS) continue;
    const old = named.cells[column - 1] ?? '';
    const isAlike = (row: Row): boolean => filled(row).length > 1 && (row.cells[column - 1] ?? '') === old;
    for (const row of kind === 'cell' ? [named] : rows.filter(isAlike)) {
      row.cells = Array.from({ length: Math.max(column, row.cells.length) }, (_, index) => row.cells[index] ?? '');
      row.cells[column - 1] = tidy(report.given(id) ?? '');
      if (row === named && row.mark === 'broken') row.mark = undefined;
    }
  }
}
