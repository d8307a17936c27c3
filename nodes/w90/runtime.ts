import type { DeviceOutput } from '../../lib/devices/device-output';
import { W90, statesKind } from '../../lib/devices/w90/driver';
import { toStates } from '../../lib/devices/w90/protocol';
import type { Inspected } from '../../lib/inspected';
import { memoize } from '../../lib/memoize';
import { fromInput } from '../../lib/parse';
import { onOffOrToggle } from '../../lib/values';
import { defineDevice, type Behaviour, type Output } from '../../runtime/behaviour';
import { inspectPoints } from '../../runtime/inspect';
import { withOutputs } from '../../runtime/outputs';
import type { Message } from '../../runtime/red';
import { formOrPayload } from '../../settings/device-node';
import { Pushes } from './pushes';
import { SWITCHING, W90_NODE } from './settings';

function describe(row: Inspected): Inspected {
  return { ...row, terminal: row.name.replace('inputs/', 'DI').replace('outputs/', 'DO') };
}

export const w90 = defineDevice('w90', W90_NODE, (context, settings, values) => {
  const client = context.client();
  const driverAt = memoize((unit: number) => {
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

  const outputOf = (unit: number, message: Message): DeviceOutput => driverAt(unit).output(settings.channel(message));

  const behaviour = {
    pushes: pushes !== undefined,
    actions: {
      read: ({ unit }) => read(unit),
      'set-output': async ({ unit, message }) => ({
        payload: await driverAt(unit).setOutput(
          settings.channel(message),
          fromInput('msg.payload', message.payload, onOffOrToggle),
        ),
      }),
      'set-outputs': async ({ unit, message }) => ({
        payload: await driverAt(unit).setOutputs(fromInput('msg.payload', message.payload, statesKind)),
      }),
      'read-settings': async ({ unit }) => ({ payload: await driverAt(unit).readSettings() }),
      'write-settings': async ({ unit, message }) => ({
        payload: await driverAt(unit).writeSettings(formOrPayload(values, message)),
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
            ({ inputs }) => {
              pushes.baseline(inputs);
              context.baseline(unit, { payload: { inputs: toStates(inputs) } });
            },
            () => undefined,
          ),
        reconnected: () => context.poll(),
      });
    },
    close: () => pushes?.stop(),
    inspect: async (unit) => inspectPoints((await read(unit)).payload).map(describe),
  } satisfies Behaviour;
  return withOutputs({ context, settings, values, switching: SWITCHING, outputOf }, behaviour);
});
