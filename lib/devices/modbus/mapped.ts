import { memoize } from '../../memoize';
import type { Plan } from '../../registers/plan';
import type { Span } from '../../registers/reads';
import type { NamedValues } from '../../registers/writes';
import type { ModbusDevice } from './driver';
import { MappedDevice } from './mapped-device';

export async function fetchPlanned(device: ModbusDevice, { table, address, quantity }: Span): Promise<Buffer> {
  if (table === 'input' || table === 'holding') return (await device.registers(table, address, quantity)).buffer;
  return Buffer.from((await device.read(table, address, quantity)).flatMap((bit) => [0, Number(bit)]));
}

const readersOf = memoize(
  (device: ModbusDevice) => memoize((plan: Plan) => new MappedDevice(device.client, device.unit, plan)),
  new WeakMap<ModbusDevice, (plan: Plan) => MappedDevice>(),
);

export async function readMapped(device: ModbusDevice, plan: Plan): Promise<NamedValues> {
  return (await readersOf(device)(plan).reader().read()).values;
}

export function writeMapped(device: ModbusDevice, plan: Plan, payload: unknown, many: boolean): Promise<unknown> {
  return readersOf(device)(plan).write(payload, many);
}
