import { badInput } from '../../errors';
import type { Text } from '../../text';
import type { Field } from '../field';
import { findColumns } from './columns';
import { decode } from './decode';
import { findEntries } from './entries';
import { readFields } from './fields';
import { fillMerged } from './merged';
import type { ImportAnswers, Question } from './questions';
import { Report } from './report';
import { readSheet } from './rows';

export { MAX_TABLE_BYTES } from './limits';
export type { ImportAnswers, Question } from './questions';

export interface ImportResult {
  fields: Field[];
  warnings: Text[];
  /** Answered ones too. Each that is still open also has a warning. */
  questions: Question[];
}

/** Reads a vendor's register table. A refusal is an `IoError` with the code `BAD_INPUT`. */
export function importTable(bytes: Uint8Array, answers: ImportAnswers = {}): ImportResult {
  const report = new Report(answers);
  const sheet = readSheet(decode(bytes, report));
  const columns = findColumns(sheet, report);
  const entries = findEntries(sheet, columns, report);
  fillMerged(entries, columns, report);
  const fields = readFields(entries, columns, sheet.delimiter, report);
  if (fields.length === 0) {
    throw report.firstSkip ? badInput('import.noUsableRow', { first: report.firstSkip }) : badInput('import.noRows');
  }
  return { fields, warnings: report.warnings(), questions: report.questions };
}
