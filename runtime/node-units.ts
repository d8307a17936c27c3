import type { Bus } from '../lib/bus/bus';
import { IoError } from '../lib/errors';
import type { Availability } from './availability';
import type { Output } from './behaviour';
import type { Outbox, Source } from './outbox';
import type { StatusView } from './status';
import { UnitWatch, isUnanswered } from './unit-watch';

export interface UnitListeners {
  readonly status: StatusView;
  readonly outbox: Outbox;
  readonly availability: Availability | undefined;
}

/** The units that one node works on. It passes their health on to the status, the edges and the second output. */
export class NodeUnits {
  /** Those of the last input, or else those that the node is set to. */
  private inUse: readonly Source[];
  private readonly watch: UnitWatch | undefined;

  /** A node about a whole bus watches no unit, and gives no `bus`. */
  constructor(
    private readonly own: readonly Source[],
    bus: Bus | undefined,
    polls: () => boolean,
    private readonly listeners: UnitListeners,
  ) {
    this.inUse = own;
    const units = own.map(({ unit }) => unit);
    this.watch = bus && new UnitWatch(bus, units, { polls, changed: this.changed, healthChanged: this.show });
    this.show();
  }

  use(sources: readonly Source[]): void {
    this.inUse = sources;
    this.show();
  }

  sourceOf(unit: number): Source {
    return [...this.own, ...this.inUse].find((source) => source.unit === unit) ?? { unit, listed: false };
  }

  answered(source: Source, output: Output): void {
    this.watch?.answered(source.unit);
    this.listeners.availability?.read(source, output);
  }

  failed({ unit }: Source, error: unknown): void {
    if (!(error instanceof IoError)) return;
    if (isUnanswered(error)) {
      this.listeners.outbox.interrupted(unit);
      this.watch?.unanswered(unit, error);
    } else if (error.code === 'EXCEPTION') {
      // A unit that refuses is there.
      this.watch?.answered(unit);
    }
  }

  stop(): void {
    this.watch?.stop();
  }

  private readonly show = (): void =>
    this.listeners.status.unitsChanged(this.inUse.some(({ unit }) => this.watch?.isSilent(unit)));

  private readonly changed = (unit: number, online: boolean): void => {
    if (!online) this.listeners.outbox.interrupted(unit);
    this.listeners.availability?.unitChanged(this.sourceOf(unit), online);
  };
}
