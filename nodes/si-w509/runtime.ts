import type { DeviceOutput } from '../../lib/devices/device-output';
import { INPUT_COUNT, RELAY_COUNT } from '../../lib/devices/si-w509/addresses';
import { SiW509, type Selection } from '../../lib/devices/si-w509/driver';
import { readSettings, writeSettings } from '../../lib/devices/si-w509/settings';
import type { Inspected } from '../../lib/inspected';
import { memoize } from '../../lib/memoize';
import { fromInput } from '../../lib/parse';
import { render } from '../../lib/render';
import { applies } from '../../lib/settings';
import { CountingModule } from '../../lib/totals/counting-module';
import { either, onOff, oneOf, perChannel, upTo } from '../../lib/values';
import { defineDevice, type Behaviour, type Call, type Output } from '../../runtime/behaviour';
import { inspectPoints } from '../../runtime/inspect';
import { withOutputs } from '../../runtime/outputs';
import type { Message } from '../../runtime/red';
import { formOrPayload } from '../../settings/device-node';
import { storeName, totalsAt } from './context-totals';
import { SI_W509, SWITCHING, inputChannel, relayChannel } from './settings';

const relayKind = either(onOff, oneOf(['toggle', 'clock']));
const relaysKind = perChannel(RELAY_COUNT, relayKind);

const UNITS: Readonly<Record<string, string>> = { temperature: '°C', humidity: '%' };

/** A reading that a deadband held back would take its `delta` with it. */
const EVERY_PULSE = new Map(upTo(INPUT_COUNT).map((channel) => [`pulses/${channel}/total`, 0]));

function describe(row: Inspected): Inspected {
  const channel = /\d$/.exec(row.name)?.[0];
  return {
    ...row,
    unit: UNITS[row.name],
    terminal: channel && (row.name.startsWith('relays') ? 'RL' : 'DI') + channel,
  };
}

export const siW509 = defineDevice('si-w509', SI_W509, (context, settings, values) => {
  const { RED } = context;
  const { include: groups, inputChannels, relayChannels, counterOrder, totalsName: name = '' } = settings;
  const selection: Selection = { groups, inputChannels, relayChannels };
  const store = storeName(RED, applies(SI_W509.settings.store, values) ? settings.store : undefined);
  const client = context.client();

  const used: CountingModule[] = [];
  let reportsPulses = false;
  const moduleAt = memoize((unit: number) => {
    const node = context.node();
    const totals = totalsAt(RED, node, {
      connectionId: context.connection().id ?? '',
      unit,
      name,
      store,
      counterOrder,
    });
    const module = new CountingModule(client, new SiW509(client, unit, counterOrder), totals, {
      readerId: reportsPulses ? node.id : undefined,
      warn: (problem) => node.warn(render(problem, context.language)),
    });
    used.push(module);
    return module;
  });
  const driverAt = (unit: number): SiW509 => moduleAt(unit).driver;

  /** For `"all"` the payload is a list; for one channel it is that channel's entry. */
  const onInputs = (work: (module: CountingModule, channels: number[]) => Promise<unknown[]>) => {
    return async ({ unit, message }: Call): Promise<Output> => {
      const channel = settings.channel(message, inputChannel);
      const results = await work(moduleAt(unit), channel === 'all' ? upTo(INPUT_COUNT) : [channel]);
      return { payload: channel === 'all' ? results : results[channel] };
    };
  };

  const outputOf = (unit: number, message: Message): DeviceOutput =>
    driverAt(unit).relay(settings.channel(message, relayChannel));

  const behaviour = {
    points: { lists: 'channels', deadbands: settings.output === 'object' ? EVERY_PULSE : undefined },
    actions: {
      read: async ({ unit }) => ({ payload: await moduleAt(unit).read(selection) }),
      'set-relay': async ({ unit, message }) => ({
        payload: await driverAt(unit).setRelay(
          settings.channel(message, relayChannel),
          fromInput('msg.payload', message.payload, relayKind),
        ),
      }),
      'set-relays': async ({ unit, message }) => ({
        payload: await driverAt(unit).setRelays(fromInput('msg.payload', message.payload, relaysKind)),
      }),
      'clear-counter': onInputs((module, channels) => module.clearCounters(channels)),
      'clear-latch': onInputs(({ driver }, channels) => driver.clearLatches(channels)),
      'reset-total': onInputs((module, channels) => module.resetTotals(channels)),
      'read-settings': async ({ unit }) => ({ payload: await readSettings(driverAt(unit).wire) }),
      'write-settings': async ({ unit, message }) => ({
        payload: await writeSettings(driverAt(unit).wire, formOrPayload(values, message)),
      }),
      identify: async ({ unit }) => ({ payload: await driverAt(unit).identify() }),
      async 'set-address'({ unit, message }) {
        const { address, next } = await driverAt(unit).setAddress(formOrPayload(values, message));
        const advice = render(next, context.language);
        context.node().warn(advice);
        return { payload: { ...address, next: advice } };
      },
    },
    start({ unit, reads }) {
      reportsPulses = reads && selection.groups.includes('counters');
      const module = moduleAt(unit);
      // Opened now, so that the first delta counts from the start. If this fails, the first read reports it.
      if (reportsPulses) module.open().catch(() => undefined);
    },
    close: () => Promise.all(used.map((module) => module.close())),
    inspect: async (unit) => inspectPoints(await new SiW509(client, unit, counterOrder).read(selection)).map(describe),
  } satisfies Behaviour;
  return withOutputs({ context, settings, values, switching: SWITCHING, outputOf }, behaviour);
});
