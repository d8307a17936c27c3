import type { Client } from '../bus/client';
import { INPUT_COUNT } from '../devices/si-w509/addresses';
import type { Reading, Selection, SiW509 } from '../devices/si-w509/driver';
import { badConfig } from '../errors';
import { upTo } from '../values';
import type { Pulses } from './pulses';
import type { Totals, TotalsUser } from './totals';

/** All the totals that are kept for one module. */
export interface ModuleTotals {
  /** The ones that this node uses. */
  readonly own: Totals;
  /** Each hears of every reading and every clear, whichever node made it. */
  all(): Iterable<Totals>;
}

/** One node's use of one module's counters, with totals beside the raw values. */
export class CountingModule {
  private joined = false;
  private readonly underWay = new Set<Promise<unknown>>();

  constructor(
    private readonly client: Client,
    readonly driver: SiW509,
    private readonly totals: ModuleTotals,
    private readonly user: TotalsUser,
  ) {
    driver.counterListener = {
      read: (channel, received) => {
        for (const each of totals.all()) each.read(channel, received);
      },
      cleared: (channel, confirmed) => {
        for (const each of totals.all()) each.cleared(channel, confirmed);
      },
    };
  }

  /** Waits for the store as long as a request may wait. The unit is not held meanwhile. */
  async open(): Promise<Totals> {
    const { own } = this.totals;
    if (!this.joined) own.join(this.user);
    this.joined = true;
    if (!own.loaded) await Promise.race([own.load(), this.client.pause(this.client.bus.settings.expireMs)]);
    if (!own.loaded) throw badConfig('w509.storeSilent');
    return own;
  }

  /** An exchange that is still on the wire needs the totals until it has ended. */
  async close(): Promise<void> {
    await Promise.allSettled(this.underWay);
    if (this.joined) await this.totals.own.leave(this.user);
  }

  read(selection: Selection): Promise<Reading & { pulses?: (Pulses | null)[] }> {
    if (!selection.groups.includes('counters')) return this.driver.read(selection);
    return this.withTotals(async (totals) => {
      const reading = await this.driver.read(selection);
      const pulses = reading.counters?.map((raw, channel) => (raw === null ? null : totals.report(this.user, channel)));
      return { ...reading, pulses };
    });
  }

  clearCounters(channels: readonly number[]): Promise<(number | null)[]> {
    const since = this.client.bus.clock.now();
    return this.withTotals(() => this.driver.clearCounters(channels, { since }));
  }

  /** Reads first, so that every pulse lands on one side of the reset. Returns the totals just before it. */
  resetTotals(channels: readonly number[]): Promise<(number | null)[]> {
    return this.withTotals(async (totals) => {
      for (const channel of channels) await this.driver.counter(channel);
      return upTo(INPUT_COUNT).map((channel) => (channels.includes(channel) ? totals.reset(channel) : null));
    });
  }

  /** Totals that are open are not awaited, so that a command keeps its place among the others. */
  private withTotals<T>(work: (totals: Totals) => Promise<T>): Promise<T> {
    const { own } = this.totals;
    const result = this.joined && own.loaded ? work(own) : this.open().then(work);
    this.underWay.add(result);
    return result.finally(() => this.underWay.delete(result));
  }
}
