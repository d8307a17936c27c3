import type { Client } from '../lib/bus/client';
import { systemClock, within } from '../lib/clock';
import { badConfig, badInput, type IoError } from '../lib/errors';
import { fromInput } from '../lib/parse';
import { render } from '../lib/render';
import { text, type Text } from '../lib/text';
import { isBlank } from '../lib/values';
import { UNIT } from '../settings/common';
import { SET_POLL, onlyReads, pollKind, type SharedSettings } from '../settings/device-node';
import { Availability } from './availability';
import type { Behaviour, Context, DeviceType, Output } from './behaviour';
import { CONNECTIONS, MAPS } from './config-types';
import type { Connection } from './connection';
import { registerNode, type Host, type Running } from './node-type';
import { NodeUnits } from './node-units';
import { withOtherHosts } from './other-hosts';
import { Outbox, type Reading, type Source } from './outbox';
import { overrideCheck } from './overrides';
import { Polling } from './polling';
import type { Message, Red, Send } from './red';
import { forFlow, raise } from './report';
import { StatusView } from './status';
import { readEach, sourcesOf } from './unit-list';

const CLOSE_LIMIT_MS = 6000;

type Emit = (reading: Reading) => void;

/** All that device nodes have in common. It turns inputs and polls into actions, and their results into messages. */
class FlowNode implements Running {
  private readonly settings: SharedSettings;
  private readonly readAction: string;
  private readonly status: StatusView;
  private readonly behaviour: Behaviour;
  private readonly outbox: Outbox;
  private readonly polling: Polling;
  private readonly units: NodeUnits;
  private readonly checkOverrides: ReturnType<typeof overrideCheck>;
  private unfinished = 0;
  private onIdle: (() => void) | undefined;
  private joined: { readonly connection: Connection; readonly client: Client } | undefined;

  constructor(
    private readonly host: Host,
    { name, declaration, parse }: DeviceType,
  ) {
    const { RED, node, values } = host;
    const { settings, create } = parse(values);
    this.settings = settings;
    this.readAction = String(declaration.settings.action?.default);
    this.checkOverrides = overrideCheck(declaration.settings, values, (warning) => node.warn(this.say(warning)));
    const status = (this.status = new StatusView(node, systemClock));
    const sources = this.sourcesOf({});
    const reads = [this.readAction, SET_POLL].includes(settings.action({}));
    this.behaviour = this.start(create, sources, reads);

    const outbox = (this.outbox = new Outbox(RED, name, settings, this.behaviour));
    const bus = this.joined?.client.bus;
    const sensors = reads ? this.behaviour.sensors : undefined;
    const availability = settings.availability
      ? new Availability(outbox, sensors, (message) => node.send([null, message]))
      : undefined;
    const polls = (): boolean => this.polling.periodMs > 0;
    if (bus) status.follow(bus);
    this.units = new NodeUnits(sources, settings.unit && bus, polls, { status, outbox, availability });
    this.polling = new Polling(sources, status, {
      read: (source) => this.run(this.readAction, source, {}, this.publish),
      failing: (source, error) => this.raise(source, error),
      recovered: (count) => node.log(this.say(text('node.recovered', { count }))),
      overran: (periodMs) => bus?.statistics.overloaded(periodMs),
    });
    this.setPoll(reads ? settings.pollMs : 0, reads);
  }

  async input(message: Message, send: Send): Promise<void> {
    const { settings, outbox, status } = this;
    let sources: readonly Source[] = [];
    this.unfinished++;
    try {
      sources = this.sourcesOf(message);
      this.units.use(sources);
      const action = settings.action(message);
      this.checkOverrides(message, action);
      const reads = action === this.readAction;
      const readings: Reading[] = [];
      try {
        await this.runOnAll(action, sources, message, (each) => readings.push(reads ? outbox.withEdges(each) : each));
      } finally {
        for (const each of outbox.answer(message, readings, reads)) send(each);
      }
      status.ended(undefined);
    } catch (thrown) {
      const unit = settings.unit && sources.length === 1 ? sources[0]?.unit : undefined;
      const error = forFlow(this.host.RED, thrown, unit);
      status.ended(error);
      throw error;
    } finally {
      if (--this.unfinished === 0) this.onIdle?.();
    }
  }

