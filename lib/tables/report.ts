import { badInput } from '../errors';
import { quote, text, type Text, type TextKey } from '../text';
import { MAX_WARNINGS } from './limits';

/** Which rows an answer is for: those that state nothing of their own, or all. */
const ROWS = ['unstated', 'all'] as const;

/** What can be asked, and the answers. The prompt is `import.ask.<id>`, an answer's label `import.option.<answer>`. */
export const QUESTIONS = {
  encoding: ['utf-8', 'big5', 'gbk', 'shift_jis', 'euc-kr', 'windows-1251', 'windows-1252'],
  separator: ['tab', 'commas', 'semicolon', 'bar', 'spaces'],
  base: ['0', '1', 'plc', 'plc0', 'mixed'],
  radix: ['10', '16'],
  table: ['holding', 'input', 'access', 'digit', 'coil', 'discrete'],
  tableFor: ROWS,
  bitTable: ['coil', 'discrete', 'holding', 'input'],
  bitTableFor: ROWS,
  type: ['uint16', 'int16', 'uint32', 'int32', 'float32', 'uint64', 'int64', 'float64', 'bool'],
  lengthUnit: ['registers', 'bytes', 'bits'],
  decimal: ['unknown', 'point', 'comma'],
  gain: ['divide', 'multiply'],
  scale: ['multiply', 'divide', 'exponent', 'decimals'],
  factors: ['use', 'ignore'],
  order: ['abcd', 'cdab', 'badc', 'dcba', 'default'],
  orderFor: ROWS,
  range: ['scaled', 'raw', 'unused'],
  negative: ['signed', 'unsigned'],
  write: ['write', 'read-write'],
  several: ['named', 'split', 'none'],
  halves: ['apart', 'join'],
  overlaps: ['skip', 'keep'],
  fillScale: ['no', 'yes'],
  fillType: ['no', 'yes'],
  fillTable: ['no', 'yes'],
} as const;

export type QuestionId = keyof typeof QUESTIONS;
export type Answer<Id extends QuestionId> = (typeof QUESTIONS)[Id][number];
/** As they come from an HTTP query. Unknown keys are ignored, and an empty value is no answer. */
export type Answers = Readonly<Record<string, unknown>>;

export interface Question {
  id: string;
  prompt: Text;
  /** The answer, or while there is none, the guess. Empty where each row of the file speaks for itself. */
  chosen: string;
  options: { value: string; label: Text | string }[];
}

/** A row as a warning names it. */
export interface Place {
  number: number;
  name: string;
}

/** In the order in which they are listed when there are too many. */
const NOTE_KINDS = ['skipped', 'check', 'unused', 'renamed'] as const;

export interface RowNote extends Place {
  kind: (typeof NOTE_KINDS)[number];
  reason: Text;
}

export function questionOf(id: QuestionId, chosen: string): Question {
  const labelOf = (value: Answer<QuestionId>): Text => text(`import.option.${value}`);
  const options = QUESTIONS[id].map((value) => ({ value, label: labelOf(value) }));
  return { id, prompt: text(`import.ask.${id}`), chosen, options };
}

function promptOf({ prompt }: Question, doubt?: string | false): Text {
  return doubt ? text('import.about', { prompt, value: quote(doubt) }) : prompt;
}

/** Holds the answers of one import, and collects what it has to ask and to warn of. */
export class Report {
  /** What the file leaves open, and what was answered. */
  readonly questions = new Map<string, Question>();
  /** What the file settles. An answer still overrules it. */
  readonly choices = new Map<string, Question>();
  readonly notes: RowNote[] = [];
  readonly general = new Map<string, Text>();
  private readonly noted = new Set<string>();

  constructor(readonly answers: Answers) {
    for (const id of Object.keys(QUESTIONS) as QuestionId[]) this.answer(id);
  }

  /** A parameter whose value is free text. */
  given(id: string): string | undefined {
    const value = this.answers[id];
    if (value === undefined || value === '') return undefined;
    if (typeof value !== 'string') throw badInput('import.badAnswer', { id, value: quote(value), allowed: '…' });
    return value;
  }

