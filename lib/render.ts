import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Text, TextKey } from './text';

function load(language: string): Record<TextKey, string> {
  const file = join(__dirname, '..', 'locales', `${language}.json`);
  return JSON.parse(readFileSync(file, 'utf8')) as Record<TextKey, string>;
}

const ENGLISH = load('en-US');
const TRANSLATIONS = new Map<unknown, Record<TextKey, string>>(['zh-CN', 'zh-TW'].map((name) => [name, load(name)]));

/** Any language without a catalogue gets English. */
export function render({ key, params }: Text, language?: string): string {
  return (TRANSLATIONS.get(language) ?? ENGLISH)[key].replace(/__(\w+?)__/g, (_, name: string) => {
    const value = params[name] ?? '';
    return typeof value === 'object' ? render(value, language) : String(value);
  });
}
