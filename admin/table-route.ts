import { render } from '../lib/render';
import { importTable, MAX_TABLE_BYTES } from '../lib/tables';
import { readBytes, type Asked, type Route } from './http';

async function parseTable({ request, language }: Asked): Promise<unknown> {
  const { fields, skipped, warnings, questions } = importTable(
    await readBytes(request, MAX_TABLE_BYTES),
    request.query,
  );
  return {
    fields,
    skipped,
    warnings: warnings.map((warning) => render(warning, language)),
    questions: questions.map(({ prompt, options, ...rest }) => ({
      ...rest,
      prompt: render(prompt, language),
      options: options.map(({ value, label }) => ({ value, label: render(label, language) })),
    })),
  };
}

export const TABLE_ROUTES: readonly Route[] = [
  { method: 'post', path: 'maps/parse', permission: 'write', answer: parseTable },
];
