import type { Client } from '../../bus/client';
import type { Plan } from '../../registers/plan';
import type { NamedValues } from '../../registers/writes';
import { ModbusDevice } from './driver';
import { MapReader } from './map-reader';
import { writeMapped } from './map-writer';

/** Messages can ask for any number of different sets of fields, so only the latest keep what their reader has learnt. */
const MOST_READERS = 32;

/** One unit, read and written by the names of a map. */
export class MappedDevice {
  private readonly device: ModbusDevice;
  private readonly readers = new Map<string, MapReader>();

  constructor(
    client: Client,
    unit: number,
    private readonly plan: Plan,
  ) {
    this.device = new ModbusDevice(client, unit, plan.map.registerBits);
  }

  /** Without names, of all the fields that can be read. */
  reader(names?: readonly string[]): MapReader {
    const { readers, plan } = this;
    const key = JSON.stringify(names ?? null);
    const reader = readers.get(key) ?? new MapReader(this.device, plan, plan.select(names));
    readers.delete(key);
    readers.set(key, reader);
    const [oldest = key] = readers.keys();
    if (readers.size > MOST_READERS) readers.delete(oldest);
    return reader;
  }

  write(payload: unknown, many: boolean): Promise<NamedValues | NamedValues[] | undefined> {
    return writeMapped(this.device, this.plan, payload, many);
  }
}
