import { IoError, toIoError } from '../lib/errors';
import { text } from '../lib/text';
import type { Source } from './outbox';

export function sourcesOf(units: number | readonly number[]): Source[] {
  return typeof units === 'number' ? [{ unit: units, listed: false }] : units.map((unit) => ({ unit, listed: true }));
}

/** One unit after another. A unit that fails does not stop the rest; the first failure is thrown at the end. */
export async function readEach(sources: readonly Source[], read: (source: Source) => Promise<void>): Promise<void> {
  const failures: { unit: number; error: IoError }[] = [];
  for (const source of sources) {
    const last = failures.at(-1)?.error;
    // Without a link, each of the others would wait for it in vain.
    if (last?.code === 'NOT_CONNECTED' && !last.cause.sent) break;
    await read(source).catch((thrown: unknown) => failures.push({ unit: source.unit, error: toIoError(thrown) }));
  }
  const [first, ...others] = failures;
  if (!first) return;
  const { unit, error } = first;
  const units = others.map((other) => other.unit).join(', ');
  const words = units ? text('node.moreUnitsFailed', { error: error.text, units }) : error.text;
  throw new IoError(error.code, words, { unit, ...error.cause });
}
