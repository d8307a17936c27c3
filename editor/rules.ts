// What the runtime's kinds accept, for the browser. A test holds the two in step.
import { t } from './text';

export type Plain = string | number | boolean;

export interface Choice {
  readonly value: Plain;
  readonly label: string;
}

export interface Rule {
  readonly look: 'text' | 'number' | 'select' | 'flag' | 'checks';
  accepts(value: unknown): boolean;
  /** What to tell somebody whose value is refused. */
  expected(): string;
  choices?(): Choice[];
}

const NUMERAL = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?|0x[\da-f]+)$/i;

/** Empty for what is neither a plain value nor a list of them. */
export function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(',');
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value).trim() : '';
}

export function isBlank(value: unknown): boolean {
  return (value ?? '') === '' || (typeof value === 'string' && !value.trim());
}

export function isVariable(value: unknown): boolean {
  return typeof value === 'string' && /^\$(?:\{[^}]+\}|\([^)]+\))$/.test(value);
}

/** NaN if it is not a number. */
export function numberOf(value: unknown): number {
  return NUMERAL.test(textOf(value)) ? Number(value) : NaN;
}

export function wordOf(value: unknown): string {
  return textOf(value).toLowerCase();
}

export function isOn(value: unknown): boolean {
  return ['true', '1', 'on'].includes(wordOf(value));
}

export function wordsOf(value: unknown): string[] {
  return textOf(value).split(',').map(wordOf);
}

export function sequence(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export const anyText: Rule = {
  look: 'text',
  accepts: (value) => typeof value === 'string' || typeof value === 'number',
  expected: () => t('rule.text'),
};

export const anyNumber: Rule = {
  look: 'number',
  accepts: (value) => Number.isFinite(numberOf(value)),
  expected: () => t('rule.anyNumber'),
};

export function numberIn(min: number, max: number): Rule {
  return {
    look: 'number',
    accepts: (value) => numberOf(value) >= min && numberOf(value) <= max,
    expected: () => t('rule.number', { min, max }),
  };
}

export function integerIn(min: number, max: number): Rule {
  const range = numberIn(min, max);
  return {
    look: 'number',
    accepts: (value) => range.accepts(value) && Number.isInteger(numberOf(value)),
    expected: () => t('rule.integer', { min, max }),
  };
}

export function oneOf<const T extends Plain>(values: readonly T[], label: (value: T) => string = String): Rule {
  const words = values.map(wordOf);
  return {
    look: 'select',
    accepts: (value) => words.includes(wordOf(value)),
    expected: () => t('rule.oneOf'),
    choices: () => values.map((value) => ({ value, label: label(value) })),
  };
}

export function someOf<const T extends string>(values: readonly T[], label: (value: T) => string): Rule {
  const each = oneOf(values, label);
  return {
    ...each,
    look: 'checks',
    accepts: (value) => wordsOf(value).every((word) => each.accepts(word)),
    expected: () => t('rule.someOf'),
  };
}

export const flag: Rule = {
  ...oneOf([true, false], (state) => t(state ? 'common.on' : 'common.off')),
  look: 'flag',
  accepts: (value) => isOn(value) || ['false', '0', 'off'].includes(wordOf(value)),
};

export const host: Rule = {
  look: 'text',
  accepts: (value) => /^(?:[\w.-]{1,253}|[\da-f.]*:[\da-f.]*:[\da-f:.]*(?:%\w+)?)$/i.test(textOf(value)),
  expected: () => t('rule.host'),
};

/** The numbers in text such as "1,5,9-12". Undefined if any part is malformed or out of bounds. */
export function expandRanges(value: unknown, min: number, max: number): number[] | undefined {
  const bound = integerIn(min, max);
  const numbers = new Set<number>();
  for (const part of wordsOf(value)) {
    const ends = part.split('-');
    const [first, last] = [numberOf(ends[0]), numberOf(ends.at(-1))];
    if (ends.length > 2 || !ends.every((end) => bound.accepts(end)) || last < first) return undefined;
    for (const number of sequence(first, last)) numbers.add(number);
  }
  return [...numbers];
}

export function ranges(min: number, max: number, most = max - min + 1): Rule {
  return {
    look: 'text',
    accepts: (value) => (expandRanges(value, min, max)?.length ?? Infinity) <= most,
    expected: () => t('rule.ranges', { min, max, most }),
  };
}

export const anyList: Rule = { look: 'text', accepts: Array.isArray, expected: () => t('rule.list') };
