import enImport from '../locales/en-US/import.json';
import en from '../locales/en-US/messages.json';
import cnImport from '../locales/zh-CN/import.json';
import cn from '../locales/zh-CN/messages.json';
import twImport from '../locales/zh-TW/import.json';
import tw from '../locales/zh-TW/messages.json';

const ENGLISH = { ...en, ...enImport };

export type TextKey = keyof typeof ENGLISH;
export type TextParams = Readonly<Record<string, string | number | Text>>;

/** Words for a person, kept as a key until the reader's language is known. */
export interface Text {
  readonly key: TextKey;
  readonly params: TextParams;
}

const CATALOGUES = new Map<unknown, Partial<Record<TextKey, string>>>([
  ['zh-CN', { ...cn, ...cnImport }],
  ['zh-TW', { ...tw, ...twImport }],
]);

export function text(key: TextKey, params: TextParams = {}): Text {
  return { key, params };
}

/** Any language without a catalogue gets English. */
export function render({ key, params }: Text, language?: string): string {
  const template = CATALOGUES.get(language)?.[key] ?? ENGLISH[key];
  return template.replace(/__(\w+?)__/g, (_, name: string) => {
    const value = params[name] ?? '';
    return typeof value === 'object' ? render(value, language) : String(value);
  });
}

/** Shows a value from a user or a device inside a message: short, on one line, and never throwing. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return `[…${value.length}]`;
  if (typeof value === 'function' || (typeof value === 'object' && value !== null)) return '{…}';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

export function hex(value: number, digits = 2): string {
  return `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
}
