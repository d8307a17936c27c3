import { Bus } from '../bus/bus';
import type { BusSettings } from '../bus/request';
import { backgroundClock, systemClock, type Clock } from '../clock';
import { nameOf } from '../link/endpoint';
import { portIdentity } from '../link/serial';
import type { OwedWrite } from './owed-write';
import { Place } from './place';

/** The same for all settings that lead to the same devices, whatever their timing, baud rate or framing. */
function addressOf({ endpoint, protocol }: BusSettings): string {
  if (endpoint.transport === 'serial') return endpoint.path;
  const direction = endpoint.transport === 'tcp-listen' ? 'from' : 'to';
  return `${direction} ${nameOf({ ...endpoint, host: endpoint.host.toLowerCase() })} ${protocol === 'w90-socket' ? protocol : ''}`;
}

/** A port's identity changes when it is unplugged, so it is only asked for when the names differ. */
function isSamePlace(a: BusSettings, b: BusSettings): boolean {
  if (addressOf(a) === addressOf(b)) return true;
  const serial = a.endpoint.transport === 'serial' && b.endpoint.transport === 'serial';
  return serial && portIdentity(addressOf(a)) === portIdentity(addressOf(b));
}

/** Keeps what is owed by the physical place, so that it outlives nodes, connections and their buses. */
export class Places {
  /** What nodes still owed when they stopped, by the node's id. */
  readonly leftBehind = new Map<string, Set<OwedWrite>>();
  private all: Place[] = [];
  private readonly byBus = new WeakMap<Bus, Place>();

  constructor(
    readonly clock: Clock,
    private readonly openBus: (settings: BusSettings) => Bus,
  ) {}

  /** Every deployed connection's bus must be attached, so that its writes are seen. */
  attach(bus: Bus): Place {
    let place = this.byBus.get(bus);
    if (place) return place;
    place = this.all.find(({ settings }) => isSamePlace(settings, bus.settings));
    if (!place) {
      place = new Place(bus.settings, this.openBus, this.clock);
      this.all = [...this.all.filter(({ unused }) => !unused), place];
    }
    this.byBus.set(bus, place);
    place.attach(bus);
    return place;
  }
}

export const places = new Places(backgroundClock, (settings) => new Bus(settings, systemClock));
