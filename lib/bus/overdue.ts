import { Alarm, type Clock } from '../clock';
import { isFrom, replyTo, type OtherFrame, type Query, type Reply } from '../framing/framer';

interface Entry {
  readonly query: Query;
  readonly until: number;
  holds: boolean;
}

/** After a stall, a late reply may be waiting unread, or be held up in a driver that has stalled too. */
const READING_MS = 5;
const LONGEST_READING_MS = 100;
const MOST_FORGOTTEN = 16;

/** Kept by port or address and not by connection, since a late reply can also arrive after a redeploy. */
const handedOver = new Map<string, readonly Entry[]>();

/**
 * Requests that were given up, whose replies may still come. Where replies carry no number, such a reply would pass
 * for the answer to any request with the same unit and function, so those wait until it has come or its time is up.
 */
export class Overdue {
  queries: readonly Query[] = [];
  private entries: readonly Entry[] = [];
  /** Those whose time is up. A frame that fits one is very late, and no sign of another master. */
  private forgotten: readonly Query[] = [];
  /** When the time of an entry ran out. Input is read for a moment longer, before the entry stops holding. */
  private readingSince: number | undefined;
  private readonly alarm: Alarm;

  constructor(
    private readonly lineName: string,
    private readonly clock: Clock,
    onRelease: () => void,
  ) {
    this.alarm = new Alarm(clock, () => {
      const { readingSince } = this;
      if (readingSince === undefined) {
        this.readingSince = clock.now();
        const stalledMs = this.readingSince - this.firstUntil();
        return this.alarm.set(this.readingSince + Math.min(READING_MS + stalledMs, LONGEST_READING_MS));
      }
      this.readingSince = undefined;
      for (const entry of this.entries) entry.holds &&= entry.until > readingSince;
      this.keep(this.entries);
      onRelease();
    });
  }

  add(query: Query, until: number): void {
    this.keep([...this.entries, { query, until, holds: true }]);
  }

  arrived(query: Query): void {
    this.keep(this.entries.filter((entry) => entry.query !== query));
  }

  /** Until a new request goes out, even replies past their time can be recognised as late. */
  forgetReleased(): void {
    if (this.entries.length === 0) return;
    const released = this.entries.filter(({ holds }) => !holds).map(({ query }) => query);
    this.forgotten = [...this.forgotten, ...released].slice(-MOST_FORGOTTEN);
    this.keep(this.entries.filter(({ holds }) => holds));
  }

  takeForgotten({ unit, pdu }: OtherFrame): Reply | undefined {
    const index = this.forgotten.findLastIndex((query) => replyTo(query, unit, pdu));
    const query = this.forgotten[index];
    this.forgotten = this.forgotten.filter((_, each) => each !== index);
    // A copy, since the same query may be under way again.
    return query && replyTo({ ...query }, unit, pdu);
  }

  /** Until about when the query must wait; 0 if it may go. */
  heldUntil({ unit, pdu }: Query): number {
    let at = 0;
    for (const { query, until, holds } of this.entries) {
      if (holds && isFrom(query, unit) && query.pdu[0] === pdu[0]) at = Math.max(at, until);
    }
    return at;
  }

  /** The link is down, and another connection may be the next to open it. */
  handOver(): void {
    const now = this.clock.now();
    handedOver.set(this.lineName, this.withHandedOver());
    for (const [name, entries] of handedOver) if (entries.every(({ until }) => until <= now)) handedOver.delete(name);
  }

  takeOver(): void {
    this.keep(this.withHandedOver());
    handedOver.delete(this.lineName);
  }

  stop(): void {
    this.alarm.stop();
  }

  private withHandedOver(): Entry[] {
    return [...new Set([...this.entries, ...(handedOver.get(this.lineName) ?? [])])];
  }

  private keep(entries: readonly Entry[]): void {
    this.entries = entries;
    this.queries = entries.map(({ query }) => query);
    if (this.readingSince === undefined) this.alarm.set(this.firstUntil());
  }

  private firstUntil(): number {
    return Math.min(...this.entries.filter(({ holds }) => holds).map(({ until }) => until));
  }
}
