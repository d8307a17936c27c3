import type { DeviceOutput } from '../../lib/devices/device-output';
import { ModbusDevice } from '../../lib/devices/modbus/driver';
import { identify } from '../../lib/devices/modbus/identify';
import { badInput } from '../../lib/errors';
import { LONGEST_PDU } from '../../lib/framing/framer';
import { memoize } from '../../lib/memoize';
import { coilOutput } from '../../lib/outputs/coil';
import { fromInput } from '../../lib/parse';
import { isBitTable } from '../../lib/registers/field';
import { applies, type Parsed } from '../../lib/settings';
import { hex, text } from '../../lib/text';
import { integerIn, isBlank, onOff, type Kind } from '../../lib/values';
import { defineDevice, type Behaviour } from '../../runtime/behaviour';
import { withOutputs } from '../../runtime/outputs';
import type { Message } from '../../runtime/red';
import { MOST_INSPECTED, byName } from './by-name';
import { MODBUS, SWITCHING } from './settings';

type DeviceAt = (unit: number) => ModbusDevice;

const registerKind = integerIn(0, 0xffff);

function byAddress(settings: Parsed<typeof MODBUS.settings>, deviceAt: DeviceAt): Behaviour<'read' | 'write'> {
  const { table: tableOf, address: addressOf, quantity: quantityOf, forceMultiple: many } = settings;
  return {
    actions: {
      async read({ unit, message }) {
        const [table, address] = [tableOf(message), addressOf(message)];
        const payload = await deviceAt(unit).read(table, address, quantityOf(message));
        return { type: 'block', start: `${table} ${address}`, payload };
      },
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

const byteKind = integerIn(0, 255);

/** Function codes from 128 up are those of exception replies. */
const pduKind: Kind<Buffer> = {
  parse(value) {
    if (!(value instanceof Uint8Array || Array.isArray(value)) || value.length > LONGEST_PDU) return undefined;
    const bytes = Array.from<unknown, number>(value, (byte) => byteKind.parse(byte) ?? -1);
    const [code = 0] = bytes;
    return code > 0 && code < 0x80 && !bytes.includes(-1) ? Buffer.from(bytes) : undefined;
  },
  expected: text('kind.pdu', { most: LONGEST_PDU }),
};

export const modbus = defineDevice('modbus', MODBUS, (context, settings, values) => {
  const client = context.client();
  const deviceAt = memoize((unit: number) => new ModbusDevice(client, unit));
  const usesMap = settings.map && applies(MODBUS.settings.map, values);
  const behaviour = usesMap ? byName(context, settings, values) : byAddress(settings, deviceAt);
  function outputOf(unit: number, message: Message): DeviceOutput {
    const hasTable = applies(MODBUS.settings.table, values) && !(isBlank(values.table) && isBlank(message.table));
    if (usesMap || (hasTable && settings.table(message) !== 'coil')) throw badInput('modbus.onlyCoils');
    const address = settings.address(message);
    deviceAt(unit).offerKeepAlive('coil', address);
    return coilOutput(unit, address, settings.forceMultiple);
  }
  const all = {
    ...behaviour,
    actions: {
      ...behaviour.actions,
      identify: async ({ unit }) => ({ payload: await identify(deviceAt(unit)) }),
      request: async ({ unit, message }) => ({
        payload: await deviceAt(unit).request(fromInput('msg.payload', message.payload, pduKind)),
      }),
    },
  } satisfies Behaviour;
  return withOutputs({ context, settings, values, switching: SWITCHING, outputOf }, all);
});
