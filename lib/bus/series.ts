export interface Percentiles {
  p50: number | null;
  p95: number | null;
  p99: number | null;
  max: number | null;
}

const SAMPLE_COUNT = 1000;
export const TIMELINE_SECONDS = 120;

export function rounded(value: number): number {
  return Math.round(value * 100) / 100;
}

/** The latest thousand values. */
export class Samples {
  private readonly values = new Float32Array(SAMPLE_COUNT);
  private count = 0;

  add(value: number): void {
    this.values[this.count++ % SAMPLE_COUNT] = value;
  }

  percentiles(): Percentiles {
    const sorted = this.values.slice(0, Math.min(this.count, SAMPLE_COUNT)).sort();
    const at = (share: number): number | null => {
      const value = sorted[Math.ceil(share * sorted.length) - 1];
      return value === undefined ? null : rounded(value);
    };
    return { p50: at(0.5), p95: at(0.95), p99: at(0.99), max: at(1) };
  }
}

export interface Second {
  readonly second: number;
  exchanges: number;
  errors: number;
  /** Of the exchanges that the unit answered. */
  slowestMs: number;
  busyMs: number;
  /** The part of `busyMs` that was not spent waiting for a reply in vain. */
  servedMs: number;
}

function emptySecond(second: number): Second {
  return { second, exchanges: 0, errors: 0, slowestMs: 0, busyMs: 0, servedMs: 0 };
}

/** The last two minutes, second by second. */
export class Timeline {
  private readonly ring: Second[] = [];

  add(sentAt: number, endedAt: number, pauseMs: number, served: boolean, failed: boolean): void {
    const last = this.at(Math.floor(endedAt / 1000));
    last.exchanges++;
    if (failed) last.errors++;
    if (served) last.slowestMs = Math.max(last.slowestMs, endedAt - sentAt);
    const from = Math.max(0, sentAt - pauseMs, endedAt - (TIMELINE_SECONDS - 1) * 1000);
    for (let second = Math.floor(from / 1000); second <= last.second; second++) {
      const ms = Math.min(endedAt, (second + 1) * 1000) - Math.max(from, second * 1000);
      const slot = this.at(second);
      slot.busyMs += ms;
      if (served) slot.servedMs += ms;
    }
  }

  /** Oldest first, ending with the second under way. */
  latest(count: number, now: number): Second[] {
    return Array.from({ length: count }, (_, index) => {
      const second = Math.floor(now / 1000) - count + 1 + index;
      const slot = this.ring[second % TIMELINE_SECONDS];
      return slot?.second === second ? slot : emptySecond(second);
    });
  }

  /** The share of the last few seconds, from 0 to 1. */
  share(part: 'busyMs' | 'servedMs', seconds: number, now: number): number {
    const totalMs = this.latest(seconds + 1, now).reduce((sum, slot) => sum + slot[part], 0);
    return Math.min(1, totalMs / (seconds * 1000 + (now % 1000)));
  }

  private at(second: number): Second {
    const index = second % TIMELINE_SECONDS;
    const slot = this.ring[index];
    return slot?.second === second ? slot : (this.ring[index] = emptySecond(second));
  }
}
