import { Alarm, type Clock } from '../clock';
import { isResponse } from './exceptions';
import type { Health, KnownRead } from './health';
import type { Job } from './job';
import type { BusSettings, Outcome, Request } from './request';

export interface WatchdogActions {
  /** Queues a read of the bus's own; settles when it is over, however it went. */
  check(read: KnownRead, urgent: boolean): Promise<void>;
  reopen(): void;
}

const SILENCES_BEFORE_DOUBT = 3;
/** Time for a challenge to be answered, even one that must first wait for a late reply. */
const WRITE_DOUBT_TIMEOUTS = 2;

/** The traffic that the bus starts itself: probes of offline units, keep-alive, and finding out if a socket is deaf. */
export class Watchdog {
  /** A write has gone out and nothing has come back since, so the system may still be trying to deliver it. */
  writeInDoubt = false;
  private silences = 0;
  /** A read whose silence shows that the socket is deaf. */
  private challenge: Request | undefined;
  private readonly checking = new Set<number>();
  private readonly probes: Alarm;
  private readonly idle: Alarm;
  private readonly writeLimit: Alarm;

  constructor(
    private readonly settings: BusSettings,
    private readonly health: Health,
    private readonly actions: WatchdogActions,
    private readonly clock: Clock,
  ) {
    this.probes = new Alarm(clock, () => {
      for (const read of health.takeDueProbes(clock.now()))
        if (!this.checking.has(read.request.unit)) this.check(read, false);
      this.scheduleProbes();
    });
    this.writeLimit = new Alarm(clock, () => actions.reopen());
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
    this.writeLimit.stop();
  }

  sent(request: Request, now: number): void {
    if (request.kind === 'write') this.writeInDoubt = true;
    this.stayAwake(now);
  }

  private heard(): void {
    this.silences = 0;
    this.writeInDoubt = false;
    this.writeLimit.set(Infinity);
    this.challenge = undefined;
  }

  ended(job: Job, outcome: Outcome): void {
    const { request, purpose } = job;
    const { unit } = request;
    if (isResponse(outcome)) this.heard();
    if (outcome.kind === 'reply' || outcome.kind === 'sent' || outcome.kind === 'lost' || purpose === 'survey') return;
    const isTelling = !isResponse(outcome) && (this.writeInDoubt || !this.health.isGuess(job));
    if (isTelling && this.settings.endpoint.transport !== 'serial') this.doubtSocket(request);
    const untried = this.health.keepsMissing(unit) && !this.checking.has(unit) && this.health.untried(unit);
    if (untried) this.check(untried, false);
  }

  scheduleProbes(): void {
    this.probes.set(this.health.nextProbeAt);
  }

  private doubtSocket(unanswered: Request): void {
    const { health, settings } = this;
    this.silences++;
    if (unanswered === this.challenge) return this.actions.reopen();
    const urgent = this.writeInDoubt && settings.endpoint.transport !== 'udp';
    if (urgent)
      this.writeLimit.setIfSooner(this.clock.now() + settings.gapMs + WRITE_DOUBT_TIMEOUTS * settings.timeoutMs);
    if (this.challenge || (!urgent && this.silences < SILENCES_BEFORE_DOUBT)) return;
    // One silent unit, or one ignored address, must not cost the others their socket: ask something else first.
    const witness = health.bestRead(unanswered.unit) ?? (urgent ? health.bestRead() : health.untried(unanswered.unit));
    if (witness) this.startChallenge(witness);
    else this.actions.reopen();
  }

  private stayAwake(now: number): void {
    const { keepAliveS, closeAfterMs } = this.settings;
    if (keepAliveS > 0 && closeAfterMs === undefined) this.idle.set(now + keepAliveS * 1000);
  }

  private startChallenge({ request, owner }: KnownRead): void {
    this.challenge = { ...request };
    this.check({ request: this.challenge, owner }, true);
  }

  private check(read: KnownRead, urgent: boolean): void {
    this.checking.add(read.request.unit);
    void this.actions.check(read, urgent).then(() => {
      this.checking.delete(read.request.unit);
      if (this.challenge === read.request) this.challenge = undefined;
    });
  }
}
