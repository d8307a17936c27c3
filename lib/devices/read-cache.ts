import type { Bus } from '../bus/bus';
import type { Command } from '../bus/client';
import { toIoError } from '../errors';
import { perBus } from './device';

/** The tGW-700's factory Read Cache. Assumed on every Modbus TCP connection whose settings name no other. */
const FACTORY_READ_CACHE_MS = 980;
const MARGIN_MS = 70;

interface Written {
  /** Undefined when it is not known what the write did. */
  readonly value: number | undefined;
  readonly until: number;
}

/**
 * A gateway may answer a read from its cache, with what the device said before our last write. So writes are
 * remembered for as long as the cache lasts, and a reading that contradicts one is taken again after that time.
 */
class ReadCache {
  private readonly written = new Map<string, Written>();
  private readonly cacheMs: number;

  constructor(private readonly bus: Bus) {
    const { protocol, readCacheMs } = bus.settings;
    this.cacheMs = protocol === 'modbus-tcp' ? (readCacheMs ?? FACTORY_READ_CACHE_MS) : 0;
  }

  /** Runs a write, and remembers it. `points` name what it changes, with their new values. */
  async writing<T>(points: readonly (readonly [string, number | undefined])[], write: Promise<T>): Promise<T> {
    const remember = (known: boolean): void => {
      if (this.cacheMs > 0) for (const [point, value] of points) this.note(point, known ? value : undefined);
    };
    try {
      const result = await write;
      remember(true);
      return result;
    } catch (error) {
      if (toIoError(error).cause.sent) remember(false);
      throw error;
    }
  }

  /** The point's value in the device itself. */
  async fresh(point: string, waiter: Pick<Command, 'pause'>, read: () => Promise<number>): Promise<number> {
    for (;;) {
      const askedAt = this.bus.clock.now();
      const value = await read();
      const written = this.written.get(point);
      if (!written || written.value === value || askedAt >= written.until) return value;
      await this.outwait(point, waiter);
    }
  }

  async outwait(point: string, waiter: Pick<Command, 'pause'>, extraMs = 1): Promise<void> {
    const waitMs = (this.written.get(point)?.until ?? 0) - this.bus.clock.now();
    if (waitMs > 0) await waiter.pause(waitMs + extraMs);
  }

  private note(point: string, value: number | undefined): void {
    const now = this.bus.clock.now();
    this.written.delete(point);
    this.written.set(point, { value, until: now + this.cacheMs + MARGIN_MS });
    // A read that was asked for before a write can still be on its way, so entries outlive their time a little.
    for (const [old, { until }] of this.written) {
      if (until + this.bus.settings.timeoutMs > now) break;
      this.written.delete(old);
    }
  }
}

export const readCacheOf = perBus((bus) => new ReadCache(bus));