  oneOf<Value extends string>(id: string, allowed: readonly Value[]): Value | undefined {
    const value = this.answers[id];
    if (value === undefined || value === '') return undefined;
    const found = allowed.find((option) => typeof value === 'string' && option.toLowerCase() === value.toLowerCase());
    if (found === undefined)
      throw badInput('import.badAnswer', { id, value: quote(value), allowed: allowed.join(', ') });
    return found;
  }

  answer<Id extends QuestionId>(id: Id): Answer<Id> | undefined {
    return this.oneOf<Answer<Id>>(id, QUESTIONS[id]);
  }

  /** Gives the answer, or else the guess. With `doubt`, the cell or heading that leaves it open, the question is asked. */
  choose<Id extends QuestionId>(id: Id, guess: Answer<Id>, doubt?: string | false): Answer<Id> {
    const chosen = this.answer(id) ?? guess;
    const [asked, settled] = [this.questions.get(id), this.choices.get(id)];
    const isOpen = typeof doubt === 'string';
    if (!asked && (isOpen || !settled)) this.offer(questionOf(id, chosen), doubt);
    // The guess that is shown may not be this row's.
    else if (settled && settled.chosen !== chosen) settled.chosen = '';
    else if (isOpen && asked?.chosen !== chosen) this.warnOfGuess(questionOf(id, chosen), doubt);
    return chosen;
  }

  /**
   * Whether an answer replaces what `row` states. This is always asked. The guess is no while other rows state nothing,
   * since the answer may be meant only for them.
   */
  overrules(id: 'table' | 'bitTable' | 'order', row: Place, allRowsState: boolean): boolean {
    return this.choose(`${id}For`, allRowsState ? 'all' : 'unstated', row.name) === 'all';
  }

  /** Each question is asked once, and has a warning until it is answered. */
  offer(question: Question, doubt?: string | false): void {
    const { id } = question;
    if (this.questions.has(id)) return;
    const isAnswered = this.given(id) !== undefined;
    if (!isAnswered && typeof doubt !== 'string') {
      if (!this.choices.has(id)) this.choices.set(id, question);
      return;
    }
    this.choices.delete(id);
    this.questions.set(id, { ...question, prompt: promptOf(question, doubt) });
    if (!isAnswered) this.warnOfGuess(question, doubt);
  }

  /** Once for each guess. */
  private warnOfGuess(question: Question, doubt?: string | false): void {
    const { id, chosen, options } = question;
    const choice = options.find(({ value }) => value === chosen)?.label ?? chosen;
    const key = JSON.stringify([id, chosen]);
    if (!this.general.has(key))
      this.general.set(key, text('import.assumed', { prompt: promptOf(question, doubt), choice }));
  }

  warn(key: TextKey, params: Text['params'] = {}): void {
    this.general.set(JSON.stringify([key, params]), text(key, params));
  }

  note({ number, name }: Place, kind: RowNote['kind'], reason: Text): void {
    // The values of one row share their cells, and so their doubts.
    const key = JSON.stringify([number, kind, reason]);
    if (!this.noted.has(key)) this.notes.push({ number, name, kind, reason });
    this.noted.add(key);
  }

  /** Only row warnings are capped, and the least important go first. */
  warnings(): Text[] {
    const rank = ({ kind }: RowNote): number => NOTE_KINDS.indexOf(kind);
    const listed = this.notes.toSorted((a, b) => rank(a) - rank(b)).slice(0, MAX_WARNINGS);
    const more = this.notes.length - listed.length;
    const rows = listed.sort((a, b) => a.number - b.number).map(warningOf);
    return [...this.general.values(), ...rows, ...(more > 0 ? [text('import.more', { count: more })] : [])];
  }
}

export function isLeftOut({ kind }: RowNote): boolean {
  return kind === 'skipped' || kind === 'unused';
}

export function warningOf(note: RowNote): Text {
  const params = { row: note.number, name: quote(note.name), reason: note.reason };
  if (!isLeftOut(note)) return text('import.row', params);
  return text(note.name ? 'import.skipped' : 'import.skippedUnnamed', params);
}
