import { isAnswer, isSilence } from './exceptions';
import type { Job } from './job';
import type { BusSettings, Outcome, Request } from './request';

/** A read that the bus may repeat on its own, for as long as the node that it came from is there. */
export interface KnownRead {
  readonly request: Request;
  readonly owner: object;
}

interface Unit {
  silences: number;
  /** 0 while the unit is in good standing. */
  probeEveryMs: number;
  probeAt: number;
  answeredAt: number;
  wantedAt: number;
  read: KnownRead | undefined;
}

const LONGEST_PROBE_PAUSE_MS = 25_000;
const FORGET_UNWANTED_MS = 600_000;

/** Which units answer. A unit that stays silent goes offline, so that it stops costing the others a timeout a read. */
export class Health {
  private readonly units = new Map<number, Unit>();
  /** More than one request's attempts, so that one address that a device ignores does not take it offline. */
  private readonly silenceLimit: number;
  private readonly firstProbeMs: number;

  constructor({ retries, timeoutMs }: BusSettings) {
    this.silenceLimit = Math.max(3, retries + 2);
    this.firstProbeMs = Math.min(Math.max(500, 4 * timeoutMs), LONGEST_PROBE_PAUSE_MS);
  }

  isOffline(id: number): boolean {
    return (this.units.get(id)?.silences ?? 0) >= this.silenceLimit;
  }

  /** Notes a read that will do as a probe until one has been answered. */
  offer(read: KnownRead, now: number): void {
    const unit = this.unit(read.request.unit);
    unit.read ??= read;
    unit.wantedAt = now;
  }

  record(job: Job, outcome: Outcome, now: number): void {
    const unit = this.unit(job.request.unit);
    if (job.purpose !== 'check') unit.wantedAt = now;
    if (job.request.kind === 'read' && (outcome.kind === 'reply' || !unit.read)) {
      unit.read = { request: job.request, owner: job.owner };
    }
    if (isAnswer(outcome)) {
      unit.silences = unit.probeEveryMs = 0;
      unit.answeredAt = now;
    } else if (isSilence(outcome) && ++unit.silences === this.silenceLimit) {
      unit.probeEveryMs ||= this.firstProbeMs;
      unit.probeAt = now + unit.probeEveryMs;
    }
  }

  /** The old socket may have been at fault, so each offline unit gets one more chance. */
  linkOpened(): void {
    for (const unit of this.units.values()) unit.silences = Math.min(unit.silences, this.silenceLimit - 1);
  }

  get nextProbeAt(): number {
    return Math.min(...this.probed().map(([, unit]) => unit.probeAt));
  }

  takeDueProbes(now: number): KnownRead[] {
    const probes: KnownRead[] = [];
    for (const [id, unit] of this.probed()) {
      if (unit.probeAt > now) continue;
      if (now - unit.wantedAt > FORGET_UNWANTED_MS) this.units.delete(id);
      else if (unit.read) probes.push(unit.read);
      unit.probeEveryMs = Math.min(2 * unit.probeEveryMs, LONGEST_PROBE_PAUSE_MS);
      unit.probeAt = now + unit.probeEveryMs;
    }
    return probes;
  }

  /** The read most likely to be answered. With `except`, only that of another unit which answered last time. */
  bestRead(except?: number): KnownRead | undefined {
    let best: Unit | undefined;
    for (const [id, unit] of this.units) {
      if (!unit.read || (except !== undefined && (id === except || unit.silences > 0 || unit.answeredAt < 0))) continue;
      if (!best || unit.answeredAt > best.answeredAt) best = unit;
    }
    return best?.read;
  }

  forget(owner: object): void {
    for (const unit of this.units.values()) if (unit.read?.owner === owner) unit.read = undefined;
  }

  private probed(): [number, Unit][] {
    return [...this.units].filter(([, unit]) => unit.probeEveryMs > 0 && unit.read);
  }

  private unit(id: number): Unit {
    let unit = this.units.get(id);
    if (!unit) {
      unit = { silences: 0, probeEveryMs: 0, probeAt: 0, answeredAt: -1, wantedAt: 0, read: undefined };
      this.units.set(id, unit);
    }
    return unit;
  }
}
