import { messageOf, postBytes } from '../../../../editor/api';
import type { Dialog } from '../../../../editor/dialog';
import { button, el, icon, note } from '../../../../editor/dom';
import type { List } from '../../../../editor/list';
import { t } from '../../../../editor/text';
import { openTray } from '../../../../editor/tray';
import { MAX_TABLE_BYTES } from '../../../../lib/tables/limits';
import { appendFields } from '../fields';
import { keepingFocus } from './controls';
import { SourceGrid } from './grid';
import type { Answers, Parsed } from './parsed';
import { Questions } from './questions';

const TYPING_PAUSE_MS = 300;
/** These answers name rows and columns, which another sheet or separator numbers anew. */
const BY_POSITION = /^(headerRow$|cells?:|column:)/;

/** Takes a pasted table or a file, and shows what it would become. The map changes only on request. */
export class Importer {
  /** Shown in the map's dialog while a table has been given and not taken. */
  readonly reminder = Object.assign(note('warning', t('import.unfinished')), { hidden: true });
  private readonly given = new Map<string, string>();
  private readonly answers: Answers = { get: (id) => this.given.get(id), set: (id, value) => this.answer(id, value) };
  private readonly pasted = el('textarea', 'rio-code');
  private readonly fileName = el('span', 'rio-suffix');
  private readonly questions = new Questions(this.answers);
  private readonly grid = new SourceGrid(this.answers);
  private readonly work = el('div', 'rio-import-work', this.questions.element, this.grid.element);
  private readonly status = el('div', 'rio-line rio-import-status');
  private readonly element: HTMLElement;
  private source: Blob | undefined;
  private isParsing = false;
  /** Counts the changes, so that the answer to an older request is dropped. */
  private version = 0;
  private typing: number | undefined;
  private closeTray = (): void => undefined;

  constructor(
    dialog: Dialog,
    private readonly list: List,
  ) {
    const { pasted } = this;
    const picker = Object.assign(el('input'), { type: 'file', hidden: true });
    picker.addEventListener('change', () => {
      const file = picker.files?.[0];
      if (!file) return;
      pasted.value = '';
      this.take(file, file.name);
      void this.parse();
      // Otherwise the same file could not be picked again once it has been corrected.
      picker.value = '';
    });
    Object.assign(pasted, { wrap: 'off', spellcheck: false, placeholder: t('import.paste') });
    pasted.setAttribute('aria-label', t('import.paste'));
    pasted.addEventListener('input', () => {
      this.take(pasted.value.trim() ? new Blob([pasted.value]) : undefined);
      this.typing = window.setTimeout(() => void this.parse(), TYPING_PAUSE_MS);
    });
    const file = el(
      'div',
      'rio-import-file',
      button('folder-open-o', t('import.file'), () => picker.click()),
      this.fileName,
      picker,
    );
    this.status.setAttribute('aria-live', 'polite');
    this.element = el('div', 'rio-import', el('div', 'rio-import-source', file, pasted), this.work, this.status);
    this.take(undefined);
    dialog.closed.addEventListener('abort', () => this.take(undefined));
  }

  /** An import that was left unfinished is still there. */
  open(): void {
    this.closeTray = openTray(t('import.title'), [this.element], () => (this.reminder.hidden = !this.source));
    void this.parse();
  }

  /** Answers belong to one table. */
  private take(source: Blob | undefined, fileName = ''): void {
    clearTimeout(this.typing);
    this.version++;
    // One byte over the limit is enough to get the refusal.
    this.source = source?.slice(0, MAX_TABLE_BYTES + 1);
    this.given.clear();
    this.fileName.textContent = fileName;
    this.questions.clear();
    this.grid.clear();
    this.work.hidden = true;
    this.status.replaceChildren(...(source ? [] : [note('quiet', t('import.formats'))]));
  }

  private answer(id: string, value: string | undefined): void {
    const { given } = this;
    const renumbers = id === 'sheet' || id === 'separator';
    if (given.get(id) === value) return;
    for (const [other, held] of given) {
      // A role that is given to one column leaves the one that had it.
      const isRival =
        id.startsWith('column:') &&
        other.replace(/\d+$/, '') === id.replace(/\d+$/, '') &&
        held === value &&
        !/^(none|remarks|otherAddress)$/.test(held);
      if (isRival || (renumbers && BY_POSITION.test(other))) given.delete(other);
    }
    if (renumbers) this.grid.clear();
    if (value === undefined) given.delete(id);
    else given.set(id, value);
    this.version++;
    void this.parse();
  }

  /** One request at a time. Changes that are made meanwhile go into the next. */
  private async parse(): Promise<void> {
    const { source, version } = this;
    if (!source) return;
    this.status.replaceChildren(icon('spinner fa-spin'), t('import.reading'));
    if (this.isParsing) return;
    this.isParsing = true;
    const result = await postBytes<Parsed>('maps/parse', source, { ...Object.fromEntries(this.given), grid: 1 }).catch(
      messageOf,
    );
    this.isParsing = false;
    if (version !== this.version) return this.parse();
    // After a refusal the controls stay, so that the answer which caused it can be taken back.
    if (typeof result === 'string') this.status.replaceChildren(note('error', result));
    else keepingFocus(this.work, () => this.show(result));
  }

  private show(parsed: Parsed): void {
    const { fields, skipped, questions, grid } = parsed;
    this.work.hidden = false;
    this.questions.show(parsed);
    this.grid.show(parsed);

    const accept = (iconName: string, label: string, keeps: boolean): HTMLElement => {
      const element = button(iconName, label, () => {
        const kept = keeps ? this.list.rows : [];
        this.pasted.value = '';
        this.take(undefined);
        this.list.rows = appendFields(kept, fields);
        this.list.reveal(kept.length);
        this.closeTray();
      });
      return Object.assign(element, { disabled: fields.length === 0 });
    };
    const buttons =
      this.list.rows.length === 0
        ? [accept('check', t('import.accept'), true)]
        : [accept('plus', t('import.append'), true), accept('refresh', t('import.replace'), false)];
    const warned = grid.rows.filter(({ notes, isSkipped }) => notes && !isSkipped).length;
    const open = questions.filter(({ id }) => !this.given.has(id)).length;
    const counts = [
      t('import.found', { count: fields.length }),
      skipped > 0 && t('import.skipped', { count: skipped }),
      warned > 0 && t('import.warnings', { count: warned }),
      open > 0 && t('import.open', { count: open }),
    ];
    this.status.replaceChildren(
      note(parsed.warnings.length > 0 ? 'warning' : 'good', counts.filter(Boolean).join(' ')),
      ...buttons,
    );
  }
}
