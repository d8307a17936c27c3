import type { DeviceOutput } from '../../lib/devices/device-output';
import { IXN_2VB3, type BlockLayout } from '../../lib/devices/iwsn/addresses';
import { Iwsn } from '../../lib/devices/iwsn/driver';
import type { SensorState } from '../../lib/devices/iwsn/freshness';
import { profileOf, rawProfile, type Profile } from '../../lib/devices/iwsn/profile';
import type { Registers } from '../../lib/devices/modbus/driver';
import type { Inspected } from '../../lib/inspected';
import { memoize } from '../../lib/memoize';
import { fromInput } from '../../lib/parse';
import { deadbandsOf } from '../../lib/registers/map';
import { render } from '../../lib/render';
import { mayRun } from '../../lib/settings';
import { text } from '../../lib/text';
import { onOffOrToggle } from '../../lib/values';
import { defineDevice, type Behaviour, type Context } from '../../runtime/behaviour';
import { inspectField, registersInHex } from '../../runtime/inspect';
import { withOutputs } from '../../runtime/outputs';
import { READS } from '../../settings/device-node';
import { SensorGroup, parseSensors } from './sensors';
import { IWSN, SWITCHING } from './settings';

function chooseProfile(context: Context, name: string, layout: BlockLayout): Profile {
  if (name === 'raw') return rawProfile(layout);
  const { fields, registerBits } = name === 'map' ? context.map() : { fields: IXN_2VB3, registerBits: undefined };
  return profileOf(fields, registerBits, layout);
}

/** The fields, and then the registers that no field covers, all at sensor 1's addresses as in the vendor's table. */
function inspectBlock({ codecs }: Profile, { buffer, data }: Registers, first: number): Inspected[] {
  const fields = codecs.map((codec) => inspectField(codec, buffer, first));
  const others = data
    .map((value, index) => ({ name: '', address: first + index, value, raw: registersInHex(buffer, index, 1) }))
    .filter(
      ({ address }) => !codecs.some(({ field, width }) => address >= field.address && address < field.address + width),
    );
  return [...fields, ...others];
}

export const iwsn = defineDevice('iwsn', IWSN, (context, settings, values) => {
  const reads = mayRun(values, ...READS);
  const sensors = parseSensors(reads ? settings.sensors : []);
  const profile = chooseProfile(context, reads ? settings.profile : 'raw', settings);
  const coil = settings.relayCoil;
  const client = context.client();
  const driverAt = memoize((unit: number) => new Iwsn(client, unit, settings));
  const groups = new Map<number, SensorGroup>();
  const groupAt = memoize(
    (unit) => new SensorGroup(driverAt(unit), profile, sensors, 1000 * settings.staleAfterS),
    groups,
  );

  function showCounts(): void {
    const count = (...states: SensorState[]): number =>
      [...groups.values()].reduce((sum, group) => sum + group.count(...states), 0);
    const words = text('status.live', { live: count('live'), all: sensors.length * groups.size });
    context.summarise({
      fill: count('stale', 'empty') > 0 ? 'yellow' : 'green',
      shape: 'dot',
      text: render(words, context.language),
    });
  }

  const outputOf = (unit: number): DeviceOutput => driverAt(unit).relay(coil);

  const behaviour = {
    sensors,
    points: { lists: 'whole', deadbands: deadbandsOf(profile.codecs.map(({ field }) => field)) },
    actions: {
      async read({ unit, emit }) {
        const group = groupAt(unit);
        await group.read(emit);
        if (group.takeChange()) showCounts();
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
      return block ? inspectBlock(profile, block, settings.blockStart) : [];
    },
  } satisfies Behaviour;
  return withOutputs({ context, settings, values, switching: SWITCHING, outputOf }, behaviour);
});
