// Turns the messages of device nodes into the documented topics and payloads.
import { systemClock } from '../../lib/clock';
import { badInput, reasonOf } from '../../lib/errors';
import { quote } from '../../lib/text';
import { isRecord, textOf } from '../../lib/values';
import type { Message } from '../../runtime/red';
import { availabilityOf } from '../../runtime/topics';
import type { Publisher } from './publisher';
import { LONGEST_NAME, nameOf } from './topics';

export const recordOf = (value: unknown): Message => (isRecord(value) ? value : {});

function toJson(payload: object): string {
  try {
    // JSON has no integers of 64 bits.
    return JSON.stringify(payload, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  } catch (error) {
    throw badInput('bridge.notJson', { reason: reasonOf(error) });
  }
}

/** Publishes a reading, an availability message, or the gateway node's status. */
export function publishValues(publisher: Publisher, message: Message): void {
  const { payload } = message;
  const sensor = recordOf(message.sensor);
  const topic = textOf(message.topic) || textOf(recordOf(message.device).type);
  const name = topic && nameOf(topic, textOf(sensor.name));
  if (name === '' || name.length > LONGEST_NAME) {
    throw badInput('bridge.badTopic', { most: LONGEST_NAME, topic: quote(message.topic) });
  }
  const timestamp = typeof message.timestamp === 'number' ? message.timestamp : systemClock.wall();
  const availability = availabilityOf(message);
  const { link, units, findings } = recordOf(payload);
  if (availability && message.device) {
    publisher.retained({ topic: `availability/${name}`, payload: availability, qos: 1 });
  } else if (recordOf(message.device).type === 'gateway' && link) {
    const status = toJson({ timestamp, link, units, findings });
    publisher.retained({ topic: name === 'status' ? name : `status/${name}`, payload: status, qos: 0 });
  } else {
    publisher.reading(name, toJson({ timestamp, state: sensor.state, values: payload ?? null }));
  }
}

export function resultOf(id: unknown, outcome: object): string {
  return toJson({ id: typeof id === 'string' ? id.slice(0, 64) : null, timestamp: systemClock.wall(), ...outcome });
}

/** What a command says when it comes back from a device node or from Catch. Each command gives one outcome at most. */
export function outcomeOf({ command, device, error, parts, payload }: Message): object | undefined {
  if (isRecord(error)) {
    // With `device`, the write was confirmed, and a later node has failed.
    if (device) return undefined;
    return {
      outcome: 'failed',
      reason: error.code ?? 'ERROR',
      sent: recordOf(error.cause).sent ?? true,
      message: error.message,
    };
  }
  if (!device) throw badInput('bridge.notFromDevice');
  return recordOf(parts).index ? undefined : { outcome: 'done', relay: recordOf(command).relay, value: payload };
}
