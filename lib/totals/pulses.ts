const COUNTER_RANGE = 2 ** 32;
const MAX_PULSES_PER_MS = 50 / 1000;
/** A reading may be this much older than its arrival, from a slow reply or a gateway's cache. */
const READING_AGE_MS = 2000;

/** One input's count, as it is stored. */
export interface Count {
  /** All pulses seen. It never goes down. */
  readonly pulses: number;
  /** `pulses` at the last reset of the total. */
  readonly base: number;
  /** The module's counter when last known, and when that was, in ms since 1970. */
  readonly raw: number;
  readonly at: number;
  /** A clear was sent since, and it is not known whether the module carried it out. */
  readonly maybeCleared?: true;
}

/**
 * A counter that went down has wrapped if 50 Hz could have carried it round in the time. Otherwise it is assumed to
 * have started again from 0, by a power cycle or a clear, and all that it shows is new.
 */
export function afterReading(count: Count | undefined, raw: number, at: number): Count {
  if (!count) return { pulses: raw, base: 0, raw, at };
  let gained = raw - count.raw;
  if (gained < 0) {
    const possible = (Math.max(0, at - count.at) + READING_AGE_MS) * MAX_PULSES_PER_MS;
    gained = !count.maybeCleared && gained + COUNTER_RANGE <= possible ? gained + COUNTER_RANGE : raw;
  }
  return { pulses: count.pulses + gained, base: count.base, raw, at };
}

export function afterClear(count: Count, confirmed: boolean): Count {
  return confirmed ? { ...count, raw: 0 } : { ...count, maybeCleared: true };
}

export interface Pulses {
  total: number;
  delta: number;
  perSecond: number;
}

/** `before` is the count at the reader's previous message. */
export function pulsesSince(before: Count | undefined, count: Count): Pulses {
  const delta = count.pulses - (before ?? count).pulses;
  const elapsedMs = count.at - (before ?? count).at;
  const perSecond = elapsedMs > 0 ? Math.round((1e6 * delta) / elapsedMs) / 1000 : 0;
  return { total: count.pulses - count.base, delta, perSecond };
}
