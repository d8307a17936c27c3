import type { Clock } from '../clock';
import { INPUT_COUNT, type CounterOrder } from '../devices/si-w509/addresses';
import { counterValue } from '../devices/si-w509/driver';
import { badConfig, reasonOf } from '../errors';
import type { Text } from '../text';
import { fromStored, toStored, type TotalsData } from './format';
import { afterClear, afterReading, continued, pulsesSince, type Count, type Position, type Pulses } from './pulses';
import { Saver } from './saver';

/** The positions of nodes that no longer run are kept up to this number, in case they come back. */
const MOST_ABSENT_READERS = 32;

/** Either call may be slow, reject, or never end. */
export interface TotalsStore {
  /** Where the totals are, for error messages. */
  readonly key: string;
  load(): Promise<unknown>;
  save(stored: object): Promise<void>;
}

/** A node that uses the totals. */
export interface TotalsUser {
  /** Set if the node reports `delta`. It must be the same after a deploy or a restart. */
  readonly readerId: string | undefined;
  warn(problem: Text): void;
}

/** Until the store has answered, counting starts from the first reading. The stored counts are added later. */
type State = TotalsData & ({ readonly is: 'loaded' } | { readonly is: 'unloaded'; readonly first: Count[] });

const unloaded = (): State => ({ is: 'unloaded', first: [], counts: [], readers: new Map() });
const positionOf = (count: Count | undefined): Position | undefined => count && { pulses: count.pulses, at: count.at };

/** The totals of one module's inputs, and their copy in a store. */
export class Totals {
  private state = unloaded();
  private readonly users = new Set<TotalsUser>();
  private readonly saver: Saver;
  /** Of the last save. Loading with the same offset keeps a step of the host's clock out of a deploy. */
  private wallOffset: number | undefined;

  constructor(
    private readonly store: TotalsStore,
    private readonly clock: Clock,
    private readonly counterOrder: CounterOrder = 'ABCD',
  ) {
    this.saver = new Saver(
      () => store.save(toStored(this.state, INPUT_COUNT, (this.wallOffset = clock.wall() - clock.now()))),
      (problem) => [...this.users][0]?.warn(problem),
      clock,
    );
  }

  get loaded(): boolean {
    return this.state.is === 'loaded';
  }

  join(user: TotalsUser): void {
    this.users.add(user);
    if (this.state.is === 'loaded') this.addReaders(this.state);
  }

  /** The next user loads the totals again, unless the store could not take them: then they stay in memory. */
  async leave(user: TotalsUser): Promise<void> {
    await this.saver.flush();
    this.users.delete(user);
    if (this.users.size === 0 && this.loaded && this.saver.upToDate) this.state = unloaded();
  }

  /** It may be called again while a call is waiting. The first answer counts. */
  async load(): Promise<void> {
    const { state, store, clock } = this;
    if (state.is === 'loaded') return;
    const stored = await store.load().catch((error: unknown) => {
      throw badConfig('w509.storeFailed', { reason: reasonOf(error) });
    });
    if (this.state !== state) return;
    const now = clock.now();
    const data = fromStored(stored, store.key, { now, wallOffset: this.wallOffset ?? clock.wall() - now });
    this.addReaders(data);
    state.first.forEach((first, channel) => {
      data.counts[channel] = continued(data.counts[channel], first, state.counts[channel] ?? first);
    });
    this.state = { is: 'loaded', ...data };
    if (state.first.length > 0) this.saver.changed();
  }

  count(channel: number): Count | undefined {
    return this.state.counts[channel];
  }

  read(channel: number, received: number): void {
    const raw = counterValue(received, this.counterOrder);
    const { state } = this;
    const before = state.counts[channel];
    const count = (state.counts[channel] = afterReading(before, raw, this.clock.now()));
    if (state.is === 'unloaded') state.first[channel] ??= count;
    else if (before?.raw !== raw || before.maybeCleared) this.saver.changed();
    else void this.saver.flush();
  }

  cleared(channel: number, confirmed: boolean): void {
    const count = this.count(channel);
    if (count) this.change(channel, afterClear(count, confirmed));
  }

  /** Returns the total that was closed. */
  reset(channel: number): number | null {
    const count = this.count(channel);
    if (!count) return null;
    this.change(channel, { ...count, base: count.pulses });
    return count.pulses - count.base;
  }

  /** What a reader's next message says of an input. Its next `delta` is measured from here. */
  report({ readerId }: TotalsUser, channel: number): Pulses | null {
    const count = this.count(channel);
    if (!count) return null;
    const positions = this.state.readers.get(readerId ?? '') ?? [];
    const before = positions[channel];
    positions[channel] = positionOf(count);
    if (this.loaded && before?.pulses !== count.pulses) this.saver.changed();
    return pulsesSince(before, count);
  }

  private change(channel: number, count: Count): void {
    this.state.counts[channel] = count;
    if (this.loaded) this.saver.changed();
  }

  /** A new reader starts at the present counts. The map stays in the order of last use. */
  private addReaders({ counts, readers }: TotalsData): void {
    for (const { readerId } of this.users) {
      if (readerId === undefined) continue;
      const positions = readers.get(readerId) ?? counts.map(positionOf);
      readers.delete(readerId);
      readers.set(readerId, positions);
    }
    for (const id of readers.keys()) if (readers.size > this.users.size + MOST_ABSENT_READERS) readers.delete(id);
  }
}
