import { backgroundClock, systemClock, type Cancel } from '../../lib/clock';
import { badConfig, badInput } from '../../lib/errors';
import { parseSettings } from '../../lib/parse-settings';
import { render } from '../../lib/render';
import { quote, text, type Text } from '../../lib/text';
import { isRecord, textOf } from '../../lib/values';
import { registerNode, type Host, type Running } from '../../runtime/node-type';
import type { Message, Red, Send, Status } from '../../runtime/red';
import { CommandCheck } from './commands';
import { outcomeOf, publishValues, recordOf, resultOf } from './messages';
import { Memory, Publisher, type Broker } from './publisher';
import { SETTINGS, TARGET, targetRows } from './settings';

/** What stopped bridges had in memory, by node id and site, until they start again or this time has passed. */
const stopped = new Map<string, { readonly memory: Memory; readonly cancelExpiry: Cancel }>();
const KEEP_STOPPED_MS = 600_000;

class Bridge implements Running {
  private readonly site: string;
  private readonly key: string;
  private readonly memory: Memory;
  private readonly publisher: Publisher;
  private readonly commands: CommandCheck;
  private shown = '';
  /** The count of dropped readings when it was last logged in full, and whether more have been announced since. */
  private drops: { readonly logged: number; readonly areAnnounced: boolean };

  constructor(private readonly host: Host) {
    const { RED, node, values } = host;
    const settings = parseSettings(SETTINGS, values);
    const targets = targetRows(settings.commands).map((row) => parseSettings(TARGET, row, 'commands.'));
    const broker = (): Broker | undefined => {
      const found = RED.nodes.getNode(textOf(values.broker));
      return found && 'publish' in found ? (found as unknown as Broker) : undefined;
    };
    if (!broker()) throw badConfig('node.noConfigNode', { name: 'broker' });

    this.site = settings.site;
    this.key = `${node.id} ${this.site}`;
    const before = stopped.get(this.key);
    stopped.delete(this.key);
    before?.cancelExpiry();
    this.memory = before?.memory ?? new Memory();
    this.memory.backlog.limit = settings.bufferLimit;
    this.drops = { logged: this.memory.backlog.dropped, areAnnounced: false };
    this.commands = new CommandCheck({ ...settings, targets }, systemClock);
    this.publisher = new Publisher(
      {
        site: this.site,
        clock: systemClock,
        broker,
        send: (message) => node.send({ ...message }),
        onTick: () => this.show(),
      },
      this.memory,
    );
  }

  input(message: Message, send: Send): void {
    const { command } = message;
    if (isRecord(command) && command.bridge === this.host.node.id) {
      const outcome = outcomeOf(message);
      if (outcome) this.publisher.result(textOf(command.name), resultOf(command.id, outcome));
    } else if (message.error) {
      // A Catch node that is wired in for failed commands brings other errors too, among them this node's own.
    } else if (typeof message.retain === 'boolean' && !message.device) {
      this.takeCommand(message, send);
    } else {
      publishValues(this.publisher, message);
    }
  }

  close(): void {
    const { key, memory } = this;
    const count = memory.backlog.waiting;
    if (count > 0) this.host.node.warn(this.say(text('bridge.stoppedWithReadings', { count })));
    this.publisher.stop();
    stopped.set(key, { memory, cancelExpiry: backgroundClock.after(KEEP_STOPPED_MS, () => stopped.delete(key)) });
  }

  /** For a message from an MQTT In node. */
  private takeCommand(message: Message, send: Send): void {
    const prefix = `${this.site}/commands/`;
    const topic = textOf(message.topic);
    if (!topic.startsWith(prefix)) throw badInput('bridge.notACommand', { topic: quote(topic), prefix });
    const name = topic.slice(prefix.length);
    const checked = this.commands.check(name, message.payload, message.retain === true, this.publisher.connectedAt);
    if (typeof checked === 'string') {
      this.publisher.result(name, resultOf(recordOf(message.payload).id, { outcome: 'refused', reason: checked }));
      return;
    }
    const { id, relay, value } = checked;
    const command = { bridge: this.host.node.id, name, id, relay };
    send([null, { topic: name, payload: value, command, ...(relay !== undefined && { channel: relay }) }]);
  }

  private show(): void {
    const isConnected = this.publisher.connectedAt < Infinity;
    const { waiting, dropped } = this.memory.backlog;
    const count = dropped - this.drops.logged;
    if (count > 0 && isConnected && waiting === 0) {
      this.host.node.warn(this.say(text('bridge.dropped', { count })));
      this.drops = { logged: dropped, areAnnounced: false };
    } else if (count > 0 && !this.drops.areAnnounced) {
      this.host.node.warn(this.say(text('bridge.dropping')));
      this.drops = { ...this.drops, areAnnounced: true };
    }
    const status = this.statusOf(isConnected);
    if (status.text + status.fill === this.shown) return;
    this.shown = status.text + status.fill;
    this.host.node.status(status);
  }

  private statusOf(isConnected: boolean): Status {
    const { waiting, dropped } = this.memory.backlog;
    const look = isConnected ? ({ fill: 'yellow', shape: 'dot' } as const) : ({ fill: 'red', shape: 'ring' } as const);
    if (waiting > 0) return { ...look, text: this.say(text('status.buffered', { count: waiting })) };
    if (!isConnected) return { ...look, text: 'node-red:common.status.disconnected' };
    if (dropped > 0) return { ...look, text: this.say(text('status.dropped', { count: dropped })) };
    return { ...look, fill: 'green', text: 'node-red:common.status.connected' };
  }

  private say(words: Text): string {
    return render(words, this.host.RED.settings.lang);
  }
}

export function registerBridge(RED: Red): void {
  registerNode(RED, 'bridge', (host) => new Bridge(host));
}
