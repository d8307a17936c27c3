// Sorts a section's rows into entries and the rest: titles, footnotes, reserved and damaged rows.
import type { Table } from '../../registers/field';
import { text, type TextKey } from '../../text';
import { looksLikeAddress } from '../cells/address';
import { orderInText } from '../cells/order';
import { mentionsScale } from '../cells/scale';
import { tablesInTitle } from '../cells/table';
import { isNothing, keyOf, oneLine, termOf } from '../cells/text';
import type { Row } from '../files/sheet';
import type { Column } from '../guess/columns';
import { Entry } from './entry';
import type { Source } from './source';
import { noteOf } from './titles';

const RESERVED = /^(reserved?\d*|reserviert|notused|unused|spare|pad|保留|預留|预留|未使用|備用|备用)$/;
/** A spreadsheet's last row, where the address is a sum. */
const TOTAL = /^(total|sum|[合總总][計计]):?$/i;
const NUMBER_ROLES = ['scale', 'offset', 'min', 'max', 'invalid'] as const;
const FILLED_ROLES = { fillTable: ['table'], fillType: ['type'], fillScale: ['scale', 'remarks'] } as const;

export function findEntries(source: Source, titles: Map<Row, Table | undefined>): Entry[] {
  const entries: Entry[] = [];
  const named = tablesInTitle(source.heading('address'));
  const byHeading = named.length === 1 ? named[0] : undefined;
  const { rows } = source.section;
  for (const [index, row] of rows.entries()) {
    const written = new Entry(source, row.number, cellsOf(row, source), byHeading ?? titles.get(row));
    const entry = completed(written, entries.at(-1));
    if (row.mark === 'short' || row.mark === 'moved') entry.warn(`import.${row.mark}`);
    const [value, note] = [entry.cell('labels'), noteOf(row)];
    const fault = row.mark === 'broken' ? 'import.openQuote' : faultOf(entry);
    if (fault === 'import.noAddress' && entry.name !== '' && /^\d+$/.test(value)) {
      entries.at(-1)?.named.push([value, entry.name]);
    } else if (note !== '' && row.mark !== 'broken') {
      // Copying can put 40347 and 30347, which share a cell in print, on two rows.
      const isTwin = /^4\d{4,5}$/.test(note) && rows[index + 1]?.cells.includes(`3${note.slice(1)}`) === true;
      const isUnderstood = isTwin || tablesInTitle(note).length > 0 || orderInText(note);
      if (!isUnderstood)
        source.report.note({ number: row.number, name: note }, 'unused', text(fault ?? 'import.noName'));
    } else if (fault) source.report.note(entry, fault === 'import.reserved' ? 'unused' : 'skipped', text(fault));
    else entries.push(entry);
  }
  for (const id of ['fillTable', 'fillType', 'fillScale'] as const) fillMerged(entries, source, id);
  return source.columns.otherAddress.length > 0 ? entries.flatMap(perAddressColumn) : entries;
}

/** A bit with no address belongs to the register above it. A value with a type and no name is called by its address. */
function completed(entry: Entry, above: Entry | undefined): Entry {
  const address = entry.cell('address');
  if (address === '' && above && entry.name !== '' && entry.cell('bit') !== '' && entry.source.columns.address[0]) {
    for (const { index } of [...entry.source.columns.address, ...entry.source.columns.table])
      entry.cells[index] ||= above.cells[index] ?? '';
  }
  if (entry.name !== '' || !looksLikeAddress(address) || !entry.type) return entry;
  entry.report.note(entry, 'renamed', text('import.namedByAddress'));
  return entry.copy({}, address);
}

/** Columns such as "L1", "L2" and "L3" each hold the address of a value. Their headings tell the values apart. */
function perAddressColumn(entry: Entry): Entry[] {
  const { address, otherAddress } = entry.source.columns;
  return [...address.slice(0, 1), ...otherAddress]
    .filter(({ index }) => !isNothing(entry.cells[index] ?? ''))
    .map(({ index, heading }) =>
      entry.copy({ address: entry.cells[index] }, oneLine(`${entry.name} ${heading}`).trim()),
    );
}

/** A cell past the last heading, in a column that the user gave no role. */
function isStray(index: number, { section: { headings, columns } }: Source): boolean {
  const isAdded = (column: Column): boolean => column.index === index && column.ground === 'answer' && !!column.role;
  return index >= headings.length && !columns.some(isAdded);
}

/** A remark in the last column is still whole when its commas were left unquoted. */
function cellsOf({ cells }: Row, source: Source): string[] {
  const { section, columns } = source;
  const last = section.headings.length - 1;
  const isRemark = [...columns.remarks, ...columns.description].some(({ index }) => index === last);
  if (cells.length <= last + 1 || !isRemark || /^\d+$/.test(cells[last] ?? '')) return [...cells];
  const remark = cells.filter((cell, index) => cell !== '' && (index === last || isStray(index, source))).join(', ');
  return cells.map((cell, index) => (index === last ? remark : isStray(index, source) ? '' : cell));
}

function faultOf(entry: Entry): TextKey | undefined {
  const { name, source } = entry;
  const type = entry.cell('type');
  if (entry.cell('address') === '' && entry.cell('otherAddress') === '') return 'import.noAddress';
  if (!source.style.isExport && (RESERVED.test(keyOf(name)) || RESERVED.test(keyOf(type)))) return 'import.reserved';
  if (source.format === 'commas' && source.section.headerRow > 0 && isShifted(entry)) return 'import.extraCells';
  if (TOTAL.test(name) && type === '' && source.columns.type.length > 0) return 'import.noType';
  return name === '' ? 'import.noName' : undefined;
}

/** An unquoted 1,5 is cut in two, and moves the cells after it. */
function isShifted(entry: Entry): boolean {
  const { cells, source } = entry;
  const extra = cells.filter((_, index) => isStray(index, source));
  if (extra.length === 0 && !/^\d$/.test(entry.cell('unit'))) return false;
  const isCut = ({ index }: { index: number }): boolean => /^-?\d+,\d+$/.test(cells.slice(index, index + 2).join());
  return extra.some(Boolean) || NUMBER_ROLES.some((role) => source.columns[role].some(isCut));
}

/** Outside a workbook, a merged cell is saved as its first row, with empty cells below. */
function fillMerged(entries: Entry[], { report, style, columns }: Source, id: keyof typeof FILLED_ROLES): void {
  const filled = FILLED_ROLES[id].flatMap((role) => columns[role]);
  for (const { index, role } of filled) {
    const isWorthFilling = (cell = ''): boolean =>
      role === 'remarks' ? mentionsScale(termOf(cell)) : !isNothing(cell) && (role !== 'scale' || cell !== '1');
    const above = (at: number): string | undefined => entries[at - 1]?.cells[index];
    // A column that writes a value twice in a row has no merged cells.
    const isOpen =
      !style.hasNoMerges && !entries.some(({ cells }, at) => cells[index] === above(at) && isWorthFilling(above(at)));
    entries.forEach(({ cells, name, number }, at) => {
      const mayBeMerged = entries[at - 1]?.number === number - 1 && filled.every((column) => !cells[column.index]);
      if (mayBeMerged && isWorthFilling(above(at)) && report.choose(id, 'no', isOpen && name) === 'yes')
        cells[index] = above(at) ?? '';
    });
  }
}
