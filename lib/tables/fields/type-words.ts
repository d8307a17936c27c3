import { TYPES } from '../../registers/field';
import { quote, text } from '../../text';
import { readSign, readType, type StatedType } from '../cells/type';
import type { Question } from '../report';
import type { Entry } from './entry';

const MAX_QUESTIONS = 100;
const ANSWERS = [...TYPES, 'skip'] as const;
const ANSWERS_WITHOUT_BITS = ANSWERS.filter((value) => value !== 'bits');

const optionOf = (value: string): Question['options'][number] => ({
  value,
  label: value === 'skip' ? text('import.option.skip') : value,
});

/** What a row's type cell means. Each word is offered once, to be given another type, and an unknown one is asked for. */
export function statedType(entry: Entry, mayBeWider: boolean): StatedType {
  const { report, source } = entry;
  const word = entry.cell('type');
  const byDefault = (doubt: string | false): StatedType => {
    const type = report.choose('type', source.style.type ?? 'uint16', doubt);
    return { type, isUnsized: type.endsWith('int16') };
  };
  if (word === '') return byDefault(!source.style.type && entry.name);

  // A Signed column completes "32 bit".
  const sign = readSign(entry.cell('sign'), source.heading('sign'));
  const known = readType(word) ?? (sign && readType(sign + word));
  // A column of only unknown words holds a vendor's codes. One unknown word among known ones may be no value at all.
  const takesDefault = (): boolean => Boolean(report.answer('type')) || !source.columns.type[0]?.values.some(readType);
  // The guess for "uint16 (enum)" is the first of its words that is a type.
  const inWords = (): StatedType | undefined =>
    word
      .slice(0, 80)
      .split(/[\s(),/_]/)
      .map(readType)
      .find(Boolean);
  const guess = known ?? (/^\d/.test(word) ? undefined : inWords()) ?? (takesDefault() ? byDefault(false) : undefined);

  const id = entry.parameter('type');
  // Only the word itself can say how many bits there are.
  const allowed = guess?.type === 'bits' ? ANSWERS : ANSWERS_WITHOUT_BITS;
  const answer = report.oneOf(id, allowed);
  const chosen = answer ?? guess?.type ?? 'skip';
  const isOpen = !known || (known.isUnsized === true && mayBeWider);
  if (!report.questions.has(id) && (isOpen || !report.choices.has(id))) {
    const prompt = text('import.ask.word', { word: quote(word) });
    if (report.questions.size + report.choices.size < MAX_QUESTIONS)
      report.offer({ id, prompt, chosen, options: allowed.map(optionOf) }, isOpen && '');
    else if (!known) report.warn('import.manyWords');
  }
  if (chosen === 'skip') throw entry.fault('import.badType', 'type');
  const part = answer && /16|32|64/.test(answer) ? undefined : guess?.part;
  return { ...guess, part, type: chosen, isUnsized: !answer && guess?.isUnsized };
}
