import type { Value } from '../../registers/codec';
import type { Plan, PlannedRead } from '../../registers/plan';
import type { ModbusDevice } from './driver';

/** A planned read's registers; a coil takes a register's room, so that one codec serves all tables. */
export async function fetchPlanned(device: ModbusDevice, { table, address, quantity }: PlannedRead): Promise<Buffer> {
  if (table === 'input' || table === 'holding') return (await device.registers(table, address, quantity)).buffer;
  const bits = await device.read(table, address, quantity);
  return Buffer.from(bits.flatMap((bit) => [0, Number(bit)]));
}

/** All the map's values, in the map's order, or an error: never a part of them. */
export async function readMapped(device: ModbusDevice, plan: Plan): Promise<Record<string, Value>> {
  const values: Record<string, Value> = {};
  for (const name of plan.codecs.keys()) values[name] = null;
  for (const read of plan.reads) {
    const registers = await fetchPlanned(device, read);
    for (const codec of read.codecs) {
      values[codec.field.name] = codec.decode(registers, 2 * (codec.field.address - read.address));
    }
  }
  return values;
}

export async function writeMapped(
  device: ModbusDevice,
  plan: Plan,
  payload: unknown,
  many: boolean,
): Promise<Record<string, Value>> {
  const { writes, values } = plan.writes(payload);
  await device.client.command(device.unit, async (command) => {
    for (const { table, address, words, mask } of writes) {
      const kept = mask === undefined ? 0 : (await device.fresh(table, address, command)) & ~mask;
      const merged = words.map((word) => word | kept);
      await device.write(table, address, merged, command, many);
      device.offerKeepAlive(table, address);
    }
  });
  return values;
}
