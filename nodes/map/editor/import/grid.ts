// The file as a grid: a role above each column, and beside each row what became of it.
import { button, checkbox, el, iconButton, note, plainButton, type Child } from '../../../../editor/dom';
import { t } from '../../../../editor/text';
import type { MapField } from '../../../../lib/registers/field';
import { ROLES } from '../../../../lib/tables/roles';
import { menu, textBox } from './controls';
import type { Answers, Parsed } from './parsed';

type Row = Parsed['grid']['rows'][number];
type Section = Parsed['grid']['sections'][number];

const PAGE_ROWS = 100;
const WIDEST_CELL = 20;
const LISTED_FIELDS = 3;

function summaryOf(field: MapField): string {
  const { table, address, type, length, bit, byte, order, scale, scaleFrom, offset, unit, min, max, labels, flags } =
    field;
  const names = labels ?? flags;
  return [
    `${t(`shortTable.${table}`)} ${address}${bit === undefined ? '' : `.${bit}`}`,
    length === undefined ? type : `${type}(${length})`,
    byte,
    order,
    scale !== undefined && scale !== 1 && `×${Number(scale.toPrecision(6))}`,
    scaleFrom && `×10^${scaleFrom}`,
    offset && `${offset > 0 ? '+' : ''}${offset}`,
    unit,
    (min ?? max) !== undefined && `[${min ?? ''} … ${max ?? ''}]`,
    names && `{${Object.values(names).join(', ').slice(0, 30)}}`,
  ]
    .filter(Boolean)
    .join(' ');
}

export class SourceGrid {
  private readonly scroll = el('div', 'rio-scroll');
  private readonly pager = el('div', 'rio-line');
  private readonly offer = el('div', 'rio-line');
  private readonly filter = checkbox(t('import.onlyWarned'), () => this.turnTo(0));
  readonly element = el(
    'div',
    'rio-import-grid',
    this.scroll,
    el('div', 'rio-line rio-footer', this.filter[0], this.offer, this.pager),
  );
  private parsed: Parsed | undefined;
  private start = 0;

  constructor(private readonly answers: Answers) {}

  clear(): void {
    this.parsed = undefined;
    this.offer.replaceChildren();
    this.filter[1].checked = false;
  }

  /** Goes to the first table that is used, whenever that is another one. */
  show(parsed: Parsed): void {
    const firstOf = ({ grid }: Parsed): number => grid.rows.findIndex(({ section }) => section !== undefined);
    const isSame = this.parsed !== undefined && firstOf(this.parsed) === firstOf(parsed);
    this.parsed = parsed;
    if (isSame) this.draw();
    else this.turnTo(this.filter[1].checked ? 0 : firstOf(parsed) - 4);
  }

  private turnTo(start: number): void {
    this.start = Math.max(0, start);
    this.draw();
    this.scroll.scrollTop = 0;
  }

  private draw(): void {
    if (!this.parsed) return;
    const { grid, fields } = this.parsed;
    const listed = this.filter[1].checked ? grid.rows.filter(({ notes }) => notes) : grid.rows;
    if (this.start >= listed.length) this.start = 0;
    const rows = listed.slice(this.start, this.start + PAGE_ROWS);
    const used = grid.sections.filter(({ isUsed }) => isUsed);
    const sectionOf = (row: Row): Section | undefined =>
      used.find(({ headerRow }) => headerRow === row.number || headerRow === row.section);

    // A table for each run of rows, so that each section has its own columns, and its roles stay in view.
    const runs: Row[][] = [];
    for (const row of rows) {
      const run = runs.at(-1);
      if (run?.[0] && sectionOf(run[0]) === sectionOf(row)) run.push(row);
      else runs.push([row]);
    }
    this.scroll.replaceChildren(...runs.map((run) => this.table(run, run[0] && sectionOf(run[0]), fields)));

    const turn = (icon: string, label: string, step: number, disabled: boolean): Child =>
      Object.assign(
        iconButton(icon, label, () => this.turnTo(this.start + step)),
        { disabled },
      );
    const last = this.start + rows.length;
    this.pager.replaceChildren(
      turn('chevron-left', t('list.previous'), -PAGE_ROWS, this.start === 0),
      el('span', 'rio-suffix', t('list.range', { first: Math.min(this.start + 1, last), last, all: listed.length })),
      turn('chevron-right', t('list.next'), PAGE_ROWS, last >= listed.length),
    );
  }

