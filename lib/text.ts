import type { MessageKey } from '../locales/keys';

export type TextKey = MessageKey;
export type TextParams = Readonly<Record<string, string | number | Text>>;

/** Words for a person, kept as a key until the reader's language is known. */
export interface Text {
  readonly key: TextKey;
  readonly params: TextParams;
}

export function text(key: TextKey, params: TextParams = {}): Text {
  return { key, params };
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
