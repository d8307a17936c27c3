import { badInput } from '../errors';
import { quote, text } from '../text';
import { widthOf, type Order } from '../registers/field';
import { isNothing, oneLine } from './cells';
import { cellOf, type Columns } from './columns';
import type { Entry } from './entries';
import { orderInText, type OrderPhrase } from './order-phrases';
import { readOrder } from './orders';
import type { Report } from './report';
import type { Shape } from './shapes';
import type { TableOrder } from './table-notes';
import { isNumeric } from './types';

type Said = OrderPhrase & { cell: string };

/** A remark that lists a setting's values, such as "0: ABCD, 1: CDAB". */
const LISTS_CHOICES = /\b\d ?[:=：]/;

/** Settles each row's byte order: from its own cells, or else from a note on the whole table. */
export class Ordering {
  /** The reading that the one question is about. */
  private asked: Said | undefined;

  constructor(
    private readonly columns: Columns,
    private readonly ofTable: TableOrder | undefined,
    private readonly report: Report,
  ) {}

  of(entry: Entry, shape: Shape, inType: Order | undefined): Order | undefined {
    const inColumn = this.inColumn(entry);
    if (this.columns.isExport) return inColumn ?? inType;
    const isWide = isNumeric(shape.type) && widthOf(shape) > 1;
    const remarks = shape.type === 'bool' ? [] : this.inRemarks(entry, isWide);
    const order = inColumn ?? inType ?? remarks.find(({ isCertain }) => isCertain)?.order;
    const [first] = remarks;
    if (order === undefined && first && isWide) return this.doubted(entry, first);
    if (order === undefined && !first) return this.fromTable(entry, shape, isWide);

    const rival = remarks.find((remark) => order === undefined || (remark.isCertain && remark.order !== order));
    if (rival) this.report.warnRow(entry, text('import.unclearOrder', { value: quote(rival.cell) }));
    return order;
  }

  private inColumn(entry: Entry): Order | undefined {
    const cell = oneLine(cellOf(entry, this.columns.order));
    if (isNothing(cell)) return undefined;
    const order = readOrder(cell, this.columns.order?.heading);
    if (order) return order;
    const phrase = orderInText(cell);
    if (!phrase?.order) throw badInput('import.badOrder', { value: quote(cell) });
    return phrase.isCertain ? phrase.order : this.doubted(entry, { ...phrase, cell });
  }

  /** Within one register only the order of the bytes matters, and a name such as "Byte swap" is a setting's. */
  private inRemarks(entry: Entry, isWide: boolean): Said[] {
    const cells = this.columns.notes.map((column) => oneLine(cellOf(entry, column)));
    if (isWide && !this.columns.isOwn) cells.push(entry.name);
    return cells.flatMap((cell) => {
      const phrase = orderInText(cell);
      if (!phrase) return [];
      const matters = isWide || (!LISTS_CHOICES.test(cell) && (!phrase.isCertain || swapsBytes(phrase.order)));
      return matters ? [{ ...phrase, cell }] : [];
    });
  }

  private fromTable(entry: Entry, shape: Shape, isWide: boolean): Order | undefined {
    const note = this.ofTable;
    if (!note || !isWide) return undefined;
    const isCovered = note.bits === undefined || note.bits === 16 * widthOf(shape);
    return note.isCertain && isCovered ? note.order : this.doubted(entry, note);
  }

  /** An answer covers the rows that read like the one it was given for. */
  private doubted(entry: Entry, said: Said): Order | undefined {
    this.asked ??= said;
    const value = quote(said.cell);
    if (said.cell === this.asked.cell || (said.order && said.order === this.asked.order)) {
      const answer = this.report.ask('order', said.order ? lowerCase(said.order) : 'default', { value });
      return answer === 'default' ? undefined : (answer.toUpperCase() as Order);
    }
    const { order } = said;
    this.report.warnRow(
      entry,
      order ? text('import.guessedOrder', { order, value }) : text('import.unclearOrder', { value }),
    );
    return order;
  }
}

function lowerCase(order: Order): Lowercase<Order> {
  return order.toLowerCase() as Lowercase<Order>;
}

function swapsBytes(order: Order | undefined): boolean {
  return order === 'BADC' || order === 'DCBA';
}
