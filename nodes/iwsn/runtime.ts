import { MODBUS_PROTOCOLS, requireProtocol } from '../../lib/devices/device';
import { DEFAULT_RELAY_COIL, IXN_2VB3, blockAddress } from '../../lib/devices/iwsn/addresses';
import { Iwsn } from '../../lib/devices/iwsn/driver';
import { RAW_PROFILE, profileOf, type Profile } from '../../lib/devices/iwsn/profile';
import type { Registers } from '../../lib/devices/modbus/driver';
import { memoize } from '../../lib/memoize';
import { addressKind } from '../../lib/registers/map';
import { render } from '../../lib/render';
import { text } from '../../lib/text';
import { fromInput } from '../../lib/parse';
import { isBlank, numberIn, onOffOrToggle, oneOf } from '../../lib/values';
import { inspectField, registersInHex } from '../../runtime/inspect';
import { perUnit, type Context, type Inspected, type NodeKind } from '../../runtime/kind';
import { SensorGroup, parseSensors } from './sensors';

const DEFAULT_STALE_AFTER_S = 300;
const YEAR_S = 366 * 86_400;

function chooseProfile(context: Context): Profile {
  const { settings } = context;
  const name = settings.get('profile', oneOf(['raw', 'ixn-2vb3', 'map']), isBlank(settings.raw.map) ? 'raw' : 'map');
  if (name === 'raw') return RAW_PROFILE;
  return profileOf(name === 'map' ? context.map().fields : IXN_2VB3);
}

/** The fields, and then the registers that no field covers, all at sensor 1's addresses as in the vendor's table. */
function inspectBlock({ codecs }: Profile, { buffer, data }: Registers): Inspected[] {
  const first = blockAddress(1);
  const fields = codecs.map((codec) => inspectField(codec, buffer, first));
  const others = data
    .map((value, index) => ({ name: '', address: first + index, value, raw: registersInHex(buffer, index, 1) }))
    .filter(
      ({ address }) => !codecs.some(({ field, width }) => address >= field.address && address < field.address + width),
    );
  return [...fields, ...others];
}

export const iwsn: NodeKind = {
  name: 'iwsn',
  defaultAction: 'read',
  create(context) {
    const { settings } = context;
    const sensors = parseSensors(settings.raw.sensors);
    const profile = chooseProfile(context);
    const staleAfterMs = 1000 * settings.get('staleAfterS', numberIn(0, YEAR_S), DEFAULT_STALE_AFTER_S);
    const coil = settings.get('relayCoil', addressKind, DEFAULT_RELAY_COIL);
    const client = context.client();
    requireProtocol(client.bus, 'iWSN', MODBUS_PROTOCOLS);
    const driverAt = perUnit((unit) => new Iwsn(client, unit));
    const groupAt = perUnit((unit) => new SensorGroup(driverAt(unit), profile, sensors, staleAfterMs));
    const liveTexts = memoize((live: number) =>
      render(text('status.live', { live, all: sensors.length }), context.language),
    );

    return {
      actions: {
        async read({ unit, emit }) {
          const group = groupAt(unit);
          await group.read(emit);
          const fill = group.count('stale', 'empty') > 0 ? 'yellow' : 'green';
          context.summarise({ fill, shape: 'dot', text: liveTexts(group.count('live')) });
          return undefined;
        },
        identify: async ({ unit }) => ({ payload: await driverAt(unit).identify() }),
        scan: async ({ unit }) => ({ payload: await driverAt(unit).scan() }),
        'read-relay': async ({ unit }) => ({ payload: await driverAt(unit).readRelay(coil) }),
        'set-relay': async ({ unit, message }) => ({
          payload: await driverAt(unit).setRelay(coil, fromInput('msg.payload', message.payload, onOffOrToggle)),
        }),
      },
      start: ({ unit }) => void driverAt(unit),
      async inspect(unit) {
        const block = await driverAt(unit).block(sensors[0]?.id ?? 1);
        return block ? inspectBlock(profile, block) : [];
      },
    };
  },
};
