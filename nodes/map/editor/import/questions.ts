// The panel beside the grid: where the table is, what is still open, and every other guess.
import { button, checkbox, el, note, type Child } from '../../../../editor/dom';
import { t } from '../../../../editor/text';
import { menu, textBox } from './controls';
import type { Answers, Parsed, Question } from './parsed';

const LEADING = ['base', 'table', 'scale', 'order', 'lengthUnit'];

function labelled(label: string, ...controls: Child[]): HTMLElement {
  return el('div', 'rio-import-question', el('div', '', label), el('div', 'rio-line', ...controls));
}

export class Questions {
  readonly element = el('div', 'rio-import-side');
  /** A question keeps its place once it is answered. */
  private readonly asked = new Set<string>();
  private readonly more = el('details', 'rio-fold');

  constructor(private readonly answers: Answers) {}

  clear(): void {
    this.asked.clear();
    this.element.replaceChildren();
  }

  show(parsed: Parsed): void {
    const { questions, choices, warnings, grid } = parsed;
    for (const { id } of questions) if (this.answers.get(id) === undefined) this.asked.add(id);
    const all = [...questions, ...choices];
    const draw = (ids: string[]): HTMLElement[] =>
      ids
        .flatMap((id) => all.filter((question) => question.id === id))
        .map((question) => this.question(question, questions.includes(question)));
    const open = [...this.asked].filter((id) => id !== 'sheet');
    const settled = all.map(({ id }) => id).filter((id) => id !== 'sheet' && !this.asked.has(id));
    const others = warnings
      .slice(0, grid.generalWarnings)
      .filter((warning) => !questions.some(({ prompt }) => warning.startsWith(prompt)));
    this.more.replaceChildren(
      el('summary', '', t('import.more')),
      ...draw(settled.filter((id) => !LEADING.includes(id)).sort()),
    );
    this.element.replaceChildren(
      ...draw(['sheet']),
      ...this.tables(parsed),
      ...draw(open),
      ...others.map((warning) => note('warning', warning)),
      el('hr'),
      ...draw(LEADING.filter((id) => settled.includes(id))),
      labelled(t('import.addressOffset'), this.textBox('addressOffset', t('import.addressOffset'), '0')),
      this.more,
    );
  }

  private tables({ grid }: Parsed): HTMLElement[] {
    const used = grid.sections.filter(({ isUsed }) => isUsed).map(({ headerRow }) => headerRow);
    const header = labelled(t('import.headerRow'), this.textBox('headerRow', t('import.headerRow'), used.join(',')));
    const headed = grid.sections.filter(({ headerRow }) => headerRow > 0);
    if (headed.length < 2) return [header];
    const boxes = headed.map(({ headerRow, title, rowCount, isUsed }) => {
      const others = used.filter((row) => row !== headerRow && row > 0);
      const [label, box] = checkbox(t('import.tableAt', { row: headerRow, count: rowCount, title }), (isChecked) =>
        this.answers.set('headerRow', [...others, ...(isChecked ? [headerRow] : [])].sort((a, b) => a - b).join()),
      );
      // One table is always used.
      Object.assign(box, { checked: isUsed, disabled: isUsed && used.length === 1 });
      box.dataset.question = `section:${headerRow}`;
      return label;
    });
    const list = el('div', 'rio-import-tables', ...boxes);
    return [el('div', 'rio-import-question', el('div', '', t('import.table')), list), header];
  }

  private question({ id, prompt, chosen, options }: Question, isAsked: boolean): HTMLElement {
    const answer = this.answers.get(id);
    const isOpen = isAsked && answer === undefined;
    const guess = answer === undefined ? options.find(({ value }) => value === chosen)?.label : undefined;
    const automatic = { value: '', label: guess ? t('import.guess', { guess }) : t('import.automatic') };
    const select = menu(
      id,
      prompt,
      isOpen ? options : [automatic, ...options],
      isOpen ? chosen : (answer ?? ''),
      (value) => this.answers.set(id, value || undefined),
    );
    const controls: Child[] = [select];
    if (id.startsWith('type:'))
      controls.push(this.textBox(id.replace('type', 'scale'), t('import.wordScale'), t('role.scale')));
    if (isOpen) controls.push(button('check', t('import.confirm'), () => this.answers.set(id, chosen)));
    const element = labelled(prompt, ...controls);
    element.classList.toggle('rio-import-open', isOpen);
    return element;
  }

  private textBox(id: string, label: string, placeholder: string): HTMLElement {
    const box = textBox(id, label, this.answers.get(id) ?? '', (value) =>
      this.answers.set(id, value.trim() || undefined),
    );
    return Object.assign(box, { placeholder });
  }
}
