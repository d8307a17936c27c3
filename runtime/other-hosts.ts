// With Allowed hosts on a TCP connection, `msg.host` and `msg.port` choose the device.
import { badInput, IoError } from '../lib/errors';
import { HostList } from '../lib/link/hosts';
import { memoize } from '../lib/memoize';
import { fromInput } from '../lib/parse';
import { quote, text } from '../lib/text';
import { hostName, isBlank, wordOf } from '../lib/values';
import { portKind } from '../settings/common';
import { SET_POLL } from '../settings/device-node';
import type { ConfigType } from './config-node';
import { CONNECTIONS } from './config-types';
import { Connection } from './connection';
import type { Host, Running } from './node-type';
import type { Message, RedNode, Send } from './red';

const MOST_HOSTS = 256;
const CLOSE_AFTER_MS = 10_000;

interface Address {
  readonly host: string;
  readonly port: number;
}

/** A host that a message chose. Each node has a copy of itself for it, so that values of two hosts never mix. */
interface OtherHost {
  readonly connection: Connection;
  readonly copies: Map<Host, Running>;
  unfinished: number;
}

/** By `host:port`, the one that was used longest ago first. */
const hostsOf = memoize(() => new Map<string, OtherHost>(), new WeakMap<Connection, Map<string, OtherHost>>());

/** Makes room if it must, by closing the host that has been idle longest. */
function otherHost(main: Connection, { host, port }: Address): OtherHost {
  const hosts = hostsOf(main);
  const key = `${host}:${port}`;
  if (!hosts.has(key) && hosts.size >= MOST_HOSTS) {
    const [idleKey, idle] = [...hosts].find(([, { unfinished }]) => unfinished === 0) ?? [];
    if (!idleKey || !idle) throw new IoError('QUEUE_FULL', text('hosts.tooMany', { most: MOST_HOSTS }));
    hosts.delete(idleKey);
    void closeCopies(idle, [...idle.copies.keys()]);
  }
  const { settings, id, name } = main;
  const endpoint = { transport: 'tcp', host, port } as const;
  const closeAfterMs = settings.closeAfterMs ?? CLOSE_AFTER_MS;
  const other = hosts.get(key) ?? {
    connection: new Connection({ ...settings, endpoint, closeAfterMs }, `${id ?? ''}@${key}`, name && `${name} ${key}`),
    copies: new Map(),
    unfinished: 0,
  };
  hosts.delete(key);
  hosts.set(key, other);
  return other;
}

async function closeCopies({ copies, connection }: OtherHost, nodes: readonly Host[]): Promise<void> {
  const closing = nodes.map((node) => Promise.resolve(copies.get(node)?.close?.()));
  for (const node of nodes) copies.delete(node);
  await Promise.allSettled(closing);
  if (copies.size === 0) await connection.close();
}

/** A copy only answers inputs. It does not poll, and the status stays that of the node itself. */
function hostForCopy({ RED, node, values, config }: Host, connection: Connection): Host {
  const quiet: RedNode = {
    id: `${node.id}@${connection.id ?? ''}`,
    name: node.name,
    context: () => node.context(),
    log: (...entry) => node.log(...entry),
    warn: (...entry) => node.warn(...entry),
    error: (...entry) => node.error(...entry),
    on: () => undefined,
    send: () => undefined,
    status: () => undefined,
  };
  return {
    RED,
    node: quiet,
    values: { ...values, pollMs: 0, availability: false },
    config: <T>(type: ConfigType<T>, id: unknown) =>
      (type as unknown) === CONNECTIONS ? (connection as T) : config(type, id),
  };
}

/** Starts a device node. If its connection allows other hosts, an input that names one goes to that host. */
export function withOtherHosts(node: Host, create: (host: Host) => Running): Running {
  const running = create(node);
  const { values } = node;
  const main = isBlank(values.connection) ? undefined : node.config(CONNECTIONS, values.connection);
  const { endpoint, allowHosts } = main?.settings ?? {};
  if (!main || !allowHosts || endpoint?.transport !== 'tcp') return running;
  const allowed = new HostList(allowHosts);
  const own = { host: endpoint.host.toLowerCase(), port: endpoint.port };

  async function input(message: Message, send: Send, connection: Connection): Promise<unknown> {
    const host = isBlank(message.host) ? own.host : fromInput('msg.host', message.host, hostName).toLowerCase();
    const port = isBlank(message.port) ? own.port : fromInput('msg.port', message.port, portKind);
    if (host === '' || (host === own.host && port === own.port)) return running.input(message, send);
    if (!allowed.includes(host)) throw badInput('hosts.notAllowed', { host: quote(host) });
    if (!isBlank(values.safeState)) throw badInput('hosts.noSafeState');
    if ((wordOf(values.action) || wordOf(message.action)) === SET_POLL) throw badInput('hosts.noPoll');
    const other = otherHost(connection, { host, port });
    const copy = other.copies.get(node) ?? create(hostForCopy(node, other.connection));
    other.copies.set(node, copy);
    other.unfinished++;
    try {
      return await copy.input(message, send);
    } finally {
      other.unfinished--;
    }
  }

  return {
    input: (message, send) => input(message, send, main),
    close: () =>
      Promise.all([running.close?.(), ...[...hostsOf(main).values()].map((other) => closeCopies(other, [node]))]),
  };
}
