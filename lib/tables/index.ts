import { badInput } from '../errors';
import type { MapField } from '../registers/field';
import { quote, type Text } from '../text';
import { readFields } from './fields';
import { readFile } from './files';
import { gridOf, type Grid } from './grid';
import { select } from './guess/selection';
import { mend } from './mend';
import { isLeftOut, questionOf, Report, warningOf, type Answers, type Question, type QuestionId } from './report';

export interface ImportResult {
  fields: MapField[];
  /** How many rows were left out. Each has a warning. */
  skipped: number;
  warnings: Text[];
  /** Answered ones too. Each that is still open also has a warning. */
  questions: Question[];
  /** What the file settles, and an answer can overrule. */
  choices: Question[];
  /** Only with `grid=1`. */
  grid?: Grid;
}

const ALWAYS_OFFERED: QuestionId[] = ['base', 'table', 'scale', 'order', 'lengthUnit'];

/** Reads a vendor's register table. A refusal is an `IoError` with the code `BAD_INPUT`. */
export async function importTable(bytes: Uint8Array, answers: Answers = {}): Promise<ImportResult> {
  const report = new Report(answers);
  const offset = report.given('addressOffset') ?? '0';
  if (!Number.isInteger(Number(offset)))
    throw badInput('import.badAnswer', { id: 'addressOffset', value: quote(offset), allowed: '0, 1, 2, …' });
  const sheets = await readFile(bytes, report);
  for (const { rows } of sheets) mend(rows, 'cell', report);
  const selection = select(sheets, report);
  const drafts = readFields(selection, report);
  for (const id of ALWAYS_OFFERED) report.offer(questionOf(id, report.answer(id) ?? ''));

  const leftOut = report.notes.filter(isLeftOut);
  const wantsGrid = report.given('grid') !== undefined;
  if (drafts.length === 0) {
    const first = leftOut.find(({ kind }) => kind === 'skipped') ?? leftOut[0];
    const hasAddresses = selection.used.some(({ columns }) => columns.some(({ role }) => role === 'address'));
    const refusal =
      hasAddresses && first ? badInput('import.noUsableRow', { first: warningOf(first) }) : badInput('import.noRows');
    // With the grid, the user can mend what is wrong.
    if (!wantsGrid) throw refusal;
    report.warn(refusal.text.key, refusal.text.params);
  }
  return {
    // Without the keys that have no value.
    fields: JSON.parse(JSON.stringify(drafts.map(({ field }) => field))) as MapField[],
    skipped: leftOut.length,
    warnings: report.warnings(),
    questions: [...report.questions.values()],
    choices: [...report.choices.values()],
    ...(wantsGrid && { grid: gridOf(selection, drafts, report) }),
  };
}
