const COUNTER_RANGE = 2 ** 32;
const MAX_PULSES_PER_MS = 50 / 1000;
/** A reading may be this much older than its arrival, from a slow reply or a gateway's cache. */
const READING_AGE_MS = 2000;

/** How many pulses an input had counted at some time. */
export interface Position {
  /** All pulses seen. It never goes down. */
  readonly pulses: number;
  /** By `Clock.now`. Undefined if it was before a restart, and the host's clock cannot say how long before. */
  readonly at: number | undefined;
}

/** One input's count. */
export interface Count extends Position {
  /** `pulses` at the last reset of the total. */
  readonly base: number;
  /** The module's counter when last known. */
  readonly raw: number;
  /** A clear was sent since, and it is not known whether the module carried it out. */
  readonly maybeCleared?: true;
}

export interface Pulses {
  total: number;
  delta: number;
  perSecond: number;
}

function elapsedMs(from: number | undefined, to: number | undefined): number {
  return from === undefined || to === undefined ? 0 : Math.max(0, to - from);
}

function mostPulsesIn(ms: number): number {
  return (ms + READING_AGE_MS) * MAX_PULSES_PER_MS;
}

/**
 * A counter can go down because it overflowed, or because the module was restarted or cleared. It counts as an
 * overflow only if enough pulses could have arrived, at 50 a second. Otherwise all that it shows is new.
 */
export function afterReading(count: Count | undefined, raw: number, at: number | undefined): Count {
  if (!count) return { pulses: raw, base: 0, raw, at };
  let gained = raw - count.raw;
  if (gained < 0) {
    const overflowed = !count.maybeCleared && gained + COUNTER_RANGE <= mostPulsesIn(elapsedMs(count.at, at));
    gained = overflowed ? gained + COUNTER_RANGE : raw;
  }
  return { pulses: count.pulses + gained, base: count.base, raw, at };
}

export function afterClear(count: Count, confirmed: boolean): Count {
  return confirmed ? { ...count, raw: 0 } : { ...count, maybeCleared: true };
}

/** Continues a stored count with what was counted, from `first` to `latest`, before the store answered. */
export function continued(stored: Count | undefined, first: Count, latest: Count): Count {
  const { pulses, base } = afterReading(stored, first.raw, first.at);
  return { ...latest, pulses: pulses + latest.pulses - first.pulses, base };
}

/** `before` is the position at the reader's previous message. The rate is 0 if the time since then is not known. */
export function pulsesSince(before: Position | undefined, count: Count): Pulses {
  const delta = count.pulses - (before ?? count).pulses;
  const ms = elapsedMs(before?.at, count.at);
  return { total: count.pulses - count.base, delta, perSecond: ms > 0 ? Math.round((1e6 * delta) / ms) / 1000 : 0 };
}
