import { quote, text, type Text, type TextParams } from '../text';
import { MAX_WARNINGS } from './limits';
import { checkAnswers, QUESTIONS, type Answer, type ImportAnswers, type Question, type QuestionId } from './questions';

/** A row as a warning names it. */
export interface Place {
  row: number;
  name: string;
}

/** Collects what one import has to ask and to warn of. */
export class Report {
  readonly questions: Question[] = [];
  /** Why the first row with an address was left out. */
  firstSkip: Text | undefined;
  skipped = 0;
  private readonly answers: Map<QuestionId, string>;
  private readonly general: Text[] = [];
  private readonly byRow: { row: number; warning: Text }[] = [];

  constructor(answers: ImportAnswers) {
    this.answers = checkAnswers(answers);
  }

  isAnswered(id: QuestionId): boolean {
    return this.answers.has(id);
  }

  /** Gives the answer, or else the guess and a warning. Asking again gives the same and adds nothing. */
  ask<Id extends QuestionId>(id: Id, guess: Answer<Id>, params: TextParams = {}): Answer<Id> {
    const asked = this.questions.find((question) => question.id === id);
    if (asked) return asked.chosen as Answer<Id>;

    const chosen = this.answers.get(id) ?? guess;
    const prompt = text(`import.ask.${id}`, params);
    const options = Object.entries(QUESTIONS[id]).map(([value, key]) => ({ value, label: text(key) }));
    this.questions.push({ id, prompt, chosen, options });
    if (!this.isAnswered(id)) {
      const choice = options.find(({ value }) => value === chosen)?.label ?? chosen;
      this.warn(text('import.assumed', { prompt, choice }));
    }
    return chosen as Answer<Id>;
  }

  warn(warning: Text): void {
    this.general.push(warning);
  }

  warnAt(row: number, warning: Text): void {
    this.byRow.push({ row, warning });
  }

  warnRow({ row, name }: Place, reason: Text): void {
    this.warnAt(row, text('import.row', { row, name: quote(name), reason }));
  }

  skipRow({ row, name }: Place, reason: Text): Text {
    const warning = name
      ? text('import.skipped', { row, name: quote(name), reason })
      : text('import.skippedUnnamed', { row, reason });
    this.warnAt(row, warning);
    this.skipped++;
    return warning;
  }

  /** Only row warnings are capped, so no guess is ever cut off. */
  warnings(): Text[] {
    const rows = this.byRow.toSorted((a, b) => a.row - b.row).map(({ warning }) => warning);
    const more = rows.length > MAX_WARNINGS ? [text('import.more', { count: rows.length - MAX_WARNINGS })] : [];
    return [...this.general, ...rows.slice(0, MAX_WARNINGS), ...more];
  }
}
