import { isBitTable } from '../registers/field';
import { cellOf, type Column, type Columns } from './columns';
import type { Entry } from './entries';
import type { Report } from './report';
import { readTables } from './tables';

/** Asks whether empty type and function cells are the lower part of merged ones, and if so fills them in. */
export function fillMerged(entries: Entry[], columns: Columns, report: Report): void {
  if (columns.isExport) return;
  fillDown(entries, columns.table, 'fillTable', report, () => true);
  // A coil needs no type.
  const needsType = (entry: Entry): boolean => {
    const named = readTables(cellOf(entry, columns.table), columns.table?.role === 'function');
    return !named?.every(isBitTable);
  };
  fillDown(entries, columns.type, 'fillType', report, needsType);
}

function fillDown(
  entries: Entry[],
  column: Column | undefined,
  id: 'fillTable' | 'fillType',
  report: Report,
  needsIt: (entry: Entry) => boolean,
): void {
  if (!column) return;
  let above = '';
  for (const entry of entries) {
    const cell = cellOf(entry, column);
    if (cell !== '' || !entry.continues) above = cell;
    else if (above !== '' && needsIt(entry) && report.ask(id, 'no', { row: entry.row }) === 'yes') {
      entry.cells[column.index] = above;
    }
  }
}
