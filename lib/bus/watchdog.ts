import { Alarm, type Clock } from '../clock';
import type { Health, KnownRead } from './health';
import type { Job } from './job';
import type { BusSettings, Outcome, Request } from './request';

export interface WatchdogActions {
  /** Queues a read of the bus's own; settles when it is over, however it went. */
  check(read: KnownRead): Promise<void>;
  reopen(): void;
}

const SILENCES_BEFORE_DOUBT = 3;

/** The traffic that the bus starts itself: probes of offline units, keep-alive, and finding out if a socket is deaf. */
export class Watchdog {
  /** A write has gone out and nothing has come back since, so the system may still be trying to deliver it. */
  writeInDoubt = false;
  private silences = 0;
  /** A read whose silence condemns the socket. */
  private challenge: Request | undefined;
  private readonly checking = new Set<number>();
  private readonly probes: Alarm;
  private readonly idle: Alarm;

  constructor(
    private readonly settings: BusSettings,
    private readonly health: Health,
    private readonly actions: WatchdogActions,
    private readonly clock: Clock,
  ) {
    this.probes = new Alarm(clock, () => {
      for (const read of health.takeDueProbes(clock.now())) if (!this.checking.has(read.request.unit)) this.check(read);
      this.scheduleProbes();
    });
    this.idle = new Alarm(clock, () => {
      this.stayAwake(clock.now());
      const read = health.bestRead();
      if (read && !this.challenge) this.startChallenge(read);
    });
  }

  opened(): void {
    this.heard();
    this.stayAwake(this.clock.now());
    this.scheduleProbes();
  }

  stop(): void {
    this.probes.stop();
    this.idle.stop();
  }

  sent(request: Request, now: number): void {
    if (request.kind === 'write') this.writeInDoubt = true;
    this.stayAwake(now);
  }

  heard(): void {
    this.silences = 0;
    this.writeInDoubt = false;
    this.challenge = undefined;
  }

  ended({ request, purpose }: Job, outcome: Outcome): void {
    if (outcome.kind === 'reply' || outcome.kind === 'exception') return this.heard();
    if (outcome.kind === 'sent' || outcome.kind === 'lost' || purpose === 'survey') return;
    if (this.settings.endpoint.transport === 'serial') return;
    this.silences++;
    if (request === this.challenge) return this.actions.reopen();
    const urgent = this.writeInDoubt && this.settings.endpoint.transport !== 'udp';
    if (this.challenge || (!urgent && this.silences < SILENCES_BEFORE_DOUBT)) return;
    // One silent unit must not cost the others their socket: ask one of them first.
    const witness = this.health.bestRead(request.unit) ?? (urgent ? this.health.bestRead() : undefined);
    if (witness) this.startChallenge(witness);
    else this.actions.reopen();
  }

  scheduleProbes(): void {
    this.probes.set(this.health.nextProbeAt);
  }

  private stayAwake(now: number): void {
    if (this.settings.keepAliveS > 0) this.idle.set(now + this.settings.keepAliveS * 1000);
  }

  private startChallenge({ request, owner }: KnownRead): void {
    this.challenge = { ...request };
    this.check({ request: this.challenge, owner });
  }

  private check(read: KnownRead): void {
    this.checking.add(read.request.unit);
    void this.actions.check(read).then(() => {
      this.checking.delete(read.request.unit);
      if (this.challenge === read.request) this.challenge = undefined;
    });
  }
}
