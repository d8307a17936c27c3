// Turns a section's rows into entries: the rows that are meant to be fields.
import { badInput } from '../../errors';
import { quote, text, type Text } from '../../text';
import type { Table } from '../../registers/field';
import { looksLikeAddress } from '../cells/address';
import { decimalMarkOf, readNumber, type ReadNumber } from '../cells/number';
import { orderInText } from '../cells/order';
import { mentionsScale } from '../cells/scale';
import { tablesInTitle } from '../cells/table';
import { isNothing, keyOf, oneLine, termOf } from '../cells/text';
import { filled, type Row, type Sheet } from '../files/sheet';
import type { Column } from '../guess/columns';
import type { Section } from '../guess/sections';
import { styleOf, type Style } from '../guess/style';
import { MAX_REMARK_LENGTH } from '../limits';
import type { Place, Report } from '../report';
import type { Role } from '../roles';

export interface Entry extends Place {
  cells: string[];
  /** The table that the nearest title above names. */
  titled: Table | undefined;
  /** Rows below it that name one of its values or bits. */
  named: [value: string, name: string][];
}

const RESERVED = /^(reserved?\d*|reserviert|notused|unused|spare|pad|保留|預留|预留|未使用|備用|备用)$/;
const NUMBER_ROLES: Role[] = ['scale', 'offset', 'min', 'max', 'invalid'];

export class Source {
  readonly entries: Entry[] = [];
  readonly style: Style;
  readonly readNumber: ReadNumber;
  private readonly freeText: Column[];
  private readonly repeats: Set<number>;
  private readonly byRole = new Map<Role | undefined, Column[]>();

  constructor(
    private readonly sheet: Sheet,
    readonly section: Section,
    titles: Map<Row, Table | undefined>,
    readonly report: Report,
  ) {
    for (const column of section.columns) this.byRole.set(column.role, [...this.columns(column.role), column]);
    this.freeText = (['remarks', 'description', 'range', 'labels'] as const).flatMap((role) => this.columns(role));
    this.style = styleOf(sheet, section.headings);
    const mark = decimalMarkOf(NUMBER_ROLES.flatMap((role) => this.columns(role)).flatMap(({ values }) => values));
    this.readNumber = (written) => readNumber(written, () => this.decimalMark(written, mark));
    const isRepeated = (index: number): boolean =>
      section.rows.some(
        ({ cells }, at) => cells[index] && cells[index] === section.rows[at - 1]?.cells[index] && cells[index] !== '1',
      );
    this.repeats = new Set(section.columns.map(({ index }) => index).filter(isRepeated));
    let above: Entry | undefined;
    for (const row of section.rows) {
      const entry = this.entryOf(row, titles.get(row));
      if (entry && above) this.fillMerged(entry, above);
      if (entry) this.entries.push(entry);
      above = entry;
    }
  }

  columns(role: Role | undefined): Column[] {
    return this.byRole.get(role) ?? [];
  }

  heading(role: Role): string {
    return this.columns(role)[0]?.heading ?? '';
  }

  /** The first of the row's cells with that role that holds something. */
  cell({ cells }: Pick<Row, 'cells'>, role: Role): string {
    const column = this.columns(role).find(({ index }) => !isNothing(cells[index] ?? ''));
    return (column && cells[column.index]) ?? '';
  }

  /** The row's free text, which may state a scale, a unit, a sign, a byte order or labels. */
  remarks({ cells }: Entry): string[] {
    return this.freeText.map(({ index }) => cells[index]?.slice(0, MAX_REMARK_LENGTH) ?? '').filter(Boolean);
  }

