import { badInput, type IoError } from '../../errors';
import type { Access, MapField, Table } from '../../registers/field';
import { quote, text, type TextKey, type TextParams } from '../../text';
import { readAccess } from '../cells/meaning';
import { readTables } from '../cells/table';
import { isNothing, keyOf, oneLine, termOf } from '../cells/text';
import { readType, readYes, type StatedType } from '../cells/type';
import { MAX_REMARK_LENGTH } from '../limits';
import type { Place, Report } from '../report';
import type { Role } from '../roles';
import type { Source } from './source';

/** A field, with the row that it comes from. */
export interface Draft {
  field: MapField;
  entry: Entry;
}

/** A row that is meant to be a field. */
export class Entry implements Place {
  readonly name: string;
  readonly report: Report;
  /** From the rows below it that each name one of its values or bits. */
  readonly named: [value: string, name: string][] = [];
  private freeText: string[] | undefined;

  /** `titled` is the table that the nearest title above names. */
  constructor(
    readonly source: Source,
    readonly number: number,
    readonly cells: string[],
    readonly titled: Table | undefined,
    name?: string,
  ) {
    this.report = source.report;
    const [column] = source.columns.name;
    // In a map of our own, "N/A" is a name like any other.
    const exported = column && source.style.isExport ? (cells[column.index] ?? '') : undefined;
    this.name =
      name ?? exported ?? oneLine(column ? this.cell('name') || this.cell('description') : this.cell('address'));
  }

  /** The same row with other cells for some roles. */
  copy(changes: Partial<Record<Role, string>>, name = this.name): Entry {
    const cells = [...this.cells];
    for (const [role, cell] of Object.entries(changes)) {
      this.source.columns[role as Role].forEach(({ index }, rank) => (cells[index] = rank === 0 ? cell : ''));
    }
    return new Entry(this.source, this.number, cells, this.titled, name);
  }

  /** The first of its cells with that role that holds something. */
  cell(role: Role): string {
    for (const { index } of this.source.columns[role]) {
      if (!isNothing(this.cells[index] ?? '')) return this.cells[index] ?? '';
    }
    return '';
  }

  /** Its free text, which may state a scale, a unit, a sign, a byte order or labels. */
  get remarks(): string[] {
    const { remarks, description, range, labels } = this.source.columns;
    return (this.freeText ??= [...remarks, ...description, ...range, ...labels]
      .map(({ index }) => this.cells[index]?.slice(0, MAX_REMARK_LENGTH) ?? '')
      // As a range, "0,1" is two values and no factor.
      .filter(
        (words) => words !== '' && !(words === '0,1' && [this.cell('range'), this.cell('labels')].includes(words)),
      ));
  }

  /** The tables that its table cell allows. */
  get tables(): Table[] | undefined {
    const [column] = this.source.columns.table;
    const isCode = column?.ground === 'answer' || /f[uc]|fn|code|功能|命令|функ/i.test(column?.heading ?? '');
    return readTables(this.cell('table'), isCode);
  }

  get access(): Access | undefined {
    const isYes = readYes(this.cell('access'));
    if (isYes === undefined) return readAccess(this.cell('access'));
    return isYes === /^r(ead)?o(nly)?$/.test(keyOf(this.source.heading('access'))) ? 'read' : 'read-write';
  }

  /** What its type word means, or was answered to mean. */
  get type(): StatedType | undefined {
    const [word, answer] = [this.cell('type'), this.report.given(this.parameter('type'))];
    // A string that a vendor calls "A16" has its length in its name.
    return readType(answer === 'string' ? answer + (/^\D*(\d{1,3})\D*$/.exec(word)?.[1] ?? '') : (answer ?? word));
  }

  /** The parameter that holds its type word's type or scale. Brackets in its name would be read as a list. */
  parameter(what: 'type' | 'scale'): string {
    return `${what}:${termOf(this.cell('type')).replaceAll('[', '(').replaceAll(']', ')')}`;
  }

  warn(key: TextKey, params?: TextParams): void {
    this.report.note(this, 'check', text(key, params));
  }

  /** Thrown, it skips the row for what one of its cells holds. */
  fault(key: TextKey, role: Role, params?: TextParams): IoError {
    return badInput(key, { ...params, value: quote(this.cell(role)) });
  }
}
