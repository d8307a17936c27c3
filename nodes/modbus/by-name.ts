import { MappedDevice } from '../../lib/devices/modbus/mapped-device';
import { IoError } from '../../lib/errors';
import type { Inspected } from '../../lib/inspected';
import { memoize } from '../../lib/memoize';
import { fromInput } from '../../lib/parse';
import { deadbandsOf } from '../../lib/registers/map';
import { Plan } from '../../lib/registers/plan';
import { mayRun, type Parsed, type Values } from '../../lib/settings';
import { isBlank, isRecord } from '../../lib/values';
import type { Behaviour, Context } from '../../runtime/behaviour';
import { inspectField } from '../../runtime/inspect';
import { READS } from '../../settings/device-node';
import { someNamesKind, type MODBUS } from './settings';

export const MOST_INSPECTED = 500;

/**
 * An object in `msg.fields` is meant for another node, such as one that writes to a database. In a flow from before the
 * setting, so is anything else that names no field of the map.
 */
function namesIn({ fields }: Values, plan: Plan, hasSetting: boolean): string[] | undefined {
  if (isBlank(fields) || isRecord(fields)) return undefined;
  const isOurs = hasSetting || someNamesKind.parse(fields)?.some((name) => plan.codecs.has(name));
  return isOurs ? fromInput('msg.fields', fields, someNamesKind) : undefined;
}

export function byName(
  context: Context,
  settings: Parsed<typeof MODBUS.settings>,
  values: Values,
): Behaviour<'read' | 'write'> {
  const plan = new Plan(context.map(), 'ABCD');
  const client = context.client();
  const deviceAt = memoize((unit: number) => new MappedDevice(client, unit, plan));
  const fixed = mayRun(values, ...READS) ? settings.fields({}) : [];
  const chosenNames = (message: Values): string[] | undefined =>
    fixed.length > 0 ? fixed : namesIn(message, plan, values.fields !== undefined);
  try {
    plan.select(fixed);
  } catch (error) {
    throw error instanceof IoError ? new IoError('BAD_CONFIG', error.text) : error;
  }
  return {
    points: { lists: 'whole', deadbands: deadbandsOf(plan.map.fields) },
    actions: {
      async read({ unit, message }) {
        const reader = deviceAt(unit).reader(chosenNames(message));
        const { values: payload, refused } = await reader.read();
        return { payload, extra: { units: { ...reader.units }, ...(plan.map.partial && { refused }) } };
      },
      write: async ({ unit, message }) => ({
        payload: await deviceAt(unit).write(message.payload, settings.forceMultiple),
      }),
    },
    async inspect(unit) {
      const codecs = plan.select(chosenNames({})).slice(0, MOST_INSPECTED);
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