  private entryOf(row: Row, titled: Table | undefined): Entry | undefined {
    const address = this.cell(row, 'address');
    const unnamed = this.columns('name').length === 0 ? address : this.cell(row, 'description');
    const own = this.style.isExport
      ? row.cells[this.section.headings.findIndex((heading) => keyOf(heading) === 'name')]
      : undefined;
    const name = oneLine(own ?? (this.cell(row, 'name') || unnamed));
    const entry = { number: row.number, name, cells: this.cellsOf(row), titled, named: [] };
    const last = this.entries.at(-1);
    const isAlone = filled(row).length === 1 && row.mark !== 'broken';
    if (address === '' && last && name !== '' && /^\d+$/.test(this.cell(row, 'labels'))) {
      last.named.push([this.cell(row, 'labels'), name]);
      return undefined;
    }
    if (isAlone) {
      const [words = ''] = filled(row);
      // Copying can put 40347 and 30347, which share a cell in print, on two rows.
      const isTwin =
        /^[34]\d{4,5}$/.test(words) &&
        [-1, 1].some((step) =>
          this.section.rows[this.section.rows.indexOf(row) + step]?.cells.some(
            (cell) => cell.slice(1) === words.slice(1),
          ),
        );
      const isUnderstood = isTwin || tablesInTitle(words).length > 0 || orderInText(words);
      if (!isUnderstood)
        this.report.note(
          { ...entry, name: words },
          'unused',
          text(looksLikeAddress(address) ? 'import.noName' : 'import.noAddress'),
        );
      return undefined;
    }
    const isReserved =
      !this.style.isExport && [name, this.cell(row, 'type')].some((cell) => RESERVED.test(keyOf(cell)));
    const fault = isReserved ? text('import.reserved') : this.faultOf(row, entry, address);
    if (fault) this.report.note(entry, isReserved ? 'unused' : 'skipped', fault);
    return fault ? undefined : entry;
  }

  /** A remark in the last column is still whole when its commas were left unquoted. */
  private cellsOf({ cells }: Row): string[] {
    const last = this.section.headings.length - 1;
    const tail = cells.slice(last).filter(Boolean);
    const isRemark = [...this.columns('remarks'), ...this.columns('description')].some(({ index }) => index === last);
    return isRemark && !/^\d+$/.test(tail[0] ?? '') ? [...cells.slice(0, last), tail.join(', ')] : [...cells];
  }

  private faultOf(row: Row, entry: Entry, address: string): Text | undefined {
    if (row.mark === 'broken') return text('import.openQuote');
    if (address === '') return text('import.noAddress');
    const { headings } = this.section;
    // An unquoted 1,5 is cut in two, and moves the cells after it.
    const extra = headings.length > 0 && this.sheet.format === 'commas' ? entry.cells.slice(headings.length) : [];
    const isCut =
      this.sheet.format === 'commas' &&
      NUMBER_ROLES.flatMap((role) => this.columns(role)).some(({ index }) =>
        /^-?\d+,\d+$/.test(row.cells.slice(index, index + 2).join()),
      );
    if (extra.some(Boolean) || (isCut && (extra.length > 0 || /^\d$/.test(this.cell(row, 'unit')))))
      return text('import.extraCells');
    // In a spreadsheet's last row, the address is a sum.
    const isTotal =
      /^(total|sum|[合總总][計计]):?$/i.test(entry.name) &&
      filled(row).length < headings.length &&
      this.cell(row, 'type') === '';
    return entry.name === '' ? text('import.noName') : isTotal ? text('import.noType') : undefined;
  }

  /** Outside a workbook, a merged cell is saved as its first row, with empty cells below. */
  private fillMerged(entry: Entry, above: Entry): void {
    const roles = { fillTable: ['table'], fillType: ['type'], fillScale: ['scale', 'remarks'] } as const;
    for (const id of ['fillTable', 'fillType', 'fillScale'] as const) {
      const columns = roles[id].flatMap((role) => this.columns(role));
      if (columns.some(({ index }) => entry.cells[index])) continue;
      for (const { index, role } of columns) {
        const cell = above.cells[index] ?? '';
        if (
          isNothing(cell) ||
          (role === 'scale' && cell === '1') ||
          (role === 'remarks' && !mentionsScale(termOf(cell)))
        )
          continue;
        // A column that writes a value twice in a row has no merged cells.
        const isOpen = !this.style.hasNoMerges && !this.repeats.has(index);
        if (this.report.choose(id, 'no', isOpen && entry.name) === 'yes') entry.cells[index] = cell;
      }
    }
  }

  private decimalMark(written: string, known: string | undefined): string {
    // Where the decimal mark is a comma, spreadsheets don't use it between cells. Programs write a point.
    const isPoint = written.includes('.') && ['commas', 'workbook', 'settings'].includes(this.sheet.format);
    const mark = known ?? (isPoint ? '.' : undefined);
    const answer = this.report.choose(
      'decimal',
      mark ? (mark === '.' ? 'point' : 'comma') : 'unknown',
      !mark && written,
    );
    if (answer === 'unknown') throw badInput('import.ambiguousNumber', { value: quote(written) });
    return answer === 'point' ? '.' : ',';
  }
}
