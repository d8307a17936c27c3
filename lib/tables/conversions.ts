import { badInput } from '../errors';
import { quote, text } from '../text';
import type { Field, FieldType } from '../registers/field';
import { isNothing, oneLine, termOf, unguard } from './cells';
import { cellOf, type Columns } from './columns';
import type { Entry } from './entries';
import type { Numbers } from './numbers';
import { readRemark, type Remark } from './remarks';
import type { Report } from './report';
import { ScaleColumn } from './scale-column';
import { scaleInUnit, type Scale } from './scales';
import { isNumeric } from './types';

export type Conversion = Pick<Field, 'scale' | 'offset' | 'unit'>;

/** Works out each row's scale, offset and unit from all the cells that may state them. Rows come in order. */
export class Conversions {
  private readonly remarks = new Map<string, Remark & { cell: string }>();
  private readonly scaleColumn: ScaleColumn;
  /** The last scale stated, while a merged cell could still carry it down. */
  private above: { row: number; scale: number; unit: string | undefined; isInRemarks: boolean } | undefined;

  constructor(
    entries: Entry[],
    private readonly columns: Columns,
    private readonly numbers: Numbers,
    private readonly report: Report,
  ) {
    this.scaleColumn = new ScaleColumn(entries, columns, numbers, report);
  }

  /** Called for every row, so that a scale is not carried past a row that ends its merged cell and is then skipped. */
  enter(entry: Entry): void {
    const { scale, notes } = this.columns;
    const sources = this.above?.isInRemarks ? [scale, ...notes.filter(({ role }) => role !== 'range')] : [scale];
    if (!entry.continues || sources.some((column) => cellOf(entry, column) !== '')) this.above = undefined;
  }

  of(entry: Entry, type: FieldType): Conversion {
    const { columns, numbers } = this;
    const unitCell = oneLine(cellOf(entry, columns.unit));
    const ownUnit = unitCell === '' ? undefined : unguard(unitCell);
    if (columns.isExport)
      return { scale: this.scaleColumn.of(entry)?.factor, offset: this.offsetOf(entry), unit: ownUnit };
    if (!isNumeric(type)) return { unit: isNothing(unitCell) ? undefined : unitCell };

    const offset = this.offsetOf(entry);
    const inColumn = this.unlessDisplay(entry, type, this.scaleColumn.of(entry));
    const inUnit = isNothing(unitCell) ? undefined : scaleInUnit(unitCell, numbers);
    const notes = columns.notes.map((column) => this.remark(cellOf(entry, column)));
    const name = { cell: entry.name, ...readRemark(entry.name, numbers, true) };
    const inWords = [...notes, name].map(({ scale, isUnclear }) =>
      isUnclear ? undefined : this.unlessDisplay(entry, type, scale),
    );
    const scale = this.agreed(entry, [inColumn, inUnit, ...inWords]);

    // A name such as "Pulses x 10" may be only a name, so it never costs the row.
    const unclearNote = notes.find(({ isUnclear }) => isUnclear);
    if (unclearNote && !scale) throw badInput('import.badScale', { value: quote(unclearNote.cell) });
    const unclear = unclearNote ?? (name.isUnclear && !scale ? name : undefined);
    if (unclear && !offset) this.report.warnRow(entry, text('import.unclearRemark', { value: quote(unclear.cell) }));

    const stated = inUnit ? inUnit.unit : isNothing(unitCell) ? undefined : unitCell;
    const implied = scale?.unit ?? notes.find((note) => note.unit)?.unit;
    const unit = stated ?? implied;
    if (!scale) return this.carriedDown(entry, { offset, unit });
    const isMergeable = !columns.isOwn && scale.factor !== 1 && (inColumn ?? notes.some((note) => note.scale));
    this.above = isMergeable
      ? { row: entry.row, scale: scale.factor, unit: implied, isInRemarks: !inColumn }
      : undefined;
    return { scale: scale.factor, offset, unit };
  }

  /** Tables repeat their remarks row after row. */
  private remark(cell: string): Remark & { cell: string } {
    const remark = this.remarks.get(cell) ?? { cell, ...readRemark(cell, this.numbers) };
    this.remarks.set(cell, remark);
    return remark;
  }

  private agreed(entry: Entry, stated: (Scale | undefined)[]): Scale | undefined {
    const [scale, ...others] = stated.filter((found) => found !== undefined);
    if (!scale) return undefined;
    const rival = others.find(({ factor }) => factor !== scale.factor);
    if (rival) throw badInput('import.scalesDisagree', { first: scale.factor, second: rival.factor });
    if (scale.isDoubtful) this.report.warnRow(entry, text('import.doubtfulScale', { scale: scale.factor }));
    return scale;
  }

  /** A merged cell is saved as its first row, with empty cells below. */
  private carriedDown(entry: Entry, own: Conversion): Conversion {
    if (!this.above) return own;
    const { row, scale, unit } = this.above;
    const answer = this.report.ask('fillScale', 'no', { row: entry.row });
    if (!this.report.isAnswered('fillScale'))
      this.report.warnRow(entry, text('import.maybeMerged', { above: row, scale }));
    return answer === 'yes' ? { ...own, scale, unit: own.unit ?? unit } : own;
  }

  /** A float carries its own decimal point. */
  private unlessDisplay(entry: Entry, type: FieldType, scale: Scale | undefined): Scale | undefined {
    if (!scale?.isDecimals || !type.startsWith('float')) return scale;
    if (scale.factor !== 1) this.report.warnRow(entry, text('import.floatDecimals', { scale: scale.factor }));
    return undefined;
  }

  private offsetOf(entry: Entry): number | undefined {
    const cell = cellOf(entry, this.columns.offset);
    if (isNothing(cell)) return undefined;
    const offset = this.numbers.read(termOf(cell));
    if (offset === undefined) throw badInput('import.badOffset', { value: quote(cell) });
    return offset;
  }
}
