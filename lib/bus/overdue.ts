import type { Query } from '../framing/framer';

interface Entry {
  readonly query: Query;
  readonly until: number;
}

/** Kept by port or address and not by connection, since a late reply can also arrive after a redeploy. */
const inherited = new Map<string, readonly Entry[]>();

/**
 * Requests that were given up, whose replies may still come. Where replies carry no number, such a reply would pass
 * for the answer to any request with the same unit and function, so those wait until it has come or its time is up.
 */
export class Overdue {
  queries: readonly Query[] = [];
  private entries: readonly Entry[] = [];

  constructor(private readonly lineName: string) {
    this.keep(inherited.get(lineName) ?? []);
    inherited.delete(lineName);
  }

  add(query: Query, until: number): void {
    this.keep([...this.entries, { query, until }]);
  }

  arrived(query: Query): void {
    this.keep(this.entries.filter((entry) => entry.query !== query));
  }

  expire(now: number): void {
    if (this.entries.length > 0) this.keep(this.entries.filter(({ until }) => until > now));
  }

  /** The time from which the query can be sent safely. */
  clearAt({ unit, pdu }: Query): number {
    let at = 0;
    for (const { query, until } of this.entries) {
      if (query.unit === unit && query.pdu[0] === pdu[0]) at = Math.max(at, until);
    }
    return at;
  }

  bequeath(now: number): void {
    inherited.set(this.lineName, this.entries);
    for (const [name, entries] of inherited) if (entries.every(({ until }) => until <= now)) inherited.delete(name);
  }

  private keep(entries: readonly Entry[]): void {
    this.entries = entries;
    this.queries = entries.map(({ query }) => query);
  }
}
