import { systemClock } from '../../lib/clock';
import { requireProtocol } from '../../lib/devices/device';
import { badInput, IoError, toIoError } from '../../lib/errors';
import type { LinkState } from '../../lib/link/link';
import { parseSettings } from '../../lib/parse-settings';
import { render } from '../../lib/render';
import { Proxy } from '../../lib/server/proxy';
import { ServedMap } from '../../lib/server/served-map';
import type { Service } from '../../lib/server/service';
import type { Parsed } from '../../lib/settings';
import { text } from '../../lib/text';
import { CONNECTIONS, MAPS } from '../../runtime/config-types';
import { LISTENERS } from '../../runtime/listener';
import { registerNode, type Host, type Running } from '../../runtime/node-type';
import type { Message, Red } from '../../runtime/red';
import { forFlow } from '../../runtime/report';
import { StatusView, wordStatus } from '../../runtime/status';
import { MODBUS_PROTOCOLS } from '../../settings/common';
import { takeReadings } from './readings';
import { SETTINGS, isProxy } from './settings';

type ServerSettings = Parsed<typeof SETTINGS>;

/** What a server node is, apart from its port. */
interface Role {
  readonly service: Service;
  take(message: Message): void;
  close?(): Promise<void>;
}

function blankMessage({ name }: ServerSettings, unit: number | null): Message {
  return { topic: name ?? 'server', timestamp: systemClock.wall(), device: { type: 'server', unit } };
}

function fromMap({ node, config }: Host, settings: ServerSettings): Role {
  const service = new ServedMap(
    config(MAPS, settings.map),
    {
      writable: settings.writable,
      staleMs: settings.staleMs || Infinity,
      written: (payload, unit) => node.send({ ...blankMessage(settings, unit), payload }),
    },
    systemClock,
  );
  return { service, take: (message) => takeReadings(service, message) };
}

function asProxy({ config }: Host, settings: ServerSettings, status: StatusView): Role {
  const connection = config(CONNECTIONS, settings.connection);
  const client = connection.join();
  const { bus } = client;
  try {
    requireProtocol(bus, 'Modbus', MODBUS_PROTOCOLS);
  } catch (error) {
    void connection.leave(client);
    throw error;
  }
  const service = new Proxy(client, settings.writable);
  status.follow(bus);
  return {
    service,
    close() {
      service.close();
      return connection.leave(client);
    },
    take() {
      throw badInput('server.proxyInput');
    },
  };
}

/** Shows the port's state. A port that cannot be opened raises one error, and logs one line when it is open again. */
function portWatcher(
  { RED, node }: Host,
  settings: ServerSettings,
  place: string,
  status: StatusView,
): (state: LinkState) => void {
  let hasFailed = false;
  return (state) => {
    status.summarise(state.is === 'open' ? wordStatus('green', 'listening') : wordStatus('yellow', 'opening'));
    status.alert(state.is === 'down' ? wordStatus('red', 'port not open') : undefined);
    if (state.is === 'down' && !hasFailed) {
      const code = state.fault.kind === 'config' ? 'BAD_CONFIG' : 'NOT_CONNECTED';
      const error = new IoError(code, text('error.atLink', { link: place, problem: state.fault.text }));
      node.error(forFlow(RED, error), blankMessage(settings, null));
    }
    if (state.is === 'open' && hasFailed) node.log(render(text('server.listening', { place }), RED.settings.lang));
    if (state.is !== 'opening') hasFailed = state.is === 'down';
  };
}

function start(host: Host): Running {
  const settings = parseSettings(SETTINGS, host.values);
  const shared = host.config(LISTENERS, settings.listener);
  const status = new StatusView(host.node, systemClock);
  const role = isProxy(host.values) ? asProxy(host, settings, status) : fromMap(host, settings);
  try {
    const listener = shared.join(settings.unit, role.service);
    const watcher = portWatcher(host, settings, listener.place, status);
    // Catch nodes may not have started yet.
    const cancelStart = systemClock.after(0, () => {
      listener.watchers.add(watcher);
      watcher(listener.state);
    });
    return {
      input(message) {
        try {
          role.take(message);
          status.ended(undefined);
        } catch (error) {
          status.ended(toIoError(error));
          throw error;
        }
      },
      close() {
        cancelStart();
        listener.watchers.delete(watcher);
        status.stop();
        shared.leave(role.service);
        return role.close?.();
      },
    };
  } catch (error) {
    status.stop();
    void role.close?.();
    throw error;
  }
}

export function registerServer(RED: Red): void {
  registerNode(RED, 'server', start);
}
