// Labels and flags, as they are stored and as they are typed. The editor bundles this file.
import { text } from '../text';
import { anyText, isRecord, type Kind } from '../values';
import type { Names } from './field';

const WHOLE_NUMBER = /^(?:-?\d{1,20}|0x[\da-f]{1,16})$/i;

function entriesOf(value: unknown): [string, unknown][] | undefined {
  if (isRecord(value)) return Object.entries(value);
  if (typeof value !== 'string') return undefined;
  const lines = value.split('\n').filter((line) => line.trim() !== '');
  return lines.map((line) => {
    const [, number = '', name = ''] = /^([^=:]*)[=:](.*)/.exec(line) ?? [];
    return [number, name];
  });
}

/** An object such as `{ "0": "stopped" }`, or lines such as `0 = stopped`. */
export const namesKind: Kind<Names> = {
  parse(value) {
    const entries = entriesOf(value);
    const names: Record<string, string> = {};
    for (const [key, given] of entries ?? []) {
      const name = anyText.parse(given);
      const number = WHOLE_NUMBER.test(key.trim()) ? String(BigInt(key)) : undefined;
      if (!name || number === undefined || number in names) return undefined;
      names[number] = name;
    }
    return entries && names;
  },
  expected: text('kind.numberedTexts'),
};

export function linesOf(names: Names): string {
  return Object.entries(names)
    .map(([number, name]) => `${number} = ${name}`)
    .join('\n');
}
