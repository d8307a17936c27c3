import { systemClock } from '../lib/clock';
import { toIoError, type IoError } from '../lib/errors';
import type { Source } from './outbox';
import { Poller } from './poller';
import type { StatusView } from './status';

export interface PollingEvents {
  read(source: Source): Promise<void>;
  failing(source: Source, error: IoError): void;
  recovered(failedPolls: number): void;
  overran(periodMs: number): void;
}

/** One node's polls. Each unit has its own poller, so that a slow or dead one delays no other's turn. */
export class Polling {
  private period = 0;
  private readonly pollers: readonly Poller[];

  constructor(sources: readonly Source[], status: StatusView, events: PollingEvents) {
    this.pollers = sources.map((source) => {
      const statusKey = source.listed ? source.unit : undefined;
      const poll = async (): Promise<void> => {
        try {
          await events.read(source);
          status.ended(undefined, statusKey);
        } catch (error) {
          status.ended(toIoError(error), statusKey);
          throw error;
        }
      };
      return new Poller(
        0,
        {
          poll,
          failing: (error) => events.failing(source, error),
          recovered: (count) => events.recovered(count),
          overran: () => events.overran(this.period),
        },
        systemClock,
      );
    });
  }

  /** 0 while the node does not poll. */
  get periodMs(): number {
    return this.period;
  }

  setPeriod(periodMs: number): void {
    this.period = periodMs;
    for (const poller of this.pollers) poller.setPeriod(periodMs);
  }

  pollNow(): void {
    for (const poller of this.pollers) poller.pollNow();
  }

  stop(): void {
    for (const poller of this.pollers) poller.stop();
  }
}
