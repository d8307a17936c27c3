import { Alarm as Deadline, type Clock } from '../../lib/clock';
import { stateOf, type AlarmState, type Limits } from './limits';

export interface Rules extends Limits {
  readonly delayMs: number;
  /** 0 is never. */
  readonly staleMs: number;
}

export interface Change {
  readonly state: AlarmState;
  readonly value: unknown;
  /** In ms since 1970. After a delay, it is when the value passed the limit. */
  readonly since: number;
}

/** The alarm state of one value. Changes that a call causes are returned; those that time causes go to `onTimer`. */
export class Watch {
  /** Undefined until the first change. */
  state: AlarmState | undefined;
  /** An alarm that waits for its delay. */
  private pending: { change: Change; dueAt: number } | undefined;
  private staleAt = Infinity;
  private readonly deadline: Deadline;

  constructor(
    private readonly rules: Rules,
    private readonly clock: Clock,
    onTimer: (change: Change) => void,
  ) {
    this.deadline = new Deadline(clock, () => {
      const { pending } = this;
      const change = pending && pending.dueAt < this.staleAt ? this.enter(pending.change) : this.lose();
      if (change) onTimer(change);
    });
    this.expectMore();
  }

  read(value: unknown): Change | undefined {
    const { rules, clock, pending } = this;
    const state = stateOf(value, rules, this.state);
    if (state === 'unknown') return this.lose();
    this.expectMore();
    const change = { state, value, since: pending?.change.state === state ? pending.change.since : clock.wall() };
    if (state === 'normal' || this.state === 'high' || this.state === 'low') return this.enter(change);

    // The delay goes on when a value jumps from one side of the limits to the other.
    const dueAt = pending?.dueAt ?? clock.now() + rules.delayMs;
    if (dueAt <= clock.now()) return this.enter(change);
    this.pending = { change, dueAt };
    this.deadline.setIfSooner(dueAt);
    return undefined;
  }

  /** There is no value to trust. */
  lose(): Change | undefined {
    this.staleAt = Infinity;
    return this.enter({ state: 'unknown', value: null, since: this.clock.wall() });
  }

  stop(): void {
    this.deadline.stop();
  }

  private expectMore(): void {
    const { staleMs } = this.rules;
    this.staleAt = staleMs > 0 ? this.clock.now() + staleMs : Infinity;
    this.deadline.set(this.staleAt);
  }

  private enter(change: Change): Change | undefined {
    this.pending = undefined;
    this.deadline.set(this.staleAt);
    if (change.state === this.state) return undefined;
    this.state = change.state;
    return change;
  }
}
