import { Alarm, type Clock } from '../clock';
import { networkFault, type Channel, type LinkFault, type Transport } from './transport';

/** `down` lasts through all further attempts, until one succeeds. */
export type LinkState =
  | { readonly is: 'opening' }
  | { readonly is: 'open' }
  | { readonly is: 'down'; readonly fault: LinkFault }
  | { readonly is: 'closed' };

export interface LinkEvents {
  /** `fault` is what ended the channel, unless we ended it. */
  changed(state: LinkState, fault?: LinkFault): void;
  data(chunk: Buffer): void;
}

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 4500;
const HURRIED_RETRY_MS = 500;
/** A peer that hangs up sooner than this, without having answered, turned us away. */
const SHORT_LIFE_MS = 100;

/** Keeps one channel of a transport open, for ever. */
export class Link {
  state: LinkState = { is: 'opening' };
  private channel: Channel | undefined;
  private closing: Promise<void> = Promise.resolve();
  private attemptAt = 0;
  private trustedFrom = Infinity;
  private retryMs = FIRST_RETRY_MS;
  private readonly retry: Alarm;

  constructor(
    private readonly transport: Transport,
    private readonly events: LinkEvents,
    private readonly clock: Clock,
  ) {
    this.retry = new Alarm(clock, () => this.openWhenFree());
    this.attempt();
  }

  write(bytes: Buffer): void {
    this.channel?.write(bytes);
  }

  /** The peer has answered, so if it hangs up now, it is worth dialling again at once. */
  trust(): void {
    this.trustedFrom = 0;
  }

  /** Somebody is waiting: cuts a long pause between attempts short. */
  hurry(): void {
    if (this.state.is === 'down' && !this.channel) this.retry.setIfSooner(this.attemptAt + HURRIED_RETRY_MS);
  }

  reopen(discard: boolean): void {
    if (this.state.is !== 'open') return;
    this.release(discard);
    this.openWhenFree();
    this.enter({ is: 'opening' });
  }

  async close(discard: boolean): Promise<void> {
    this.retry.stop();
    this.release(discard);
    this.enter({ is: 'closed' });
    await this.closing;
    await this.transport.dispose?.();
  }

  private openWhenFree(): void {
    void this.closing.then(() => {
      if (this.state.is !== 'closed' && !this.channel) this.attempt();
    });
  }

  private attempt(): void {
    this.retry.stop();
    this.attemptAt = this.clock.now();
    this.trustedFrom = Infinity;
    try {
      const channel: Channel = this.transport.open({
        opened: () => {
          if (this.channel !== channel) return;
          this.trustedFrom = this.clock.now() + SHORT_LIFE_MS;
          this.enter({ is: 'open' });
        },
        data: (chunk) => {
          if (this.channel === channel) this.events.data(chunk);
        },
        failed: (fault) => {
          if (this.channel === channel) this.fail(fault);
        },
      });
      this.channel = channel;
    } catch (error) {
      this.clock.soon(() => {
        if (this.state.is !== 'closed') this.fail(networkFault(error));
      });
    }
  }

  private fail(fault: LinkFault): void {
    this.release(false);
    if (this.clock.now() >= this.trustedFrom) {
      // Gateways close idle sockets as a matter of course: no alarm, unless dialling again fails.
      this.retryMs = FIRST_RETRY_MS;
      this.openWhenFree();
      this.enter({ is: 'opening' }, fault);
      return;
    }
    this.retry.set(this.attemptAt + this.retryMs);
    this.retryMs = Math.min(this.retryMs * 2, LONGEST_RETRY_MS);
    this.enter({ is: 'down', fault }, fault);
  }

  private release(discard: boolean): void {
    const { channel } = this;
    this.channel = undefined;
    if (channel) this.closing = channel.close(discard);
  }

  private enter(state: LinkState, fault?: LinkFault): void {
    this.state = state;
    this.events.changed(state, fault);
  }
}