  private table(rows: Row[], section: Section | undefined, fields: MapField[]): HTMLElement {
    if (!section) {
      const lines = rows.map((row) => el('tr', '', this.number(row), ...row.cells.map((cell) => el('td', '', cell))));
      return el('table', 'rio-import-other', el('tbody', '', ...lines));
    }
    const { headerRow } = section;
    // An empty column comes last, for what the table has no column for.
    const columns = [...section.columns, { heading: t('import.addColumn'), role: undefined }];
    const roles = [
      { value: 'none', label: t('import.unused') },
      ...ROLES.map((role) => ({ value: role, label: t(`role.${role}`) })),
    ];
    const head = columns.map(({ heading, role }, index) => {
      const id = `column:${headerRow}:${index + 1}`;
      const select = menu(id, t('import.roleOf', { column: heading || index + 1 }), roles, role ?? 'none', (value) =>
        this.answers.set(id, value),
      );
      const widest = Math.max(heading.length, ...rows.map(({ cells }) => cells[index]?.length ?? 0));
      const cell = el('th', role ? '' : 'rio-import-unused', select, el('div', '', heading || '\u00a0'));
      cell.title = heading;
      cell.style.minWidth = `${Math.min(Math.max(role ? widest : 0, 10), WIDEST_CELL) + 2}ch`;
      return cell;
    });
    const body = rows
      .filter(({ number }) => number !== headerRow)
      .map((row) => {
        const own = fields.slice(row.field ?? 0, (row.field ?? 0) + (row.fieldCount ?? 0));
        const lines = own
          .slice(0, LISTED_FIELDS)
          .map((field) => el('div', '', `${own.length > 1 ? `${field.name}: ` : ''}${summaryOf(field)}`));
        const more = own.length > LISTED_FIELDS ? t('import.moreFields', { count: own.length - LISTED_FIELDS }) : '';
        const notes = (row.notes ?? []).map((reason) =>
          note(row.isSkipped ? 'error' : 'warning', row.isSkipped ? t('import.skippedRow', { reason }) : reason),
        );
        // The column of the names may be out of view.
        const result = el('td', 'rio-import-result', ...lines, more, ...notes);
        result.title = own.map(({ name }) => name).join('\n');
        return el(
          'tr',
          '',
          this.number(row),
          result,
          ...columns.map(({ role }, index) =>
            el('td', role ? '' : 'rio-import-unused', index < section.columns.length ? this.cell(row, index) : ''),
          ),
        );
      });
    const top = el(
      'tr',
      '',
      el('th', '', headerRow ? String(headerRow) : ''),
      el('th', 'rio-import-result', t('import.result')),
      ...head,
    );
    return el('table', 'rio-table', el('thead', '', top), el('tbody', '', ...body));
  }

  private number({ number }: Row): HTMLElement {
    const choose = plainButton('rio-jump', () => this.answers.set('headerRow', String(number)), String(number));
    choose.title = t('import.useAsHeader');
    return el('td', 'rio-import-number', choose);
  }

  private cell(row: Row, index: number): HTMLElement {
    const { number, cells } = row;
    const [one, all] = [`cell:${number}:${index + 1}`, `cells:${number}:${index + 1}`];
    // A cell whose change was passed on to others goes on changing them.
    const id = this.answers.get(all) === undefined ? one : all;
    const text = cells[index]?.replaceAll('\n', ' ') ?? '';
    const box = textBox(one, t('import.cell', { row: number, column: index + 1 }), text, (value) => {
      const count = this.answers.get(id) === undefined ? this.countAlike(row, index) : 0;
      const changeAll = (): void => {
        this.offer.replaceChildren();
        this.answers.set(one, undefined);
        this.answers.set(all, value);
      };
      this.offer.replaceChildren(count > 0 ? button('angle-double-down', t('import.alike', { count }), changeAll) : '');
      this.answers.set(id, value);
    });
    box.classList.toggle('rio-import-changed', this.answers.get(id) !== undefined);
    return Object.assign(box, { title: text, size: 1 });
  }

  /** The other rows of the table that have the same text in that column. Titles don't count. */
  private countAlike(row: Row, index: number): number {
    const isAlike = ({ number, section, cells }: Row): boolean =>
      number !== row.number &&
      section === row.section &&
      (cells[index] ?? '') === (row.cells[index] ?? '') &&
      cells.filter(Boolean).length > 1;
    return this.parsed?.grid.rows.filter(isAlike).length ?? 0;
  }
}
