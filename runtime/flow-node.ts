import type { Client } from '../lib/bus/client';
import { systemClock, within } from '../lib/clock';
import { badConfig, toIoError } from '../lib/errors';
import type { LinkState } from '../lib/link/link';
import { render } from '../lib/render';
import { text } from '../lib/text';
import { integerIn, isBlank, oneOf } from '../lib/values';
import type { Connection } from './connection';
import { connectionType } from '../nodes/connection/runtime';
import { mapType } from '../nodes/map/runtime';
import type { Behaviour, Call, NodeKind, Output } from './kind';
import { Outbox } from './outbox';
import { Poller } from './poller';
import type { Done, Message, Red, RedNode, Send } from './red';
import { forFlow, refuseAll } from './report';
import { Settings, type PerMessage } from './settings';
import { StatusView } from './status';

export const unitKind = integerIn(0, 255);
export const DEFAULT_UNIT = 1;
const DAY_MS = 86_400_000;
const CLOSE_LIMIT_MS = 3000;

/** All that flow nodes have in common. It turns inputs and polls into actions, and their ends into messages. */
class FlowNode {
  private readonly status: StatusView;
  private readonly outbox: Outbox;
  private readonly behaviour: Behaviour;
  private readonly unitOf: PerMessage<number>;
  private readonly actionOf: PerMessage<string>;
  private readonly poller: Poller;
  private readonly connection: Connection | undefined;
  private client: Client | undefined;
  private unfinished = 0;
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly RED: Red,
    private readonly node: RedNode,
    settings: Settings,
    private readonly kind: NodeKind,
  ) {
    this.status = new StatusView(node, systemClock);
    this.outbox = new Outbox(RED, settings, kind.name, !kind.wholeBus);
    this.unitOf = kind.wholeBus ? () => DEFAULT_UNIT : settings.orMessage('unit', unitKind, DEFAULT_UNIT);
    const pollMs = settings.get('pollMs', integerIn(0, DAY_MS), 0);
    if (!kind.wholeBus || !isBlank(settings.raw.connection)) {
      this.connection = connectionType.require(RED, 'connection', settings.raw.connection);
    }
    try {
      this.behaviour = this.createBehaviour(settings);
      this.actionOf = settings.orMessage('action', oneOf(Object.keys(this.behaviour.actions)), kind.defaultAction);
      const reads = this.actionOf({}) === kind.defaultAction;
      this.behaviour.start?.({ unit: this.unitOf({}), reads });
      this.poller = this.createPoller(reads ? pollMs : 0);
    } catch (error) {
      void this.leave();
      throw error;
    }
    if (this.connection) {
      const { bus } = this.requireClient();
      bus.linkListeners.add(this.showLink);
      this.showLink(bus.state);
    } else {
      this.status.summarise(undefined);
    }
  }

  /** Never rejects, and calls `done` exactly once. */
  async input(message: Message, send: Send, done: Done): Promise<void> {
    this.unfinished++;
    const outputs: Output[] = [];
    let unit: number | undefined;
    let failure: unknown;
    try {
      unit = this.unitOf(message);
      const action = this.actionOf(message);
      try {
        await this.run(action, { unit, message, emit: (output) => outputs.push(output) });
      } finally {
        for (const each of this.outbox.answer(message, unit, outputs, action === this.kind.defaultAction)) send(each);
      }
    } catch (error) {
      failure = error;
    }
    const error = failure === undefined ? undefined : forFlow(this.RED, failure, this.kind.wholeBus ? undefined : unit);
    try {
      this.status.ended(error);
      done(error);
    } catch (thrown) {
      // Catch clones the message here, which can throw; a rejected promise would end the process.
      this.node.error(toIoError(thrown));
    }
    if (--this.unfinished === 0) this.onIdle?.();
  }

  async close(): Promise<void> {
    this.poller.stop();
    const idle = new Promise<void>((resolve) => (this.unfinished === 0 ? resolve() : (this.onIdle = resolve)));
    await this.leave();
    await within(systemClock, CLOSE_LIMIT_MS, Promise.all([idle, this.behaviour.close?.()]));
  }

  private async run(action: string, call: Call): Promise<void> {
    const output = await this.behaviour.actions[action]?.(call);
    if (output) call.emit(output);
  }

  private publish(unit: number, output: Output): void {
    for (const message of this.outbox.started(unit, output)) this.node.send(message);
  }

  private createBehaviour(settings: Settings): Behaviour {
    const { RED, node } = this;
    return this.kind.create({
      RED,
      node: () => node,
      settings,
      language: RED.settings.lang,
      connection: () => this.requireConnection(),
      client: () => this.requireClient(),
      map: () => mapType.require(RED, 'map', settings.raw.map),
      publish: (unit, output) => this.publish(unit, output),
      poll: () => this.poller.pollNow(),
      summarise: (status) => this.status.summarise(status),
    });
  }

  private createPoller(pollMs: number): Poller {
    const { RED, node, status } = this;
    const unit = this.unitOf({});
    const call: Call = { unit, message: {}, emit: (output) => this.publish(unit, output) };
    const poll = async (): Promise<void> => {
      try {
        await this.run(this.kind.defaultAction, call);
        status.ended(undefined);
      } catch (error) {
        status.ended(toIoError(error));
        throw error;
      }
    };
    return new Poller(
      pollMs,
      {
        poll,
        failing: (error) => node.error(forFlow(RED, error, unit), this.outbox.blank(unit)),
        recovered: (count) => node.log(render(text('node.recovered', { count }), RED.settings.lang)),
        overran: () => this.client?.bus.statistics.crowded(pollMs),
      },
      systemClock,
    );
  }

  private requireConnection(): Connection {
    if (!this.connection) throw badConfig('node.noConfigNode', { name: 'connection' });
    return this.connection;
  }

  private requireClient(): Client {
    return (this.client ??= this.requireConnection().join());
  }

  private async leave(): Promise<void> {
    const { client, connection } = this;
    this.status.stop();
    client?.bus.linkListeners.delete(this.showLink);
    if (client) await connection?.leave(client);
  }

  private readonly showLink = (state: LinkState): void => this.status.linkChanged(state);
}

export function registerFlowNode(RED: Red, kind: NodeKind): void {
  RED.nodes.registerType(`remote-io-${kind.name}`, function (config) {
    RED.nodes.createNode(this, config);
    try {
      const flowNode = new FlowNode(RED, this, new Settings(config), kind);
      this.on('input', (message, send, done) => void flowNode.input(message, send, done));
      this.on('close', (done) => void flowNode.close().then(done, done));
    } catch (error) {
      refuseAll(RED, this, config, error);
    }
  });
}
