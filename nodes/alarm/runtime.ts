import { systemClock } from '../../lib/clock';
import { parseSettings } from '../../lib/parse-settings';
import { render } from '../../lib/render';
import { quote, text } from '../../lib/text';
import { isRecord, textOf } from '../../lib/values';
import { registerNode, type Host, type Running } from '../../runtime/node-type';
import type { Message, Red, Send } from '../../runtime/red';
import { wordStatus } from '../../runtime/status';
import { availabilityOf } from '../../runtime/topics';
import { isMissing, stateOf } from './limits';
import { SETTINGS } from './settings';
import { WatchList, type Report, type Subject } from './watch-list';

const copyOf = (value: unknown): unknown => (isRecord(value) ? { ...value } : undefined);

function subjectOf({ topic, device, sensor }: Message): Subject {
  return { topic: textOf(topic), device: copyOf(device), sensor: copyOf(sensor) };
}

function messageAbout({ topic, device, sensor }: Subject): Message {
  const properties = Object.entries({ topic, device: copyOf(device), sensor: copyOf(sensor) });
  return { ...Object.fromEntries(properties.filter(([, value]) => value)), timestamp: systemClock.wall() };
}

function valueOf(message: Message, path: readonly string[]): unknown {
  const { sensor } = message;
  if (isRecord(sensor) && (sensor.state === 'stale' || sensor.state === 'empty')) return null;
  return path.reduce<unknown>(
    (value, key) => (typeof value === 'object' ? (value as Message | null)?.[key] : undefined),
    message,
  );
}

/** The path to the first value inside an object or a list, as it is written in Property: `.inputs[0]`. */
function pathToValue(value: unknown, depth = 3): string {
  if (depth === 0 || !(isRecord(value) || Array.isArray(value))) return '';
  const [key, inner] = Object.entries(value).find(([, each]) => !isMissing(each)) ?? [];
  if (key === undefined) return '';
  const step = /^\d+$/.test(key) ? `[${key}]` : /^[^\s.[\]"']+$/.test(key) ? `.${key}` : `['${key}']`;
  return step + pathToValue(inner, depth - 1);
}

function run({ RED, node, values }: Host): Running {
  const settings = parseSettings(SETTINGS, values);
  const watches = new WatchList(settings, systemClock, (reports) => tell(reports, (message) => node.send(message)));
  let hasWarned = false;

  /** A reading that caused a change goes on with its other properties. */
  function tell(reports: readonly Report[], send: Send, reading?: Message): void {
    const [first] = reports;
    if (!first) return;
    const count = watches.alarms;
    reports.forEach(({ subject, change }, index) => {
      const message = (index === 0 ? reading : undefined) ?? messageAbout(subject);
      send(Object.assign(message, { payload: change.state !== 'normal', alarm: { ...change }, anyAlarm: count > 0 }));
    });
    const words = render(text('status.alarms', { count }), RED.settings.lang);
    node.status(count > 0 ? { fill: 'red', shape: 'dot', text: words } : wordStatus('green', 'normal'));
  }

  function warnIfNoNumber(value: unknown): void {
    if (hasWarned || isMissing(value) || stateOf(value, settings, undefined) !== 'unknown') return;
    hasWarned = true;
    const property = settings.property.join('.');
    const inner = pathToValue(value);
    const warning = inner
      ? text('alarm.severalValues', { property, example: quote(property + inner) })
      : text('alarm.notANumber', { property, value: quote(value) });
    node.warn(render(warning, RED.settings.lang));
  }

  node.status(wordStatus('grey', 'waiting for input'));
  return {
    input(message, send) {
      const availability = availabilityOf(message);
      const subject = subjectOf(message);
      if (availability === 'offline') tell(watches.offline(subject), send);
      if (availability === 'online') watches.online(subject);
      if (availability) return;
      const value = valueOf(message, settings.property);
      warnIfNoNumber(value);
      const reports = watches.read(subject, value);
      tell(reports, send, reports[0]?.subject === subject ? message : undefined);
    },
    close: () => watches.stop(),
  };
}

export function registerAlarm(RED: Red): void {
  registerNode(RED, 'alarm', run);
}
