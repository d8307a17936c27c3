// Sorts a section's rows into entries and the rest: titles, footnotes, reserved and damaged rows.
import type { Table } from '../../registers/field';
import { text, type TextKey } from '../../text';
import { orderInText } from '../cells/order';
import { mentionsScale } from '../cells/scale';
import { tablesInTitle } from '../cells/table';
import { isNothing, keyOf, oneLine, termOf } from '../cells/text';
import { filled, type Row } from '../files/sheet';
import { NUMBER_ROLES, type Entry, type Source } from './source';
import { noteOf } from './titles';

const RESERVED = /^(reserved?\d*|reserviert|notused|unused|spare|pad|保留|預留|预留|未使用|備用|备用)$/;
/** A spreadsheet's last row, where the address is a sum. */
const TOTAL = /^(total|sum|[合總总][計计]):?$/i;
const FILLED_ROLES = { fillTable: ['table'], fillType: ['type'], fillScale: ['scale', 'remarks'] } as const;

export function findEntries(source: Source, titles: Map<Row, Table | undefined>): void {
  const { rows } = source.section;
  const [byHeading, other] = tablesInTitle(source.heading('address'));
  rows.forEach((row, index) => {
    const titled = (other ? undefined : byHeading) ?? titles.get(row);
    const entry = { number: row.number, name: nameOf(row, source), cells: cellsOf(row, source), titled, named: [] };
    const [value, note] = [source.cell(row, 'labels'), noteOf(row)];
    const fault = faultOf(row, entry, source);
    if (fault === 'import.noAddress' && entry.name !== '' && /^\d+$/.test(value)) {
      source.entries.at(-1)?.named.push([value, entry.name]);
    } else if (note !== '' && row.mark !== 'broken') {
      const isUnderstood =
        tablesInTitle(note).length > 0 || isTwin(note, rows[index - 1], rows[index + 1]) || orderInText(note);
      if (!isUnderstood) source.report.note({ ...entry, name: note }, 'unused', text(fault ?? 'import.noName'));
    } else if (fault) {
      source.report.note(entry, fault === 'import.reserved' ? 'unused' : 'skipped', text(fault));
    } else source.entries.push(entry);
  });
  for (const id of ['fillTable', 'fillType', 'fillScale'] as const) fillMerged(source, id);
}

function nameOf(row: Row, source: Source): string {
  const [column] = source.columns('name');
  if (!column) return source.cell(row, 'address');
  // In a map of our own, "N/A" is a name like any other.
  if (source.style.isExport) return row.cells[column.index] ?? '';
  return oneLine(source.cell(row, 'name') || source.cell(row, 'description'));
}

/** A remark in the last column is still whole when its commas were left unquoted. */
function cellsOf({ cells }: Row, source: Source): string[] {
  const last = source.section.headings.length - 1;
  const tail = cells.slice(last).filter(Boolean);
  const isRemark = source.columns('remarks', 'description').some(({ index }) => index === last);
  return isRemark && !/^\d+$/.test(tail[0] ?? '') ? [...cells.slice(0, last), tail.join(', ')] : [...cells];
}

/** Copying can put 40347 and 30347, which share a cell in print, on two rows. */
function isTwin(note: string, ...neighbors: (Row | undefined)[]): boolean {
  return (
    /^[34]\d{4,5}$/.test(note) && neighbors.some((row) => row?.cells.some((cell) => cell.slice(1) === note.slice(1)))
  );
}

function faultOf(row: Row, { name, cells }: Entry, source: Source): TextKey | undefined {
  const [type, width] = [source.cell(row, 'type'), source.section.headings.length];
  if (row.mark === 'broken') return 'import.openQuote';
  if (source.cell(row, 'address') === '') return 'import.noAddress';
  if (!source.style.isExport && (RESERVED.test(keyOf(name)) || RESERVED.test(keyOf(type)))) return 'import.reserved';
  if (source.sheet.format === 'commas' && width > 0 && isShifted(cells, width, source)) return 'import.extraCells';
  if (TOTAL.test(name) && type === '' && filled(row).length < width) return 'import.noType';
  return name === '' ? 'import.noName' : undefined;
}

/** An unquoted 1,5 is cut in two, and moves the cells after it. */
function isShifted(cells: string[], width: number, source: Source): boolean {
  if (cells.slice(width).some(Boolean)) return true;
  if (cells.length <= width && !/^\d$/.test(source.cell({ cells }, 'unit'))) return false;
  return source.columns(...NUMBER_ROLES).some(({ index }) => /^-?\d+,\d+$/.test(cells.slice(index, index + 2).join()));
}

/** Outside a workbook, a merged cell is saved as its first row, with empty cells below. */
function fillMerged(source: Source, id: keyof typeof FILLED_ROLES): void {
  const { entries, report, style } = source;
  const columns = source.columns(...FILLED_ROLES[id]);
  for (const { index, role } of columns) {
    const isWorthFilling = (cell = ''): boolean =>
      role === 'remarks' ? mentionsScale(termOf(cell)) : !isNothing(cell) && (role !== 'scale' || cell !== '1');
    const above = (at: number): string | undefined => entries[at - 1]?.cells[index];
    // A column that writes a value twice in a row has no merged cells.
    const isOpen =
      !style.hasNoMerges && !entries.some(({ cells }, at) => cells[index] === above(at) && isWorthFilling(above(at)));
    entries.forEach(({ cells, name, number }, at) => {
      const mayBeMerged = entries[at - 1]?.number === number - 1 && columns.every((column) => !cells[column.index]);
      if (mayBeMerged && isWorthFilling(above(at)) && report.choose(id, 'no', isOpen && name) === 'yes')
        cells[index] = above(at) ?? '';
    });
  }
}
