import type { Field } from '../../../lib/registers/field';
import { MAX_TABLE_BYTES } from '../../../lib/tables/limits';
import { postBytes } from '../../../editor/api';
import type { Dialog } from '../../../editor/dialog';
import { button, el, note, table, type Child } from '../../../editor/dom';
import type { List } from '../../../editor/list';
import { textOf } from '../../../lib/values';
import { labelOf } from '../../../editor/setting';
import { t } from '../../../editor/text';
import { Panel } from '../../../editor/tools/panel';
import { FIELDS, appendFields } from './fields';
import { setAside, takeBack } from './set-aside';

interface Question {
  id: string;
  prompt: string;
  chosen: string;
  options: { value: string; label: string }[];
}

interface Parsed {
  fields: Field[];
  skipped?: number;
  warnings: string[];
  questions: Question[];
}

const PREVIEW_ROWS = 200;
const TYPING_PAUSE_MS = 300;

function preview(fields: readonly Field[]): HTMLElement[] {
  const cell = (field: Field, name: string): string =>
    name === 'table' ? t(`shortTable.${field.table}`) : textOf(field[name as keyof Field]);
  const columns = Object.entries(FIELDS.columns({})).filter(([name]) => fields.some((field) => cell(field, name)));
  const rows = fields.slice(0, PREVIEW_ROWS).map((field) => columns.map(([name]) => cell(field, name)));
  const more = fields.length > PREVIEW_ROWS ? t('import.more', { count: PREVIEW_ROWS }) : '';
  return [
    table(
      columns.map((column) => labelOf(...column)),
      rows,
    ),
    el('div', 'rio-remark', more),
  ];
}

/** Takes a pasted table or a file, and shows what it would become. Fields that the map has change only on request. */
export class Importer {
  readonly panel: Panel;
  private readonly pasted = el('textarea', 'rio-code');
  private readonly fileName = el('span', 'rio-suffix');
  /** They outlast a refusal, so that the answer which caused it can be taken back. */
  private readonly questions = el('div');
  private source: Blob | undefined;
  private answers: Record<string, string> = {};
  private previewed: Field[] | undefined;
  private typing: number | undefined;

  constructor(
    private readonly dialog: Dialog,
    private readonly list: List,
  ) {
    const { pasted } = this;
    const { closed } = dialog;
    const picker = Object.assign(el('input'), { type: 'file', hidden: true });
    picker.addEventListener('change', () => {
      const file = picker.files?.[0];
      if (!file) return;
      pasted.value = '';
      this.take(file, file.name);
      this.parse();
      // Otherwise the same file could not be picked again once it has been corrected.
      picker.value = '';
    });
    Object.assign(pasted, { rows: 4, wrap: 'off', spellcheck: false, placeholder: t('import.paste') });
    pasted.setAttribute('aria-label', t('import.paste'));
    pasted.addEventListener('input', () => {
      this.take(pasted.value.trim() ? new Blob([pasted.value]) : undefined);
      this.typing = window.setTimeout(() => this.parse(), TYPING_PAUSE_MS);
    });
    const choose = button('folder-open-o', t('import.file'), () => picker.click());
    const line = el('div', 'rio-line', choose, this.fileName, picker);
    this.panel = new Panel(closed, t('import.title'), pasted, line, this.questions);
    closed.addEventListener('abort', () => clearTimeout(this.typing));
    dialog.beforeSave(() => this.finish());
  }

  /** Shows the import that was undecided when this map was last saved. */
  resume(): void {
    const given = takeBack(this.dialog.node.id);
    if (!given) return;
    this.pasted.value = given.pasted;
    this.take(given.source, given.fileName);
    this.answers = given.answers;
    this.parse();
  }

  open(): void {
    this.pasted.value = '';
    this.take(undefined);
    this.panel.open();
    this.pasted.focus();
  }

  /** An empty map takes the preview. Otherwise only the user can choose between appending and replacing. */
  private finish(): void {
    const { source, previewed, list, answers } = this;
    if (!source || this.panel.element.hidden) return;
    if (previewed && list.rows.length === 0) list.rows = appendFields([], previewed);
    else
      setAside(this.dialog.node.id, {
        source,
        answers,
        pasted: this.pasted.value,
        fileName: this.fileName.textContent,
      });
  }

  /** Answers belong to one table. */
  private take(source: Blob | undefined, fileName = ''): void {
    clearTimeout(this.typing);
    // One byte over the limit is enough to get the refusal.
    this.source = source?.slice(0, MAX_TABLE_BYTES + 1);
    this.answers = {};
    this.previewed = undefined;
    this.fileName.textContent = fileName;
    this.questions.replaceChildren();
    this.panel.clear();
  }

  private parse(): void {
    const { source } = this;
    if (!source) return;
    this.previewed = undefined;
    this.panel.start(async (run) => {
      const parsed = await postBytes<Parsed>('maps/parse', source, this.answers);
      if (run.isOver()) return;
      const { fields, warnings, questions } = parsed;
      this.previewed = fields;
      this.questions.replaceChildren(...questions.map((question) => this.ask(question)));
      const notes = el('div', 'rio-warnings', ...warnings.map((warning) => note('warning', warning)));
      run.show(notes, ...preview(fields), this.choices(parsed));
    });
  }

  private ask({ id, prompt, chosen, options }: Question): HTMLElement {
    const select = el('select', '', ...options.map(({ value, label }) => new Option(label, value)));
    const answer = (): void => {
      this.answers[id] = select.value;
      this.parse();
    };
    select.value = chosen;
    select.dataset.question = id;
    select.addEventListener('change', answer);
    const confirm = Object.assign(button('check', t('import.confirm'), answer), { disabled: id in this.answers });
    return el('div', 'rio-line rio-question', el('label', '', el('span', '', prompt), select), confirm);
  }

  private choices({ fields, skipped, warnings }: Parsed): HTMLElement {
    const { list } = this;
    const accept = (icon: string, label: string, keep: boolean): Child =>
      button(icon, label, () => {
        const kept = keep ? list.rows : [];
        list.rows = appendFields(kept, fields);
        list.reveal(kept.length);
        this.panel.hide();
      });
    const buttons =
      list.rows.length === 0
        ? [accept('check', t('import.accept'), true)]
        : [accept('plus', t('import.append'), true), accept('refresh', t('import.replace'), false)];
    const counts = [
      t('import.found', { count: fields.length }),
      skipped ? t('import.skipped', { count: skipped }) : '',
      warnings.length > 0 ? t('import.warnings', { count: warnings.length }) : '',
    ];
    const next = list.rows.length === 0 ? note('quiet', t('import.willTake')) : note('warning', t('import.choose'));
    const summary = el('div', '', el('div', 'rio-value', counts.filter(Boolean).join(' ')), next);
    return el('div', 'rio-line rio-footer rio-pending', summary, el('div', 'rio-line', ...buttons));
  }
}