  async close(): Promise<void> {
    this.polling.stop();
    this.units.stop();
    const idle = this.unfinished > 0 ? new Promise<void>((resolve) => (this.onIdle = resolve)) : undefined;
    // The connection is left last, since what a behaviour does on closing may still need the link.
    const work = [this.joined?.client.close(), idle, this.behaviour.close?.()];
    await within(systemClock, CLOSE_LIMIT_MS, Promise.all(work));
    await this.leave();
  }

  /** If this throws, it leaves nothing running. */
  private start(create: (context: Context) => Behaviour, sources: readonly Source[], reads: boolean): Behaviour {
    let behaviour: Behaviour | undefined;
    try {
      behaviour = create(this.context());
      for (const { unit } of sources) behaviour.start?.({ unit, reads });
      if (!isBlank(this.host.values.connection)) this.join();
      return behaviour;
    } catch (error) {
      void Promise.allSettled([behaviour?.close?.(), this.leave()]);
      throw error;
    }
  }

  private sourcesOf(message: Message): Source[] {
    return sourcesOf(this.settings.unit?.(message) ?? UNIT.default);
  }

  private runOnAll(
    action: string,
    sources: readonly Source[],
    message: Message,
    emit: Emit,
  ): Promise<void> | undefined {
    const [first] = sources;
    if (!first) return undefined;
    if (action === SET_POLL) {
      const payload = fromInput('msg.payload', message.payload, pollKind);
      this.setPoll(payload, true);
      emit({ source: { ...first, listed: false }, output: { payload }, timestamp: systemClock.wall() });
      return undefined;
    }
    if (!first.listed) return this.run(action, first, message, emit);
    if (!onlyReads(action)) throw (isBlank(this.host.values.unit) ? badInput : badConfig)('node.oneUnit', { action });
    return readEach(sources, (source) => this.run(action, source, message, emit));
  }

  private async run(action: string, source: Source, message: Message, emit: Emit): Promise<void> {
    const emitOutput = (output: Output): void => emit(this.received(source, output));
    try {
      const output = await this.behaviour.actions[action]?.({ unit: source.unit, message, emit: emitOutput });
      if (output) emitOutput(output);
    } catch (error) {
      this.units.failed(source, error);
      throw error;
    }
  }

  private received(source: Source, output: Output): Reading {
    this.units.answered(source, output);
    return { source, output, timestamp: systemClock.wall() };
  }

  private readonly publish: Emit = (reading) => {
    for (const message of this.outbox.started(reading)) this.host.node.send(message);
  };

  private setPoll(periodMs: number, reads: boolean): void {
    this.polling.setPeriod(periodMs);
    this.status.waitsForInput(periodMs === 0 && !(reads && this.behaviour.pushes));
  }

  private context(): Context {
    const { RED, node, values, config } = this.host;
    return {
      RED,
      node: () => node,
      language: RED.settings.lang,
      connection: () => this.join().connection,
      client: () => this.join().client,
      map: () => config(MAPS, values.map),
      publish: (unit, output) => this.publish(this.received(this.units.sourceOf(unit), output)),
      baseline: (unit, output) => this.outbox.baseline(unit, output),
      poll: () => this.polling.pollNow(),
      summarise: (status) => this.status.summarise(status),
      alert: (status) => this.status.alert(status),
      raise: (unit, error) => this.raise(this.units.sourceOf(unit), error),
    };
  }

  private raise(source: Source, error: IoError): void {
    raise(this.host, error, this.outbox.blank(source), source.unit);
  }

  private say(words: Text): string {
    return render(words, this.host.RED.settings.lang);
  }

  private join(): { connection: Connection; client: Client } {
    if (this.joined) return this.joined;
    const connection = this.host.config(CONNECTIONS, this.host.values.connection);
    return (this.joined = { connection, client: connection.join() });
  }

  private async leave(): Promise<void> {
    this.status.stop();
    await this.joined?.connection.leave(this.joined.client);
  }
}

export function registerDevice(RED: Red, type: DeviceType): void {
  registerNode(RED, type.name, (host) => withOtherHosts(host, (each) => new FlowNode(each, type)));
}
