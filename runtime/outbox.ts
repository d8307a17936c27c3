import { systemClock } from '../lib/clock';
import { anyText, onOff, oneOf } from '../lib/values';
import type { Output } from './kind';
import { ChangeFilter, joinPath, pointsOf, type Point } from './points';
import type { Message, Red } from './red';
import type { Settings } from './settings';

/** Shapes outputs into messages, as the settings `output`, `onChange` and `topic` ask. */
export class Outbox {
  private readonly asPoints: boolean;
  private readonly filter: ChangeFilter | undefined;
  private readonly topic: string;

  constructor(
    private readonly RED: Red,
    settings: Settings,
    private readonly deviceType: string,
    private readonly hasUnit: boolean,
  ) {
    this.asPoints = settings.get('output', oneOf(['object', 'points']), 'object') === 'points';
    this.filter = settings.get('onChange', onOff, false) ? new ChangeFilter() : undefined;
    this.topic = settings.get('topic', anyText, anyText.parse(settings.raw.name) || deviceType);
  }

  /** A message that the node starts, without its payload. */
  blank(unit: number): Message {
    return { topic: this.topic, timestamp: systemClock.wall(), device: this.device(unit) };
  }

  /** The messages for a poll or a push. */
  started(unit: number, output: Output): Message[] {
    const changed = this.filter?.changes(unit, output);
    if (this.filter && !changed) return [];
    if (!this.asPoints) return [this.fill({ topic: this.topic }, unit, output, output.payload)];
    return (changed ?? pointsOf(output)).map((point) => this.fillPoint({}, this.topic, unit, output, point));
  }

  /** The messages that answer an input. `reads` says that polls and pushes send the same values. */
  answer(input: Message, unit: number, outputs: readonly Output[], reads: boolean): Message[] {
    if (reads && this.filter) for (const output of outputs) this.filter.changes(unit, output);
    const [first] = outputs;
    if (first && outputs.length === 1 && !first.oneOfSeveral && !this.asPoints)
      return [this.fill(input, unit, first, first.payload)];

    const topic = typeof input.topic === 'string' && input.topic !== '' ? input.topic : this.topic;
    const copy = (): Message => this.RED.util.cloneMessage({ ...input, payload: undefined });
    const messages = outputs.flatMap((output): Message[] => {
      const points = this.asPoints ? pointsOf(output) : [];
      // An empty list has no points, and still the input must be answered.
      if (points.length === 0) return [this.fill(copy(), unit, output, output.payload)];
      return points.map((point) => this.fillPoint(copy(), topic, unit, output, point));
    });
    if (messages.length > 1 || first?.oneOfSeveral) this.makeSequence(messages);
    return messages;
  }

  /** As the Split node does it: an outer sequence is kept inside the new one, and Join restores it. */
  private makeSequence(messages: Message[]): void {
    const id = this.RED.util.generateId();
    messages.forEach((message, index) => {
      const outer = message.parts === undefined ? {} : { parts: message.parts };
      message.parts = { id, type: 'array', index, count: messages.length, len: 1, ...outer };
    });
  }

  private fillPoint(message: Message, topic: string, unit: number, output: Output, { path, value }: Point): Message {
    message.topic = joinPath(topic, output.key, path);
    return this.fill(message, unit, { ...output, extra: structuredClone(output.extra) }, value);
  }

  private fill(message: Message, unit: number, output: Output, payload: unknown): Message {
    if (output.extra) Object.assign(message, output.extra);
    message.payload = payload;
    message.timestamp = output.timestamp ?? systemClock.wall();
    message.device = this.device(unit);
    return message;
  }

  private device(unit: number): { type: string; unit: number | null } {
    return { type: this.deviceType, unit: this.hasUnit ? unit : null };
  }
}
