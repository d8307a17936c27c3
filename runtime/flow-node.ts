import type { Client } from '../lib/bus/client';
import { systemClock, within } from '../lib/clock';
import { badConfig, badInput, IoError, toIoError } from '../lib/errors';
import type { LinkState } from '../lib/link/link';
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
import { withOtherHosts } from './other-hosts';
import { Outbox, type Reading, type Source } from './outbox';
import { overrideCheck } from './overrides';
import { Poller } from './poller';
import type { Message, Red, Send } from './red';
import { forFlow, raise } from './report';
import { StatusView } from './status';
import { readEach, sourcesOf } from './unit-list';
import { UnitWatch, isUnanswered } from './unit-watch';

const CLOSE_LIMIT_MS = 6000;

/** All that device nodes have in common. It turns inputs and polls into actions, and their results into messages. */
class FlowNode implements Running {
  private readonly settings: SharedSettings;
  private readonly readAction: string;
  /** The units that the node is set to. */
  private readonly sources: readonly Source[];
  private readonly status: StatusView;
  private readonly behaviour: Behaviour;
  private readonly outbox: Outbox;
  private readonly pollers: readonly Poller[];
  private readonly checkOverrides: ReturnType<typeof overrideCheck>;
  private readonly availability: Availability | undefined;
  private readonly watch: UnitWatch | undefined;
  private joined: { readonly connection: Connection; readonly client: Client } | undefined;
  /** The units of the last input, or else those that the node is set to. */
  private inUse: readonly Source[];
  private pollMs: number;
  private unfinished = 0;
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly host: Host,
    { name, declaration, parse }: DeviceType,
  ) {
    const { RED, node, values } = host;
    const { settings, create } = parse(values);
    this.settings = settings;
    this.readAction = String(declaration.settings.action?.default);
    this.inUse = this.sources = this.sourcesOf({});
    this.status = new StatusView(node, systemClock);
    this.checkOverrides = overrideCheck(declaration.settings, values, (warning) => node.warn(this.say(warning)));
    const reads = [this.readAction, SET_POLL].includes(settings.action({}));
    this.pollMs = reads ? settings.pollMs : 0;
    try {
      this.behaviour = create(this.context());
      this.outbox = new Outbox(RED, name, settings, this.behaviour);
      this.pollers = this.sources.map((source) => this.pollerFor(source));
      for (const { unit } of this.sources) this.behaviour.start?.({ unit, reads });
      if (!isBlank(values.connection)) this.join();
    } catch (error) {
      void this.leave();
      throw error;
    }
    if (settings.availability) {
      const sensors = reads ? this.behaviour.sensors : undefined;
      this.availability = new Availability(this.outbox, sensors, (message) => node.send([null, message]));
    }
    const bus = this.joined?.client.bus;
    bus?.linkListeners.add(this.showLink);
    if (bus) this.showLink(bus.state);
    if (bus && settings.unit) {
      const units = this.sources.map(({ unit }) => unit);
      this.watch = new UnitWatch(bus, units, {
        polls: () => this.pollMs > 0,
        changed: this.unitChanged,
        healthChanged: () => this.showUnits(),
      });
      this.showUnits();
    }
    this.setPoll(this.pollMs, reads);
  }

  async input(message: Message, send: Send): Promise<void> {
    this.unfinished++;
    const readings: Reading[] = [];
    let sources: readonly Source[] = [];
    try {
      sources = this.inUse = this.sourcesOf(message);
      const action = this.settings.action(message);
      this.checkOverrides(message, action);
      try {
        await this.runOnAll(action, sources, message, (reading) => readings.push(reading));
      } finally {
        for (const each of this.outbox.answer(message, readings, action === this.readAction)) send(each);
      }
      this.status.ended(undefined);
    } catch (thrown) {
      const error = forFlow(
        this.host.RED,
        thrown,
        this.settings.unit && sources.length === 1 ? sources[0]?.unit : undefined,
      );
      this.status.ended(error);
      throw error;
    } finally {
      if (this.inUse !== this.sources) this.showUnits();
      if (--this.unfinished === 0) this.onIdle?.();
    }
  }

  async close(): Promise<void> {
    for (const poller of this.pollers) poller.stop();
    this.watch?.stop();
    const idle = new Promise<void>((resolve) => (this.unfinished === 0 ? resolve() : (this.onIdle = resolve)));
    // The connection is left last, since what a behaviour does on closing may still need the link.
    await within(
      systemClock,
      CLOSE_LIMIT_MS,
      Promise.all([this.joined?.client.close(), idle, this.behaviour.close?.()]),
    );
    await this.leave();
  }

  private sourcesOf(message: Message): Source[] {
    return sourcesOf(this.settings.unit?.(message) ?? UNIT.default);
  }

  private async runOnAll(action: string, sources: readonly Source[], message: Message, emit: Emit): Promise<void> {
    const [first] = sources;
    if (!first) return;
    if (action === SET_POLL) {
      this.setPoll(fromInput('msg.payload', message.payload, pollKind), true);
      emit({
        source: { ...first, listed: false },
        output: { payload: this.pollMs },
        timestamp: systemClock.wall(),
      });
      return;
    }
    if (!first.listed) return this.run(action, first, message, emit);
    if (!onlyReads(action)) throw (isBlank(this.host.values.unit) ? badInput : badConfig)('node.oneUnit', { action });
    return readEach(sources, (source) => this.run(action, source, message, emit));
  }

  private async run(action: string, source: Source, message: Message, emit: Emit): Promise<void> {
    const { unit } = source;
    const emitOutput = (output: Output): void => emit(this.received(source, output));
    try {
      const output = await this.behaviour.actions[action]?.({ unit, message, emit: emitOutput });
      if (output) emitOutput(output);
    } catch (error) {
      if (error instanceof IoError && isUnanswered(error)) {
        this.outbox.interrupted(unit);
        this.watch?.unanswered(unit, error);
      }
      throw error;
    }
  }

  private received(source: Source, output: Output): Reading {
    this.watch?.answered(source.unit);
    this.availability?.read(source, output);
    return { source, output, timestamp: systemClock.wall() };
  }

  private readonly publish: Emit = (reading) => {
    for (const message of this.outbox.started(reading)) this.host.node.send(message);
  };

  private setPoll(periodMs: number, reads: boolean): void {
    this.pollMs = periodMs;
    for (const poller of this.pollers) poller.setPeriod(periodMs);
    this.status.waitsForInput(periodMs === 0 && !(reads && this.behaviour.pushes));
  }

  private pollerFor(source: Source): Poller {
    const statusKey = source.listed ? source.unit : undefined;
    const poll = async (): Promise<void> => {
      try {
        await this.run(this.readAction, source, {}, this.publish);
        this.status.ended(undefined, statusKey);
      } catch (error) {
        this.status.ended(toIoError(error), statusKey);
        throw error;
      }
    };
    return new Poller(
      0,
      {
        poll,
        failing: (error) => this.raise(source, error),
        recovered: (count) => this.host.node.log(this.say(text('node.recovered', { count }))),
        overran: () => this.joined?.client.bus.statistics.overloaded(this.pollMs),
      },
      systemClock,
    );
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
      publish: (unit, output) => this.publish(this.received(this.sourceOf(unit), output)),
      baseline: (unit, output) => this.outbox.baseline(unit, output),
      poll: () => this.pollers.forEach((poller) => poller.pollNow()),
      summarise: (status) => this.status.summarise(status),
      alert: (status) => this.status.alert(status),
      raise: (unit, error) => this.raise(this.sourceOf(unit), error),
    };
  }

  private raise(source: Source, error: IoError): void {
    raise(this.host, error, this.outbox.blank(source), source.unit);
  }

  private sourceOf(unit: number): Source {
    return [...this.sources, ...this.inUse].find((source) => source.unit === unit) ?? { unit, listed: false };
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
    const { connection, client } = this.joined ?? {};
    this.status.stop();
    client?.bus.linkListeners.delete(this.showLink);
    if (client) await connection?.leave(client);
  }

  private showUnits(): void {
    this.status.unitsChanged(this.inUse.some(({ unit }) => this.watch?.isSilent(unit)));
  }

  private readonly unitChanged = (unit: number, online: boolean): void => {
    if (!online) this.outbox.interrupted(unit);
    this.availability?.unitChanged(this.sourceOf(unit), online);
  };

  private readonly showLink = (state: LinkState): void => this.status.linkChanged(state);
}

type Emit = (reading: Reading) => void;

export function registerDevice(RED: Red, type: DeviceType): void {
  registerNode(RED, type.name, (host) => withOtherHosts(host, (each) => new FlowNode(each, type)));
}
