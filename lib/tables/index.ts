import { badInput } from '../errors';
import type { Text } from '../text';
import type { Field } from '../registers/field';
import { findColumns } from './columns';
import { decode } from './decode';
import { findEntries } from './entries';
import { readFields } from './fields';
import { fillMerged } from './merged';
import type { ImportAnswers, Question } from './questions';
import { Report } from './report';
import { readSheet } from './rows';
import { readTableNotes } from './table-notes';

export { MAX_TABLE_BYTES } from './limits';
export type { ImportAnswers, Question } from './questions';

export interface ImportResult {
  fields: Field[];
  /** How many rows were left out. Each has a warning. */
  skipped: number;
  warnings: Text[];
  /** Answered ones too. Each that is still open also has a warning. */
  questions: Question[];
}

/** Reads a vendor's register table. A refusal is an `IoError` with the code `BAD_INPUT`. */
export function importTable(bytes: Uint8Array, answers: ImportAnswers = {}): ImportResult {
  const report = new Report(answers);
  const sheet = readSheet(decode(bytes, report));
  const columns = findColumns(sheet, report);
  const { entries, notes } = findEntries(sheet, columns, report);
  fillMerged(entries, columns, report);
  const fields = readFields(entries, columns, sheet.delimiter, readTableNotes(notes, report), report);
  if (fields.length === 0) {
    throw report.firstSkip ? badInput('import.noUsableRow', { first: report.firstSkip }) : badInput('import.noRows');
  }
  return { fields, skipped: report.skipped, warnings: report.warnings(), questions: report.questions };
}
