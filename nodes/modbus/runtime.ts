import { ModbusDevice } from '../../lib/devices/modbus/driver';
import { fetchPlanned, readMapped, writeMapped } from '../../lib/devices/modbus/mapped';
import { badInput } from '../../lib/errors';
import { isBitTable } from '../../lib/registers/field';
import { unitsOf } from '../../lib/registers/map';
import { Plan } from '../../lib/registers/plan';
import { hex } from '../../lib/text';
import { fromInput } from '../../lib/parse';
import { memoize } from '../../lib/memoize';
import type { Parsed } from '../../lib/settings';
import { integerIn, onOff } from '../../lib/values';
import { inspectField } from '../../runtime/inspect';
import { defineDevice, type Behaviour, type Context, type Inspected } from '../../runtime/behaviour';
import { MODBUS } from './settings';

type DeviceAt = (unit: number) => ModbusDevice;

const registerKind = integerIn(0, 0xffff);
const MOST_INSPECTED = 500;

function byAddress(settings: Parsed<typeof MODBUS.settings>, deviceAt: DeviceAt): Behaviour<'read' | 'write'> {
  const { table: tableOf, address: addressOf, quantity: quantityOf, forceMultiple: many } = settings;
  return {
    actions: {
      read: async ({ unit, message }) => ({
        payload: await deviceAt(unit).read(tableOf(message), addressOf(message), quantityOf(message)),
      }),
      async write({ unit, message }) {
        const [table, address, device] = [tableOf(message), addressOf(message), deviceAt(unit)];
        const { payload } = message;
        const given: unknown[] = Array.isArray(payload) ? payload : [payload];
        if (given.length === 0) throw badInput('modbus.nothingToWrite');
        const kind = isBitTable(table) ? onOff : registerKind;
        const values = Array.from(given, (value) => fromInput<number | boolean>('msg.payload', value, kind));
        await device.client.command(unit, (command) => device.write(table, address, values.map(Number), command, many));
        device.offerKeepAlive(table, address);
        return { payload: Array.isArray(payload) ? values : values[0] };
      },
    },
    async inspect(unit) {
      const [table, address] = [tableOf({}), addressOf({})];
      const values = await deviceAt(unit).read(table, address, Math.min(quantityOf({}), MOST_INSPECTED));
      return values.map((value, index) => {
        const raw = typeof value === 'number' ? hex(value, 4).slice(2) : undefined;
        return { name: '', address: address + index, value, raw };
      });
    },
  };
}

function byName(context: Context, deviceAt: DeviceAt, many: boolean): Behaviour<'read' | 'write'> {
  const plan = new Plan(context.map(), 'ABCD');
  const units = unitsOf(plan.map.fields);
  return {
    actions: {
      read: async ({ unit }) => ({ payload: await readMapped(deviceAt(unit), plan), extra: { units: { ...units } } }),
      write: async ({ unit, message }) => ({ payload: await writeMapped(deviceAt(unit), plan, message.payload, many) }),
    },
    async inspect(unit) {
      const rows: Inspected[] = [];
      for (const read of plan.reads) {
        if (rows.length >= MOST_INSPECTED) break;
        const registers = await fetchPlanned(deviceAt(unit), read);
        for (const codec of read.codecs) rows.push(inspectField(codec, registers, read.address));
      }
      return rows;
    },
  };
}

export const modbus = defineDevice('modbus', MODBUS, (context, settings) => {
  const client = context.client();
  const deviceAt = memoize((unit: number) => new ModbusDevice(client, unit));
  return settings.map ? byName(context, deviceAt, settings.forceMultiple) : byAddress(settings, deviceAt);
});
