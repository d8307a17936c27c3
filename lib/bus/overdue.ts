import { Alarm, type Clock } from '../clock';
import type { Query } from '../framing/framer';

interface Entry {
  readonly query: Query;
  readonly until: number;
  holds: boolean;
}

/** After a stall of the process, a late reply may be waiting unread, and reading a serial port takes a few turns. */
const READING_MS = 5;

/** Kept by port or address and not by connection, since a late reply can also arrive after a redeploy. */
const inherited = new Map<string, readonly Entry[]>();

/**
 * Requests that were given up, whose replies may still come. Where replies carry no number, such a reply would pass
 * for the answer to any request with the same unit and function, so those wait until it has come or its time is up.
 */
export class Overdue {
  queries: readonly Query[] = [];
  private entries: readonly Entry[] = [];
  private readonly timeUp: Alarm;
  private readonly release: Alarm;

  constructor(
    private readonly lineName: string,
    private readonly clock: Clock,
    onRelease: () => void,
  ) {
    let dueAt = 0;
    this.timeUp = new Alarm(clock, () => this.release.set((dueAt = clock.now()) + READING_MS));
    this.release = new Alarm(clock, () => {
      for (const entry of this.entries) entry.holds &&= entry.until > dueAt;
      this.keep(this.entries);
      onRelease();
    });
    this.keep(inherited.get(lineName) ?? []);
    inherited.delete(lineName);
  }

  add(query: Query, until: number): void {
    this.keep([...this.entries, { query, until, holds: true }]);
  }

  arrived(query: Query): void {
    this.keep(this.entries.filter((entry) => entry.query !== query));
  }

  /** Until a new request goes out, even replies past their time can be recognised as late. */
  forgetReleased(): void {
    if (this.entries.length > 0) this.keep(this.entries.filter(({ holds }) => holds));
  }

  /** Until about when the query must wait; 0 if it may go. */
  heldUntil({ unit, pdu }: Query): number {
    let at = 0;
    for (const { query, until, holds } of this.entries) {
      if (holds && query.unit === unit && query.pdu[0] === pdu[0]) at = Math.max(at, until);
    }
    return at;
  }

  bequeath(): void {
    const now = this.clock.now();
    this.timeUp.stop();
    this.release.stop();
    inherited.set(this.lineName, this.entries);
    for (const [name, entries] of inherited) if (entries.every(({ until }) => until <= now)) inherited.delete(name);
  }

  private keep(entries: readonly Entry[]): void {
    this.entries = entries;
    this.queries = entries.map(({ query }) => query);
    this.timeUp.set(Math.min(...entries.filter(({ holds }) => holds).map(({ until }) => until)));
  }
}
