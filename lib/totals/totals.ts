import { badConfig } from '../errors';
import { isRecord, upTo } from '../values';
import { INPUT_COUNT } from '../devices/si-w509/addresses';
import { afterClear, afterReading, type Count } from './pulses';

/** Raise it only together with a migration in `parseStored`: stored totals must open in every later release. */
const FORMAT_VERSION = 1;

export interface TotalsStore {
  /** Where the totals are, for error messages. */
  readonly name: string;
  load(): Promise<unknown>;
  /** Never rejects. */
  save(stored: object): Promise<void>;
}

function isCount(value: unknown): value is Count {
  return isRecord(value) && [value.pulses, value.base, value.raw, value.at].every(Number.isFinite);
}

function parseStored(stored: unknown, name: string): (Count | undefined)[] {
  if (stored === undefined || stored === null) return upTo(INPUT_COUNT).map(() => undefined);
  const counts: unknown = isRecord(stored) && stored.version === FORMAT_VERSION ? stored.counts : undefined;
  if (!Array.isArray(counts) || !counts.every((count) => count === null || isCount(count))) {
    throw badConfig('w509.unreadableTotals', { name });
  }
  return upTo(INPUT_COUNT).map((channel) => (counts[channel] as Count | null) ?? undefined);
}

/** The totals of one module's five inputs, and their copy in a store. */
export class Totals {
  /** Settles when all changes so far are in the store. */
  saved: Promise<void> = Promise.resolve();
  private dirty = false;

  private constructor(
    private readonly store: TotalsStore,
    private readonly counts: (Count | undefined)[],
  ) {}

  /** What cannot be understood is left as it is in the store, and is an error. */
  static async open(store: TotalsStore): Promise<Totals> {
    return new Totals(store, parseStored(await store.load(), store.name));
  }

  count(channel: number): Count | undefined {
    return this.counts[channel];
  }

  read(channel: number, raw: number, at: number): void {
    const before = this.counts[channel];
    this.counts[channel] = afterReading(before, raw, at);
    if (before?.raw !== raw || before.maybeCleared) this.save();
  }

  cleared(channel: number, confirmed: boolean): void {
    this.change(channel, (count) => afterClear(count, confirmed));
  }

  reset(channel: number): void {
    this.change(channel, (count) => ({ ...count, base: count.pulses }));
  }

  private change(channel: number, next: (count: Count) => Count): void {
    const count = this.counts[channel];
    if (!count) return;
    this.counts[channel] = next(count);
    this.save();
  }

  /** One save at a time, so that a slow store cannot end up with an older state. */
  private save(): void {
    if (this.dirty) return;
    this.dirty = true;
    this.saved = this.saved.then(() => {
      this.dirty = false;
      const counts = this.counts.map((count) => (count ? { ...count } : null));
      return this.store.save({ version: FORMAT_VERSION, counts });
    });
  }
}
