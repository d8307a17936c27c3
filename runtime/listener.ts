import { Alarm, systemClock } from '../lib/clock';
import { Listener, type ListenerSettings } from '../lib/server/listener';
import type { Service } from '../lib/server/service';
import { ConfigType } from './config-node';

/** Long enough for clients to stay connected through a redeploy of the listener's only server. */
const LINGER_MS = 1000;

/** The listeners that have a port now, for the bus monitor. */
export const activeListeners = new Set<SharedListener>();

/** Keeps a port for as long as a server uses it, so that an unused config node holds none. */
export class SharedListener {
  listener: Listener | undefined;
  private released: Promise<void> = Promise.resolve();
  private readonly linger = new Alarm(systemClock, () => void this.close());

  constructor(
    private readonly settings: ListenerSettings,
    readonly id: string,
    readonly name = '',
  ) {}

  /** Throws if another server has one of the units. */
  join(units: readonly number[], service: Service): Listener {
    this.listener ??= new Listener(this.settings, systemClock);
    this.listener.units.add(units, service);
    this.linger.stop();
    activeListeners.add(this);
    return this.listener;
  }

  leave(service: Service): void {
    this.listener?.units.remove(service);
    if (this.listener?.units.ids.length === 0) this.linger.set(systemClock.now() + LINGER_MS);
  }

  close(): Promise<void> {
    this.linger.stop();
    activeListeners.delete(this);
    this.released = this.listener?.close() ?? this.released;
    this.listener = undefined;
    return this.released;
  }
}

export const LISTENERS = new ConfigType<SharedListener>('listener');
