// Which requests read a set of fields. No request splits a value, or parts it from its scale factor.
import type { Codec } from './codec';
import { TABLES, type Table } from './field';

export interface Span {
  readonly table: Table;
  readonly address: number;
  readonly quantity: number;
}

/** A field, and the addresses that must come in one request for it. */
export interface Item extends Span {
  readonly codec: Codec;
  /** How many addresses lie between the items before it and this one; infinite where no request may join them. */
  readonly gap: number;
}

export interface Read extends Span {
  readonly items: readonly Item[];
}

export const endOf = ({ address, quantity }: Span): number => address + quantity;

/** By table and address. `isBarred` tells whether a range holds an address that must not be read. */
export function itemsOf(
  codecs: readonly Codec[],
  isBarred: (table: Table, from: number, to: number) => boolean,
): Item[] {
  const spans = codecs.map((codec) => {
    const parts = codec.source ? [codec, codec.source] : [codec];
    const address = Math.min(...parts.map(({ field }) => field.address));
    const end = Math.max(...parts.map(({ field, width }) => field.address + width));
    return { codec, table: codec.field.table, address, quantity: end - address };
  });
  return TABLES.flatMap((table) => {
    let end = -Infinity;
    const sorted = spans.filter((span) => span.table === table).sort((a, b) => a.address - b.address);
    return sorted.map((span, index) => {
      const gap = index === 0 || isBarred(table, end, span.address) ? Infinity : Math.max(0, span.address - end);
      end = Math.max(end, endOf(span));
      return { ...span, gap };
    });
  });
}

/** One request for these items, which are in order, of one table, and at least one. */
export function readOf(items: readonly Item[]): Read {
  const [{ table, address }] = items as [Item];
  return { table, address, quantity: items.reduce((end, item) => Math.max(end, endOf(item)), 0) - address, items };
}

/** Cuts the list before each item that `startsPart` picks. */
export function split(items: readonly Item[], startsPart: (item: Item, first: Item) => boolean): Item[][] {
  const parts: Item[][] = [];
  for (const item of items) {
    const part = parts.at(-1);
    if (part?.[0] && !startsPart(item, part[0])) part.push(item);
    else parts.push([item]);
  }
  return parts;
}

/** The fewest requests for items that may all be joined. Each starts at the lowest item left, and takes all that fits. */
export function fewestReads(items: readonly Item[], limit: number): Item[][] {
  return split(items, (item, first) => endOf(item) - first.address > limit);
}

interface Start {
  readonly index: number;
  readonly address: number;
  /** What the requests before it cost, less its address. */
  readonly cost: number;
  readonly previous: Start | undefined;
}

/**
 * The quickest requests for items that may all be joined, where a request takes as long as `requestCost` more
 * addresses would. It takes linear time, since a start that costs more than a later one can never be the best.
 */
export function quickestReads(items: readonly Item[], limit: number, requestCost: number): Item[][] {
  const starts: Start[] = [];
  let oldest = 0;
  let end = 0;
  let cost = 0;
  let best: Start | undefined;
  for (const [index, item] of items.entries()) {
    const start = { index, address: item.address, cost: cost - item.address, previous: best };
    while (starts.length > oldest && (starts.at(-1)?.cost ?? 0) > start.cost) starts.pop();
    starts.push(start);
    end = Math.max(end, endOf(item));
    while (end - (starts[oldest] ?? start).address > limit) oldest++;
    best = starts[oldest] ?? start;
    cost = best.cost + end + requestCost;
  }
  const firsts = new Set<Item | undefined>();
  for (let start = best; start; start = start.previous) firsts.add(items[start.index]);
  return split(items, (item) => firsts.has(item));
}
