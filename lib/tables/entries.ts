import { quote, text, type Text } from '../text';
import type { Table } from '../registers/field';
import { isTwin } from './addresses';
import { isNothing, keyOf, oneLine, unguard } from './cells';
import { cellOf, type Columns } from './columns';
import { headerScore } from './headings';
import type { Place, Report } from './report';
import type { Row, Sheet } from './rows';
import { statesOrder } from './table-notes';
import { tableInTitle } from './tables';

/** A row that is meant to be a field. */
export interface Entry extends Place {
  cells: string[];
  /** The table named by the nearest title above. */
  section: Table | undefined;
  /** No title or other stray row parts it from the entry before, so a merged cell could span both. */
  continues: boolean;
}

/** Looking for a header is the dearest thing done to a row, and no real table has this many stray ones. */
const MAX_HEADER_CHECKS = 200;
/** A spreadsheet's last row, where the address is a sum. */
const TOTAL = /^(total|sum|[合總总][計计]):?$/i;
const RESERVED = /^(reserved?|notused|unused|spare|保留|預留|预留|未使用|備用|备用)$/;

/** Sorts the rows below the header into entries and the rest: section titles, repeated headers, footnotes. */
export function findEntries(sheet: Sheet, columns: Columns, report: Report): { entries: Entry[]; notes: Row[] } {
  const notes = [...sheet.titles];
  const entries: Entry[] = [];
  let section = sheet.titles.map(titleTable).findLast((table) => table !== undefined);
  let continues = false;
  let headerChecks = 0;

  for (const row of joinTwins(sheet.body, columns)) {
    const given = oneLine(cellOf(row, columns.name));
    const place = { row: row.number, name: columns.isOwn ? unguard(given) : given };
    const addresses = columns.addresses.map((column) => cellOf(row, column));
    const isNumbered = addresses.some((cell) => /^\W{0,2}[\d０-９]|^[\da-f]{2,4}h?$/i.test(cell));

    if (!isNumbered && !row.isBroken) {
      if (row.cells.every((cell, index) => cell === (sheet.header.cells[index] ?? ''))) continue;
      if (headerChecks++ < MAX_HEADER_CHECKS && headerScore(row.cells) > 2) {
        report.warn(text('import.secondTable', { row: row.number }));
        break;
      }
      const table = titleTable(row);
      if (table || filled(row).length === 1 || addresses.every(isNothing)) {
        const isNote = table !== undefined || (filled(row).length === 1 && statesOrder(row));
        if (table) section = table;
        if (isNote) notes.push(row);
        else report.skipRow({ ...place, name: place.name || (filled(row)[0] ?? '') }, text('import.noAddress'));
        continues = false;
        continue;
      }
    }

    const cells = withWholeRemark(row, sheet, columns);
    const fault = faultOf({ number: row.number, cells, isBroken: row.isBroken }, place.name, sheet, columns);
    if (fault) {
      const warning = report.skipRow(place, fault);
      report.firstSkip ??= warning;
    } else {
      entries.push({ row: row.number, name: place.name, cells, section, continues });
      continues = true;
    }
  }
  return { entries, notes };
}

function filled(row: Row): string[] {
  return row.cells.filter((cell) => cell !== '');
}

function titleTable(row: Row): Table | undefined {
  const [title, other] = filled(row);
  return title !== undefined && other === undefined ? tableInTitle(title) : undefined;
}

/** Copying can put `40347` and `30347`, which share a cell in print, on two rows. */
function joinTwins(rows: Row[], { addresses }: Columns): Row[] {
  return rows.flatMap((row, index) => {
    const column = filled(row).length === 1 ? addresses.find((c) => cellOf(row, c) !== '') : undefined;
    const twin =
      column &&
      [rows[index - 1], rows[index + 1]].find(
        (other) => other && filled(other).length > 1 && isTwin(cellOf(row, column), cellOf(other, column)),
      );
    if (!twin) return [row];
    twin.cells[column.index] = `${cellOf(twin, column)} ${cellOf(row, column)}`;
    return [];
  });
}

/** A remark in the last column is still whole when its commas were left unquoted. */
function withWholeRemark({ cells }: Row, { header, delimiter }: Sheet, { notes }: Columns): string[] {
  const last = header.cells.length - 1;
  if (cells.length <= last + 1 || !notes.some(({ index }) => index === last)) return cells;
  const tail = cells.slice(last).filter((cell) => cell !== '');
  // Digits on both sides may be one number, or the overflow of a number that was cut in two further left.
  if (/^\d+$/.test(tail[0] ?? '') || tail.slice(1).some((cell) => /^\d/.test(cell))) return cells;
  return [...cells.slice(0, last), tail.join(`${delimiter} `)];
}

function faultOf(row: Row, name: string, { header, delimiter }: Sheet, columns: Columns): Text | undefined {
  if (row.isBroken) return text('import.openQuote');
  if (delimiter === ',' || delimiter === ';') {
    const isCutInTwo = [columns.scale, columns.offset].some(
      (column) => column && /^-?\d+,\d+$/.test(row.cells.slice(column.index, column.index + 2).join(delimiter)),
    );
    const extra = row.cells.slice(header.cells.length);
    const isUnitANumber = !columns.isOwn && /^\d+$/.test(cellOf(row, columns.unit));
    if (extra.some((cell) => cell !== '') || (isCutInTwo && (extra.length > 0 || isUnitANumber))) {
      return text('import.extraCells', { delimiter: quote(delimiter) });
    }
  }
  if (name === '' || (!columns.isOwn && /^-+$/.test(name))) return text('import.noName');
  if (TOTAL.test(name) && columns.type && cellOf(row, columns.type) === '') return text('import.noType');
  return !columns.isOwn && RESERVED.test(keyOf(name)) ? text('import.reserved') : undefined;
}
