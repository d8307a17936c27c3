import { systemClock } from '../lib/clock';
import type { SharedSettings } from '../settings/device-node';
import type { Behaviour, Output, Sensor } from './behaviour';
import { ChangeFilter, EdgeFilter } from './filters';
import { copierOf, joinPath, pointsOf, type Point } from './points';
import type { Message, Red } from './red';

/** A unit, and whether it is one of a list, which puts it into topics. */
export interface Source {
  readonly unit: number;
  readonly listed: boolean;
}

export interface Reading {
  readonly source: Source;
  readonly output: Output;
  readonly timestamp: number;
  /** The only points to send, where the node sends edges. */
  readonly edges?: readonly Point[];
}

/** Shapes outputs into messages, as the settings under "Output messages" ask. */
export class Outbox {
  private readonly topic: string;
  private readonly changes: ChangeFilter | undefined;
  private readonly edges: EdgeFilter | undefined;

  constructor(
    private readonly RED: Red,
    private readonly deviceType: string,
    private readonly settings: SharedSettings,
    private readonly behaviour: Behaviour,
  ) {
    const { topic, name, output, edge = 'both', onChange, deadband = 0, repeatMs } = settings;
    const deadbandOf = (path: string): number => behaviour.points?.deadbands?.get(path) ?? deadband;
    this.topic = topic ?? name ?? deviceType;
    if (output === 'edges') {
      this.edges = new EdgeFilter(edge);
    } else if (onChange) {
      this.changes = new ChangeFilter({ deadbandOf, repeatMs, together: output === 'object' }, () => systemClock.now());
    }
  }

  /** A message that the node starts, without its payload. Its topic is that of the readings, or how theirs begin. */
  blank(source: Source, sensor?: Sensor): Message {
    return { topic: this.topicOf(source, sensor), timestamp: systemClock.wall(), device: this.device(source) };
  }

  /** The messages for a poll or a push. */
  started(reading: Reading): Message[] {
    const { source, output } = reading;
    const filter = this.edges ?? this.changes;
    const isWhole = this.settings.output === 'object';
    const all = filter || !isWhole ? this.pointsOf(output) : [];
    const points = filter ? filter.pick(source.unit, output, all) : all;
    if (!points) return [];
    if (!isWhole) return this.forPoints(reading, points, this.topic, () => ({}));
    return [this.fill({ topic: this.topicOf(source, sensorOf(output)) }, reading)];
  }

  /** Finds the edges at once: an input's answer may wait for other units, while polls bring newer values. */
  withEdges(reading: Reading): Reading {
    const { source, output } = reading;
    return this.edges ? { ...reading, edges: this.edges.pick(source.unit, output, this.pointsOf(output)) } : reading;
  }

  /** The messages that answer an input. `reads` says that polls and pushes send the same values. */
  answer(input: Message, readings: readonly Reading[], reads: boolean): Message[] {
    const { output: mode } = this.settings;
    for (const { source, output } of reads && this.changes ? readings : []) {
      const points = this.pointsOf(output);
      this.changes?.note(source.unit, output, points, points);
    }
    const [first] = readings;
    if (!first) return [];
    // A Join node waits for `parts`, even when all the other units or sensors have failed.
    const isSeries = first.source.listed || (reads && (this.behaviour.sensors?.length ?? 0) > 1);
    if (readings.length === 1 && !isSeries && mode !== 'points' && !first.edges) return [this.fill(input, first)];

    const topic = typeof input.topic === 'string' && input.topic !== '' ? input.topic : this.topic;
    const messages = readings.flatMap((reading): Message[] => {
      const { output, edges } = reading;
      const replaced = ['payload', ...Object.keys(output.extra ?? {})].map((name) => [name, undefined] as const);
      const kept = { ...input, ...Object.fromEntries(replaced) };
      const copy = (): Message => this.RED.util.cloneMessage(kept);
      if (edges) return this.forPoints(reading, edges, topic, copy);
      const points = mode === 'points' ? this.pointsOf(output) : [];
      // An empty list has no points, and still the input must be answered.
      return points.length > 0 ? this.forPoints(reading, points, topic, copy) : [this.fill(copy(), reading)];
    });
    if (messages.length > 1 || isSeries) this.makeSequence(messages);
    return messages;
  }

  baseline(unit: number, output: Output): void {
    this.edges?.pick(unit, output, this.pointsOf(output));
  }

  /** What changed meanwhile is no edge. */
  interrupted(unit: number): void {
    this.edges?.forget(unit);
  }

  /** Sends all the unit's values with its next reading, changed or not. */
  resend(unit: number): void {
    this.changes?.forget(unit);
  }

  private pointsOf({ payload }: Output): Point[] {
    return pointsOf(payload, this.behaviour.points);
  }

  private topicOf({ unit, listed }: Source, sensor: Sensor | undefined): string {
    const { topicPerSensor, output } = this.settings;
    const sensorName = topicPerSensor || output !== 'object' ? sensor?.name : undefined;
    return listed || sensorName ? joinPath(this.topic, listed ? String(unit) : '', sensorName) : this.topic;
  }

  private forPoints(reading: Reading, points: readonly Point[], topic: string, start: () => Message): Message[] {
    const { source, output } = reading;
    const prefix = joinPath(topic, source.listed ? String(source.unit) : '', sensorOf(output)?.name);
    const copiers = Object.entries(output.extra ?? {}).map(([name, value]) => [name, copierOf(value)] as const);
    return points.map(({ path, value }) => {
      const message = start();
      message.topic = joinPath(prefix, this.settings.names?.get(path) ?? path);
      for (const [name, copy] of copiers) message[name] = copy(path);
      return this.stamp(message, reading, value);
    });
  }

  /** As the Split node does it: an outer sequence is kept inside the new one, and Join restores it. */
  private makeSequence(messages: Message[]): void {
    const id = this.RED.util.generateId();
    messages.forEach((message, index) => {
      const outer = message.parts === undefined ? {} : { parts: message.parts };
      message.parts = { id, type: 'array', index, count: messages.length, len: 1, ...outer };
    });
  }

  private fill(message: Message, reading: Reading): Message {
    return this.stamp(Object.assign(message, reading.output.extra), reading, reading.output.payload);
  }

  private stamp(message: Message, { source, timestamp }: Reading, payload: unknown): Message {
    message.payload = payload;
    message.timestamp = timestamp;
    message.device = this.device(source);
    return message;
  }

  private device({ unit }: Source): { type: string; unit: number | null } {
    return { type: this.deviceType, unit: this.settings.unit ? unit : null };
  }
}

function sensorOf(output: Output): Sensor | undefined {
  return output.type === 'sensor' ? output.sensor : undefined;
}
