import { MappedDevice } from '../../lib/devices/modbus/mapped-device';
import { IoError } from '../../lib/errors';
import { memoize } from '../../lib/memoize';
import { fromInput } from '../../lib/parse';
import { deadbandsOf } from '../../lib/registers/map';
import { Plan } from '../../lib/registers/plan';
import type { Parsed, Values } from '../../lib/settings';
import { isBlank, isRecord } from '../../lib/values';
import type { Inspected } from '../../lib/inspected';
import type { Behaviour, Context } from '../../runtime/behaviour';
import { inspectField } from '../../runtime/inspect';
import { someNamesKind, type MODBUS } from './settings';

export const MOST_INSPECTED = 500;

/** The setting wins. An object in `msg.fields` is meant for another node, such as one that writes to a database. */
function chosenNames(fixed: string[], { fields }: Values): string[] | undefined {
  if (fixed.length > 0) return fixed;
  return isBlank(fields) || isRecord(fields) ? undefined : fromInput('msg.fields', fields, someNamesKind);
}

export function byName(
  context: Context,
  settings: Parsed<typeof MODBUS.settings>,
  reads: boolean,
): Behaviour<'read' | 'write'> {
  const plan = new Plan(context.map(), 'ABCD');
  const client = context.client();
  const deviceAt = memoize((unit: number) => new MappedDevice(client, unit, plan));
  const fixed = reads ? settings.fields({}) : [];
  try {
    plan.select(fixed);
  } catch (error) {
    throw error instanceof IoError ? new IoError('BAD_CONFIG', error.text) : error;
  }
  return {
    points: { lists: 'whole', deadbands: deadbandsOf(plan.map.fields) },
    actions: {
      async read({ unit, message }) {
        const reader = deviceAt(unit).reader(chosenNames(fixed, message));
        const { values, refused } = await reader.read();
        return { payload: values, extra: { units: { ...reader.units }, ...(plan.map.partial && { refused }) } };
      },
      write: async ({ unit, message }) => ({
        payload: await deviceAt(unit).write(message.payload, settings.forceMultiple),
      }),
    },
    async inspect(unit) {
      const codecs = plan.select(chosenNames(fixed, {})).slice(0, MOST_INSPECTED);
      const rows = new Map<string, Inspected>(
        codecs.map(({ field: { name, address } }) => [name, { name, address, value: null }]),
      );
      await deviceAt(unit)
        .reader([...rows.keys()])
        .read((codec, registers, first) => rows.set(codec.field.name, inspectField(codec, registers, first)));
      return [...rows.values()];
    },
  };
}
