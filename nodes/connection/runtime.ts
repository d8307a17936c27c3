import type { BusSettings } from '../../lib/bus/request';
import { PROTOCOLS } from '../../lib/framing/protocols';
import type { Endpoint } from '../../lib/link/endpoint';
import { parseSettings } from '../../lib/parse-settings';
import type { Values } from '../../lib/settings';
import { CONNECTIONS } from '../../runtime/config-types';
import { Connection } from '../../runtime/connection';
import type { Red } from '../../runtime/red';
import { SETTINGS } from './settings';

export function busSettingsOf(values: Values): BusSettings {
  const { transport, host, port, localPort, path, baudRate, dataBits, parity, stopBits, ...rest } = parseSettings(
    SETTINGS,
    values,
  );
  const endpoints: Record<typeof transport, Endpoint> = {
    serial: { transport: 'serial', path, baudRate, dataBits, parity, stopBits },
    tcp: { transport: 'tcp', host, port },
    'tcp-listen': { transport: 'tcp-listen', host, port },
    udp: { transport: 'udp', host, port, localPort },
  };
  return { ...rest, endpoint: endpoints[transport], echo: rest.echo && PROTOCOLS[rest.protocol].serial };
}

export function registerConnection(RED: Red): void {
  CONNECTIONS.register(
    RED,
    (values, node) => new Connection(busSettingsOf(values), node.id, node.name),
    (connection) => connection.close(),
  );
}
