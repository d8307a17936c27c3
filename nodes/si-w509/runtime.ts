import { MODBUS_PROTOCOLS, requireProtocol } from '../../lib/devices/device';
import { INPUT_COUNT, RELAY_COUNT } from '../../lib/devices/si-w509/addresses';
import { GROUPS, SiW509, type Selection } from '../../lib/devices/si-w509/driver';
import { readSettings, writeSettings } from '../../lib/devices/si-w509/settings';
import { render } from '../../lib/render';
import { fromInput } from '../../lib/parse';
import { CountingModule } from '../../lib/totals/counting-module';
import { anyText, either, integerIn, onOff, oneOf, perChannel, ranges, setOf, upTo } from '../../lib/values';
import { inspectPoints } from '../../runtime/inspect';
import { perUnit, type Call, type NodeKind, type Output } from '../../runtime/kind';
import { storeName, totalsAt } from './context-totals';

const relayKind = either(onOff, oneOf(['toggle', 'clock']));
const relaysKind = perChannel(RELAY_COUNT, relayKind);
const relayChannel = integerIn(0, RELAY_COUNT - 1);
const inputChannel = either(integerIn(0, INPUT_COUNT - 1), oneOf(['all']));

export const siW509: NodeKind = {
  name: 'si-w509',
  defaultAction: 'read',
  create(context) {
    const { RED, settings } = context;
    const selection: Selection = {
      groups: settings.get('include', setOf(oneOf(GROUPS)), ['inputs', 'counters', 'relays']),
      inputChannels: settings.get('inputChannels', ranges(0, INPUT_COUNT - 1), upTo(INPUT_COUNT)),
      relayChannels: settings.get('relayChannels', ranges(0, RELAY_COUNT - 1), upTo(RELAY_COUNT)),
    };
    const relayOf = settings.orMessage('channel', relayChannel, undefined, ['set-relay']);
    const inputOf = settings.orMessage('channel', inputChannel, undefined, [
      'clear-counter',
      'clear-latch',
      'reset-total',
    ]);
    const name = settings.get('totalsName', anyText, '');
    const store = storeName(RED, settings.optional('store', anyText));
    const client = context.client();
    requireProtocol(client.bus, 'SI-W509', MODBUS_PROTOCOLS);

    const used: CountingModule[] = [];
    let reportsPulses = false;
    const moduleAt = perUnit((unit) => {
      const node = context.node();
      const totals = totalsAt(RED, node, { connectionId: context.connection().id ?? '', unit, name, store });
      const module = new CountingModule(client, new SiW509(client, unit), totals, {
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
        const channel = inputOf(message);
        const results = await work(moduleAt(unit), channel === 'all' ? upTo(INPUT_COUNT) : [channel]);
        return { payload: channel === 'all' ? results : results[channel] };
      };
    };

    return {
      actions: {
        read: async ({ unit }) => ({ payload: await moduleAt(unit).read(selection), sparse: true }),
        'set-relay': async ({ unit, message }) => ({
          payload: await driverAt(unit).setRelay(
            relayOf(message),
            fromInput('msg.payload', message.payload, relayKind),
          ),
        }),
        'set-relays': async ({ unit, message }) => ({
          payload: await driverAt(unit).setRelays(fromInput('msg.payload', message.payload, relaysKind)),
          sparse: true,
        }),
        'clear-counter': onInputs((module, channels) => module.clearCounters(channels)),
        'clear-latch': onInputs(({ driver }, channels) => driver.clearLatches(channels)),
        'reset-total': onInputs((module, channels) => module.resetTotals(channels)),
        'read-settings': async ({ unit }) => ({ payload: await readSettings(driverAt(unit).wire) }),
        'write-settings': async ({ unit, message }) => ({
          payload: await writeSettings(driverAt(unit).wire, settings.valuesOrPayload(message)),
          sparse: true,
        }),
        identify: async ({ unit }) => ({ payload: await driverAt(unit).identify() }),
        async 'set-address'({ unit, message }) {
          const { address, next } = await driverAt(unit).setAddress(settings.valuesOrPayload(message));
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
      inspect: async (unit) => inspectPoints({ payload: await new SiW509(client, unit).read(selection), sparse: true }),
    };
  },
};
