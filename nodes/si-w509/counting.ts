import type { Client } from '../../lib/bus/client';
import { INPUT_COUNT } from '../../lib/devices/si-w509/addresses';
import { SiW509, type Reading, type Selection } from '../../lib/devices/si-w509/driver';
import { pulsesSince, type Count, type Pulses } from '../../lib/totals/pulses';
import type { Totals } from '../../lib/totals/totals';
import { upTo } from '../../lib/values';
import type { Ledger } from './ledger';

/** One node's view of one module, with totals beside the raw counters. */
export class CountingModule {
  readonly driver: SiW509;
  /** The counts at this node's previous message, from which `delta` is measured. */
  private told: (Count | undefined)[] | undefined;

  constructor(
    client: Client,
    unit: number,
    readonly ledger: Ledger,
    private readonly openTotals: () => Promise<Totals>,
  ) {
    this.driver = new SiW509(client, unit, {
      ready: () => this.totals(),
      read: (channel, raw) => ledger.read(channel, raw),
      cleared: (channel, confirmed) => ledger.cleared(channel, confirmed),
    });
  }

  async totals(): Promise<Totals> {
    const totals = await this.openTotals();
    this.told ??= upTo(INPUT_COUNT).map((channel) => totals.count(channel));
    return totals;
  }

  async read(selection: Selection): Promise<Reading & { pulses?: (Pulses | null)[] }> {
    const reading = await this.driver.read(selection);
    if (!reading.counters) return reading;
    const totals = await this.totals();
    const told = this.told ?? [];
    const pulses = reading.counters.map((raw, channel) => {
      const count = totals.count(channel);
      if (raw === null || !count) return null;
      const before = told[channel];
      told[channel] = count;
      return pulsesSince(before, count);
    });
    return { ...reading, pulses };
  }

  /** Reads first, so that every pulse lands on one side of the reset. Returns the totals that were closed. */
  async resetTotals(name: string, channels: readonly number[]): Promise<(number | null)[]> {
    for (const channel of channels) await this.driver.counter(channel);
    const totals = await this.totals();
    return upTo(INPUT_COUNT).map((channel) => {
      const count = totals.count(channel);
      if (!count || !channels.includes(channel)) return null;
      this.ledger.reset(name, channel);
      return count.pulses - count.base;
    });
  }
}
