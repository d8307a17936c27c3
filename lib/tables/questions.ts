import { badInput } from '../errors';
import { quote, type Text, type TextKey } from '../text';

/** What can be asked: for each id, its answers and their labels. Its prompt is `import.ask.<id>`. */
export const QUESTIONS = {
  encoding: {
    'utf-8': 'import.option.utf8',
    big5: 'import.option.big5',
    gbk: 'import.option.gbk',
    'windows-1252': 'import.option.western',
  },
  base: {
    '0': 'import.option.base0',
    '1': 'import.option.base1',
    plc: 'import.option.plc',
    plc0: 'import.option.plc0',
    mixed: 'import.option.mixed',
  },
  radix: { '10': 'import.option.decimal', '16': 'import.option.hexadecimal' },
  table: { holding: 'import.option.holding', input: 'import.option.input' },
  bitTable: { coil: 'import.option.coil', discrete: 'import.option.discrete' },
  type: { uint16: 'import.option.uint16', int16: 'import.option.int16' },
  lengthUnit: { registers: 'import.option.registers', bytes: 'import.option.bytes' },
  decimal: { unknown: 'import.option.unknown', point: 'import.option.point', comma: 'import.option.comma' },
  gain: { divide: 'import.option.divide', multiply: 'import.option.multiply' },
  scale: { multiply: 'import.option.multiply', divide: 'import.option.divide', exponent: 'import.option.exponent' },
  order: {
    abcd: 'import.option.abcd',
    cdab: 'import.option.cdab',
    badc: 'import.option.badc',
    dcba: 'import.option.dcba',
    default: 'import.option.defaultOrder',
  },
  fillScale: { no: 'import.option.leave', yes: 'import.option.fill' },
  fillType: { no: 'import.option.leave', yes: 'import.option.fill' },
  fillTable: { no: 'import.option.leave', yes: 'import.option.fill' },
} as const satisfies Record<string, Record<string, TextKey>>;

export type QuestionId = keyof typeof QUESTIONS;
export type Answer<Id extends QuestionId> = keyof (typeof QUESTIONS)[Id] & string;

/** As they come from an HTTP query. Other keys are ignored, and an empty value is no answer. */
export type ImportAnswers = { readonly [Id in QuestionId]?: string };

export interface Question {
  id: keyof ImportAnswers;
  prompt: Text;
  /** The answer, or while there is none, the likeliest one. */
  chosen: string;
  options: { value: string; label: Text }[];
}

export function checkAnswers(answers: ImportAnswers): Map<QuestionId, string> {
  const checked = new Map<QuestionId, string>();
  for (const id of Object.keys(QUESTIONS) as QuestionId[]) {
    const value: unknown = answers[id];
    if (value === undefined || value === '') continue;
    const allowed = Object.keys(QUESTIONS[id]);
    if (typeof value !== 'string' || !allowed.includes(value.toLowerCase())) {
      throw badInput('import.badAnswer', { id, value: quote(value), allowed: allowed.join(', ') });
    }
    checked.set(id, value.toLowerCase());
  }
  return checked;
}
