import { Bus } from '../lib/bus/bus';
import { Client } from '../lib/bus/client';
import type { BusSettings } from '../lib/bus/request';
import { Alarm, systemClock } from '../lib/clock';
import { competes } from '../lib/link/endpoint';
import { places } from '../lib/outputs/places';

/** Long enough to bridge a redeploy of its only node, or the steps of a scan from a dialog. */
const LINGER_MS = 1000;

/** The connections that have a bus now, whether they are deployed or on trial from a dialog. */
export const activeConnections = new Set<Connection>();

/** Owns a bus for as long as somebody uses it, so that an unused config node holds no port. */
export class Connection {
  bus: Bus | undefined;
  private users = 0;
  private released: Promise<unknown> = Promise.resolve();
  private readonly linger = new Alarm(systemClock, () => void this.close());

  /** `id` is that of the config node; a connection on trial has none. */
  constructor(
    readonly settings: BusSettings,
    readonly id?: string,
    readonly name = '',
  ) {}

  join(purpose?: 'survey'): Client {
    this.linger.stop();
    this.users++;
    this.bus ??= this.openBus();
    if (this.id) places.attach(this.bus);
    activeConnections.add(this);
    return new Client(this.bus, purpose);
  }

  async leave(client: Client): Promise<void> {
    await client.close();
    if (--this.users === 0 && this.bus) this.linger.set(systemClock.now() + LINGER_MS);
  }

  async close(): Promise<void> {
    const { bus } = this;
    this.bus = undefined;
    this.linger.stop();
    activeConnections.delete(this);
    if (bus) this.released = bus.close();
    await this.released;
  }

  /** A node may have moved here. Its old connection must free the port, and hand over the replies that are still due. */
  private openBus(): Bus {
    for (const other of activeConnections) {
      if (other.bus?.isUnused && competes(other.settings.endpoint, this.settings.endpoint)) void other.close();
    }
    return new Bus(this.settings, systemClock);
  }
}
