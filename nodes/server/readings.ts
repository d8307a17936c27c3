// Gives a served map the values in a message.
import { badInput } from '../../lib/errors';
import type { ServedMap } from '../../lib/server/served-map';
import { quote } from '../../lib/text';
import { isRecord, textOf } from '../../lib/values';
import { joinPath } from '../../runtime/points';
import type { Message } from '../../runtime/red';
import { availabilityOf } from '../../runtime/topics';

const propertyOf = (holder: unknown, name: string): string => textOf(isRecord(holder) ? holder[name] : '');

/** The topic, with the unit of a list and the sensor at its end, where the reading node has not put them into it. */
function sourceOf({ topic, device, sensor, parts, payload }: Message): string {
  const isOfSeveral = parts !== undefined && typeof payload === 'object';
  const given = textOf(topic);
  const levels = [isOfSeveral ? propertyOf(device, 'unit') : '', propertyOf(sensor, 'name')];
  return joinPath(given, ...levels.filter((level) => !`/${given}/`.includes(`/${level}/`)));
}

export function takeReadings(served: ServedMap, message: Message): void {
  const { payload } = message;
  const topic = sourceOf(message);
  const deviceType = propertyOf(message.device, 'type');
  const isUnknown = ['stale', 'empty'].includes(propertyOf(message.sensor, 'state'));
  // A field's label can be the same word, but a reading through a map has `units`.
  if (deviceType !== '' && availabilityOf(message) && message.units === undefined) {
    if (payload === 'offline') served.forget(topic);
    return;
  }
  const count = served.set(payload, { topic, isUnknown, sparse: deviceType === 'si-w509' });
  // A reading node also sends points that the map leaves out.
  if (count === 0 && deviceType === '') throw badInput('server.noFieldNamed', { topic: quote(topic) });
}
