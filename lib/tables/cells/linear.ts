// Takes the scale and the offset from a formula such as `(raw - 300) / 10`. The text is only read, and never run.
import { rounded } from './number';
import { RAW, RESULT, isUnit } from './scale';
import { toAscii } from './text';

/** The value is `scale × raw + offset`. */
export interface Linear {
  scale: number;
  offset: number;
}

const MAX_LENGTH = 200;
const TOKEN = new RegExp(String.raw`(\d+(?:\.\d+)?)f?|(${RAW})|\S`, 'gi');
const UNREADABLE: Linear = { scale: NaN, offset: NaN };

function times(one: Linear, other: Linear): Linear {
  if (one.scale !== 0 && other.scale !== 0) return UNREADABLE;
  return { scale: one.scale * other.offset + one.offset * other.scale, offset: one.offset * other.offset };
}

/** Undefined unless the text is one formula of the raw value, with only `+`, `-`, `*`, `/` and brackets. */
export function readLinear(cell: string): Linear | undefined {
  if (cell.length > MAX_LENGTH) return undefined;
  const formula = toAscii(cell)
    .replace(/^(?:ESP_LOG\w\(.*\);\s*)*return\b|;$/g, '')
    .replace(RESULT, '');
  const tokens = [...formula.matchAll(TOKEN)];
  let at = 0;
  const takes = (marks: string): boolean => marks.includes(tokens[at]?.[0] ?? '?') && ++at > 0;

  function term(): Linear {
    if (takes('-')) return times({ scale: 0, offset: -1 }, term());
    if (takes('(')) {
      const inner = sum();
      return takes(')') ? inner : UNREADABLE;
    }
    const [, number, raw] = tokens[at++] ?? [];
    return number ? { scale: 0, offset: Number(number) } : raw ? { scale: 1, offset: 0 } : UNREADABLE;
  }

  function product(): Linear {
    for (let result = term(); ;) {
      const divides = takes('/÷');
      if (!divides && !takes('*×x')) return result;
      const next = term();
      result = times(result, !divides ? next : next.scale === 0 ? { scale: 0, offset: 1 / next.offset } : UNREADABLE);
    }
  }

  function sum(): Linear {
    for (let result = product(); ;) {
      const sign = takes('+') ? 1 : takes('-') ? -1 : 0;
      if (sign === 0) return result;
      const next = product();
      result = { scale: result.scale + sign * next.scale, offset: result.offset + sign * next.offset };
    }
  }

  const { scale, offset } = sum();
  const isRead = at === tokens.length && scale !== 0 && Number.isFinite(scale + offset);
  return isRead ? { scale: rounded(scale), offset: rounded(offset) } : undefined;
}

const SPAN = String.raw`(-?\d{1,9}(?:\.\d{1,9})?) ?(?:to|[-~…]|\.{2,3}) ?\+?(\d{1,9}(?:\.\d{1,9})?)`;
const TWO_SPANS = new RegExp(
  String.raw`(?<![\d.])${SPAN} ?(?:[~=→:(]|[-=]>|[對对][應应]|(?:corresponds|maps) to) ?${SPAN} ?([^\s\d().,;]+)`,
);

/** "0..4000 = 0..10 V": the raw range, and then the range with a unit. */
export function readSpans(cell: string): (Linear & { unit: string }) | undefined {
  const [, rawMin, rawMax, min, max, unit = ''] = TWO_SPANS.exec(toAscii(cell)) ?? [];
  const scale = rounded((Number(max) - Number(min)) / (Number(rawMax) - Number(rawMin)));
  const offset = rounded(Number(min) - Number(rawMin) * scale);
  return isUnit(unit) && scale > 0 && scale < 1 ? { scale, offset, unit } : undefined;
}
