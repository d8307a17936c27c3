import { Alarm, within, type Clock } from '../clock';
import type { Text } from '../text';
import { networkFault, type Channel, type LinkFault, type Transport } from './transport';

/** `down` lasts through all further attempts, until one succeeds. `reason` is what the attempt under way waits for. */
export type LinkState =
  | { readonly is: 'opening'; readonly reason?: Text }
  /** A link that dials on demand is `idle` while it has no socket and needs none. */
  | { readonly is: 'open'; readonly idle?: true }
  | { readonly is: 'down'; readonly fault: LinkFault; readonly reason?: Text }
  | { readonly is: 'closed' };

export interface LinkEvents {
  /** `fault` is what ended the channel, unless we ended it. */
  changed(state: LinkState, fault?: LinkFault): void;
  data(chunk: Buffer): void;
  /** Whether bytes that the system has not delivered yet must be dropped when the channel closes. */
  mustDiscard?(): boolean;
  /** For a link that dials on demand: whether a channel is needed now. */
  isNeeded?(): boolean;
  /** No node uses the link any more, so another connection may have its port. */
  isUnused?(): boolean;
}

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 4500;
const HURRIED_RETRY_MS = 500;
/** A peer that hangs up without having answered turned us away: at once if this soon, or else if it keeps doing so. */
const TURNED_AWAY_MS = 100;
const SHORT_LIFE_MS = 1000;
const SHORT_LIVES_TO_BACK_OFF = 3;
/** Closing a serial port needs a worker thread and a driver that responds. */
const CLOSE_LIMIT_MS = 2000;

const IDLE: LinkState = { is: 'open', idle: true };

/** Keeps one channel of a transport open, for ever or on demand. */
export class Link {
  state: LinkState = { is: 'opening' };
  /** Undefined while no channel is open. */
  private openedAt: number | undefined;
  private channel: Channel | undefined;
  /** The next channel is opened only after this. */
  private free: Promise<void>;
  private attemptAt = -Infinity;
  private wasAnswered = false;
  private shortLives = 0;
  private retryMs = FIRST_RETRY_MS;
  private readonly retry: Alarm;

  constructor(
    private readonly transport: Transport,
    private readonly events: LinkEvents,
    private readonly clock: Clock,
  ) {
    this.retry = new Alarm(clock, () => this.openWhenFree());
    // The same deploy may yet close this port's last user, or start the simulator or server that is to be dialled.
    this.free = new Promise((resolve) => clock.soon(resolve));
    if (this.isNeeded()) this.openWhenFree();
    else this.state = IDLE;
  }

  get canWrite(): boolean {
    return this.openedAt !== undefined;
  }

  write(bytes: Buffer): void {
    this.channel?.write(bytes);
  }

  /** The peer has answered, so if it hangs up now, it is worth dialling again at once. */
  answered(): void {
    this.wasAnswered = true;
    this.channel?.delivered?.();
  }

  /** Somebody is waiting: dials if the link is idle, and cuts a long pause between attempts short. */
  hurry(): void {
    if (this.channel) return;
    if (this.state.is === 'down') this.retry.setIfSooner(this.attemptAt + HURRIED_RETRY_MS);
    else this.openWhenFree();
  }

  /** Forgets why the link is down, and tries again now. */
  tryAgain(): void {
    this.retryMs = FIRST_RETRY_MS;
    this.redial();
  }

  /** Closes the channel, and opens another when one is needed. */
  reopen(): void {
    if (!this.canWrite) return;
    this.release(false);
    this.redial();
  }

  async close(discard = false): Promise<void> {
    this.retry.stop();
    this.release(discard);
    this.enter({ is: 'closed' });
    await within(this.clock, CLOSE_LIMIT_MS, this.free);
    await this.transport.dispose?.();
  }

  private isNeeded(): boolean {
    return this.events.isNeeded?.() ?? true;
  }

  private redial(fault?: LinkFault): void {
    this.openWhenFree();
    this.enter(this.events.isNeeded ? IDLE : { is: 'opening' }, fault);
  }

  private openWhenFree(): void {
    void this.free.then(() => {
      if (this.state.is !== 'closed' && !this.channel && this.isNeeded()) this.attempt();
    });
  }

  private attempt(): void {
    this.retry.stop();
    this.attemptAt = this.clock.now();
    this.wasAnswered = false;
    let channel: Channel | undefined;
    const isCurrent = (): boolean => this.channel === channel;
    try {
      this.channel = channel = this.transport.open({
        opened: () => {
          if (!isCurrent()) return;
          this.openedAt = this.clock.now();
          this.enter({ is: 'open' });
        },
        data: (chunk) => {
          if (this.channel === channel) this.events.data(chunk);
        },
        failed: (fault) => {
          if (isCurrent()) this.fail(fault);
        },
        waiting: (reason) => {
          const { state } = this;
          const isWaiting = state.is === 'opening' || (state.is === 'down' && state.fault.kind === 'dropped');
          if (isCurrent() && isWaiting) this.state = { ...state, reason };
        },
        isUnused: () => this.events.isUnused?.() ?? false,
      });
    } catch (error) {
      this.clock.soon(() => {
        if (this.state.is !== 'closed') this.fail(networkFault(error));
      });
    }
  }

  private fail(fault: LinkFault): void {
    const lifeMs = this.clock.now() - (this.openedAt ?? Infinity);
    const worked = this.wasAnswered || lifeMs >= SHORT_LIFE_MS;
    this.shortLives = worked ? 0 : this.shortLives + 1;
    if (worked) this.retryMs = FIRST_RETRY_MS;
    this.release(fault.kind === 'stuck');
    // Gateways close idle sockets as a matter of course: no alarm, unless dialling again fails.
    const isRoutine = worked || (lifeMs >= TURNED_AWAY_MS && this.shortLives < SHORT_LIVES_TO_BACK_OFF);
    if (isRoutine && fault.kind !== 'stuck' && fault.kind !== 'config') return this.redial(fault);
    this.retry.set(this.attemptAt + this.retryMs);
    this.retryMs = Math.min(this.retryMs * 2, LONGEST_RETRY_MS);
    this.enter({ is: 'down', fault }, fault);
  }

  private release(discard: boolean): void {
    const { channel } = this;
    this.channel = this.openedAt = undefined;
    if (channel) this.free = channel.close(discard || this.events.mustDiscard?.() === true);
  }

  private enter(state: LinkState, fault?: LinkFault): void {
    this.state = state;
    this.events.changed(state, fault);
  }
}
