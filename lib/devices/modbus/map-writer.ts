import type { Command } from '../../bus/client';
import type { Codec, Value } from '../../registers/codec';
import type { Plan } from '../../registers/plan';
import { planStep, sourcesToRead, stepsOf, type NamedValues } from '../../registers/writes';
import type { ModbusDevice } from './driver';

async function currentValue(device: ModbusDevice, codec: Codec, command: Command): Promise<Value> {
  const { field, width, registerBytes } = codec;
  const bytes = Buffer.alloc(width * registerBytes);
  for (let index = 0; index < width; index++) {
    bytes.writeUIntBE(
      await device.fresh(field.table, field.address + index, command),
      index * registerBytes,
      registerBytes,
    );
  }
  return codec.decode(bytes, 0);
}

/** Writes an object of values, or a list of them in that order, as one command. Every value is checked first. */
export async function writeMapped(
  device: ModbusDevice,
  plan: Plan,
  payload: unknown,
  many: boolean,
): Promise<NamedValues | NamedValues[] | undefined> {
  const steps = stepsOf(plan, payload);
  const written = await device.client.command(device.unit, async (command) => {
    const known = new Map<string, Value>();
    for (const source of sourcesToRead(steps))
      known.set(source.field.name, await currentValue(device, source, command));
    const planned = steps.map((step) => planStep(plan, step, known));
    for (const { table, address, contents, mask } of planned.flatMap(({ writes }) => writes)) {
      const mayRead = plan.mayRead(table, address);
      const isPart = mask !== undefined && mask < 2 ** plan.map.registerBits - 1;
      const kept = isPart && mayRead ? ((await device.fresh(table, address, command)) & ~mask) >>> 0 : 0;
      await device.write(
        table,
        address,
        contents.map((content) => content + kept),
        command,
        many,
      );
      if (mayRead) device.offerKeepAlive(table, address);
    }
    return planned.map(({ values }) => values);
  });
  return Array.isArray(payload) ? written : written[0];
}
