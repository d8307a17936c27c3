import type { Bus } from '../lib/bus/bus';
import { isAnswer } from '../lib/bus/exceptions';
import { Alarm } from '../lib/clock';
import { SOCKET_UNIT } from '../lib/devices/w90/socket';
import type { ErrorCode, IoError } from '../lib/errors';
import type { LinkState } from '../lib/link/link';

const NO_ANSWER: readonly ErrorCode[] = ['TIMEOUT', 'UNIT_OFFLINE', 'NOT_CONNECTED'];
const FAILURES_TO_OFFLINE = 3;
/** A link that takes longer than this to open counts as down. */
const OPENING_LIMIT_MS = 3000;

/** The request got no answer from the unit. A busy queue or a bad setting says nothing of the unit. */
export function isUnanswered({ code, cause: { exception } }: IoError): boolean {
  if (exception === undefined) return NO_ANSWER.includes(code);
  return !isAnswer({ kind: 'exception', code: exception });
}

export interface WatchEvents {
  /** A node that polls will soon know for itself, so it does not take a link that opens for a unit that is back. */
  polls(): boolean;
  changed(unit: number, online: boolean): void;
  /** The result of `isSilent` may have changed. */
  healthChanged(): void;
}

interface Watched {
  /** Undefined until it is known. */
  online: boolean | undefined;
  failures: number;
}

/** Whether one node's units can be reached, from the link, from all traffic on the bus, and from its own requests. */
export class UnitWatch {
  private readonly units = new Map<number, Watched>();
  private readonly check: Alarm;

  constructor(
    private readonly bus: Bus,
    units: readonly number[],
    private readonly events: WatchEvents,
  ) {
    for (const unit of units) this.watched(unit);
    this.check = new Alarm(bus.clock, () => this.units.forEach((_, unit) => this.follow(unit)));
    bus.linkListeners.add(this.onLink);
    bus.health.listeners.add(this.onHealth);
    // Not at once: the nodes that are wired to this one may not exist yet.
    this.check.set(bus.clock.now() + (bus.state.is === 'opening' ? OPENING_LIMIT_MS : 0));
  }

  /** The connection has found the unit itself offline, whatever the link's state. */
  isSilent(unit: number): boolean {
    return this.bus.health.stateOf(this.onBus(unit)) === 'offline';
  }

  /** An action can end well without an answer, as a pulse does that is overtaken. So the connection's word counts more. */
  answered(unit: number): void {
    if (this.isSilent(unit)) return;
    this.watched(unit).failures = 0;
    this.set(unit, true);
  }

  /** One failure does not take a unit offline, unless nothing else is known of it. */
  unanswered(unit: number, { code }: IoError): void {
    const watched = this.watched(unit);
    if (++watched.failures >= FAILURES_TO_OFFLINE || !watched.online || code === 'UNIT_OFFLINE') this.set(unit, false);
  }

  stop(): void {
    this.check.stop();
    this.bus.linkListeners.delete(this.onLink);
    this.bus.health.listeners.delete(this.onHealth);
  }

  private follow(unit: number): void {
    const { state, health } = this.bus;
    const known = state.is === 'open' ? health.stateOf(this.onBus(unit)) : 'offline';
    if (known === 'offline' || (known === 'online' && !this.events.polls())) this.set(unit, known === 'online');
  }

  private onBus(unit: number): number {
    return this.bus.settings.protocol === 'w90-socket' ? SOCKET_UNIT : unit;
  }

  private watched(unit: number): Watched {
    let watched = this.units.get(unit);
    if (!watched) this.units.set(unit, (watched = { online: undefined, failures: 0 }));
    return watched;
  }

  private set(unit: number, online: boolean): void {
    const watched = this.watched(unit);
    if (watched.online === online) return;
    watched.online = online;
    this.events.changed(unit, online);
  }

  private readonly onLink = ({ is }: LinkState): void => {
    if (is !== 'closed') this.check.set(this.bus.clock.now() + (is === 'opening' ? OPENING_LIMIT_MS : 0));
  };

  private readonly onHealth = (changed: number): void => {
    for (const unit of this.units.keys()) if (this.onBus(unit) === changed) this.follow(unit);
    this.events.healthChanged();
  };
}
