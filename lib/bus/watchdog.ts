import { Alarm, type Clock } from '../clock';
import { isResponse, isSilence } from './exceptions';
import type { Health, KnownRead } from './health';
import type { Job } from './job';
import { keepAliveMs, type BusSettings, type Outcome, type Request } from './request';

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
  private readonly checking = new Map<number, KnownRead>();
  private readonly probes: Alarm;
  private readonly idle: Alarm;
  private readonly idleUnits: Alarm;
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
    this.idleUnits = new Alarm(clock, () => this.checkIdleUnits());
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
    this.idleUnits.set(this.clock.now());
  }

  stop(): void {
    this.idleUnits.stop();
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
    // No node may ever ask this unit again, so a silence is followed up until the unit answers or is offline.
    const isOpen = isSilence(outcome) && this.health.stateOf(unit) !== 'offline' && !this.health.isGuess(job);
    if (purpose === 'check' && isOpen) this.check({ request: { ...request }, owner: job.owner }, false);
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
    this.idle.set(now + keepAliveMs(this.settings));
  }

  /** The traffic of other units must not hide the death of one that is only written to. */
  private checkIdleUnits(): void {
    const now = this.clock.now();
    // A little later than the link's own keep-alive, so that an idle link does not send both.
    const idleMs = 1.1 * keepAliveMs(this.settings);
    for (const { read, askedAt } of this.health.watched()) {
      if (askedAt + idleMs <= now && !this.checking.has(read.request.unit)) this.check(read, false);
    }
    const oldest = Math.min(now, ...this.health.watched().map(({ askedAt }) => askedAt));
    this.idleUnits.set(Math.max(oldest + idleMs, now + idleMs / 50));
  }

  private startChallenge({ request, owner }: KnownRead): void {
    this.challenge = { ...request };
    this.check({ request: this.challenge, owner }, true);
  }

  private check(read: KnownRead, urgent: boolean): void {
    const { unit } = read.request;
    this.checking.set(unit, read);
    this.health.asked(unit, this.clock.now());
    void this.actions.check(read, urgent).then(() => {
      if (this.checking.get(unit) === read) this.checking.delete(unit);
      if (this.challenge === read.request) this.challenge = undefined;
    });
  }
}
