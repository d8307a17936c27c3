// The thread that parses one file, and then ends.
import { parentPort, workerData } from 'node:worker_threads';
import { IoError } from '../errors';
import { render } from '../render';
import type { Text } from '../text';
import type { Answers, Question } from './report';
import { importTable } from './';

export interface Job {
  bytes: Uint8Array;
  answers: Answers;
  language: string | undefined;
}

export type Outcome = { answer: object } | { refusal: Text };

async function run({ bytes, answers, language }: Job): Promise<Outcome> {
  const say = (words: Text | string): string => (typeof words === 'string' ? words : render(words, language));
  const ask = ({ prompt, options, ...rest }: Question): unknown => ({
    ...rest,
    prompt: say(prompt),
    options: options.map(({ value, label }) => ({ value, label: say(label) })),
  });
  try {
    const { warnings, questions, choices, grid, ...rest } = await importTable(bytes, answers);
    const answer = {
      ...rest,
      warnings: warnings.map(say),
      questions: questions.map(ask),
      choices: choices.map(ask),
      grid: grid && { ...grid, rows: grid.rows.map((row) => ({ ...row, notes: row.notes?.map(say) })) },
    };
    return { answer };
  } catch (error) {
    if (error instanceof IoError) return { refusal: error.text };
    throw error;
  }
}

void run(workerData as Job).then((outcome) => parentPort?.postMessage(outcome));
