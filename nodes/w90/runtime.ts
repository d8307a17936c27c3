import { W90, statesKind } from '../../lib/devices/w90/driver';
import { CHANNEL_COUNT, toStates } from '../../lib/devices/w90/protocol';
import { fromInput } from '../../lib/parse';
import { integerIn, onOffOrToggle } from '../../lib/values';
import { inspectPoints } from '../../runtime/inspect';
import { perUnit, type NodeKind, type Output } from '../../runtime/kind';
import { Pushes } from './pushes';

export const w90: NodeKind = {
  name: 'w90',
  defaultAction: 'read',
  create(context) {
    const channelOf = context.settings.orMessage('channel', integerIn(0, CHANNEL_COUNT - 1), undefined, ['set-output']);
    const client = context.client();
    const driverAt = perUnit((unit) => {
      const driver = new W90(client, unit);
      driver.protocol.offerKeepAlive();
      return driver;
    });
    const pushes = client.bus.settings.protocol === 'w90-socket' ? new Pushes(client.bus) : undefined;

    async function read(unit: number): Promise<Output> {
      const { inputs, outputs } = await driverAt(unit).protocol.read(client);
      const payload = { inputs: toStates(inputs), outputs: toStates(outputs) };
      return { payload, extra: pushes && { changes: pushes.read(inputs) } };
    }

    return {
      actions: {
        read: ({ unit }) => read(unit),
        'set-output': async ({ unit, message }) => ({
          payload: await driverAt(unit).setOutput(
            channelOf(message),
            fromInput('msg.payload', message.payload, onOffOrToggle),
          ),
        }),
        'set-outputs': async ({ unit, message }) => ({
          payload: await driverAt(unit).setOutputs(fromInput('msg.payload', message.payload, statesKind)),
        }),
        'read-settings': async ({ unit }) => ({ payload: await driverAt(unit).readSettings() }),
        'write-settings': async ({ unit, message }) => ({
          payload: await driverAt(unit).writeSettings(context.settings.valuesOrPayload(message)),
        }),
        identify: async ({ unit }) => ({ payload: await driverAt(unit).identify() }),
      },
      start({ unit, reads }) {
        const { protocol } = driverAt(unit);
        if (!reads) return;
        pushes?.follow({
          pushed: (output) => context.publish(unit, output),
          // If this read fails, the first push only lacks its list of changes.
          connected: () =>
            void protocol.read(client).then(
              ({ inputs }) => pushes.baseline(inputs),
              () => undefined,
            ),
          reconnected: () => context.poll(),
        });
      },
      close: () => pushes?.stop(),
      inspect: async (unit) => inspectPoints(await read(unit)),
    };
  },
};
