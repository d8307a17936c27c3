// Parsers for settings and payloads. The editor bundles this file, so it imports no catalogue.
import { text, type Text } from './text';

/** Reads one kind of value from a setting or a message, where anything may arrive, and often as text. */
export interface Kind<T> {
  /** Undefined if the value is not of this kind. */
  parse(value: unknown): T | undefined;
  readonly expected: Text;
  /** The dialog's control; by default a text field, or a list if there are `choices`. With `none`, a tool edits it. */
  readonly control?: 'number' | 'flag' | 'checks' | 'none';
  readonly choices?: readonly Plain[];
}

export type Plain = string | number | boolean;

const NUMBER = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?|0x[0-9a-f]+)$/i;
const ENVIRONMENT_VARIABLE = /^\$(?:\{[^}]*\}|\([^)]*\))$/;

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** Such as `${NAME}`. At run time, Node-RED leaves the reference in place only when the variable is not set. */
export function isVariable(value: unknown): value is string {
  return typeof value === 'string' && ENVIRONMENT_VARIABLE.test(value);
}

/** Empty for what is neither a plain value nor a list of them. */
export function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(',');
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value).trim() : '';
}

export function wordOf(value: unknown): string {
  return textOf(value).toLowerCase();
}

/** NaN if it is not a number. */
export function numberOf(value: unknown): number {
  return toNumber(value) ?? NaN;
}

function toNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && NUMBER.test(value.trim()) ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

export const anyNumber: Kind<number> = { parse: toNumber, expected: text('kind.anyNumber'), control: 'number' };

export function numberIn(min: number, max: number): Kind<number> {
  return {
    parse(value) {
      const number = toNumber(value);
      return number !== undefined && number >= min && number <= max ? number : undefined;
    },
    expected: text('kind.number', { min, max }),
    control: 'number',
  };
}

export function integerIn(min: number, max: number): Kind<number> {
  const range = numberIn(min, max);
  return {
    parse(value) {
      const number = range.parse(value);
      return Number.isInteger(number) ? number : undefined;
    },
    expected: text('kind.integer', { min, max }),
    control: 'number',
  };
}

export const anyText: Kind<string> = {
  parse: (value) => (typeof value === 'string' || typeof value === 'number' ? String(value).trim() : undefined),
  expected: text('kind.text'),
};

export const hostName: Kind<string> = {
  parse: (value) =>
    /^(?:[\w.-]{1,253}|[\da-f.]*:[\da-f.]*:[\da-f:.]*(?:%\w+)?)$/i.exec(anyText.parse(value) ?? '')?.[0],
  expected: text('kind.host'),
};

/** Its entries have a declaration of their own. */
export const anyList: Kind<readonly unknown[]> = {
  parse: (value) => (Array.isArray(value) ? value : undefined),
  expected: text('kind.list'),
  control: 'none',
};

export function oneOf<const T extends string | number>(choices: readonly T[]): Kind<T> {
  const byText = new Map<string | undefined, T>(choices.map((choice) => [String(choice).toLowerCase(), choice]));
  return {
    parse: (value) => byText.get(anyText.parse(value)?.toLowerCase()),
    expected: text(choices.length === 1 ? 'kind.exactly' : 'kind.oneOf', { choices: choices.join(', ') }),
    choices,
  };
}

const SWITCH_STATES = new Map<string | undefined, boolean>([
  ...['true', '1', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'off'].map((word) => [word, false] as const),
]);

export const onOff: Kind<boolean> = {
  parse: (value) => (typeof value === 'boolean' ? value : SWITCH_STATES.get(anyText.parse(value)?.toLowerCase())),
  expected: text('kind.onOff'),
  control: 'flag',
};

export function either<A, B>(first: Kind<A>, second: Kind<B>): Kind<A | B> {
  return {
    parse: (value) => first.parse(value) ?? second.parse(value),
    expected: text('kind.either', { first: first.expected, second: second.expected }),
  };
}

export const onOffOrToggle = either(onOff, oneOf(['toggle']));

function parseAll<T>(items: readonly unknown[], parse: (item: unknown) => T | undefined): T[] | undefined {
  const parsed = Array.from(items, parse);
  return parsed.includes(undefined) ? undefined : (parsed as T[]);
}

/** One entry a channel; `null` leaves that channel alone. */
export function perChannel<T>(count: number, kind: Kind<T>): Kind<(T | null)[]> {
  return {
    parse: (value) =>
      Array.isArray(value) && value.length === count
        ? parseAll(value, (item) => (item === null ? null : kind.parse(item)))
        : undefined,
    expected: text('kind.perChannel', { count, each: kind.expected }),
  };
}

function itemsOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : (anyText.parse(value)?.split(',') ?? []);
}

/** A list, or text with commas; never empty, and without repeats. */
export function setOf<T>(kind: Kind<T>): Kind<T[]> {
  return {
    parse(value) {
      const items = parseAll(itemsOf(value), (item) => kind.parse(item));
      return items?.length ? [...new Set(items)] : undefined;
    },
    expected: text('kind.setOf', { each: kind.expected }),
    control: 'checks',
    choices: kind.choices,
  };
}

/** Such as "1,5,9-12". */
export function ranges(min: number, max: number, mostItems = max - min + 1): Kind<number[]> {
  const bound = integerIn(min, max);
  const expand = (item: unknown): number[] | undefined => {
    const [from, to = from, extra] = parseAll(anyText.parse(item)?.split('-') ?? [], (end) => bound.parse(end)) ?? [];
    if (from === undefined || to === undefined || extra !== undefined || to < from || to - from >= mostItems) {
      return undefined;
    }
    return sequence(from, to);
  };
  return {
    parse(value) {
      const items = itemsOf(value);
      const numbers = new Set(items.length <= 2 * mostItems ? parseAll(items, expand)?.flat() : []);
      return numbers.size > 0 && numbers.size <= mostItems ? [...numbers] : undefined;
    },
    expected: text('kind.ranges', { min, max, mostItems }),
  };
}

export type Kinds<T> = { readonly [Name in keyof T]-?: Kind<T[Name]> };

export function sequence(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export function upTo(count: number): number[] {
  return sequence(0, count - 1);
}
