import type { Clock } from '../clock';
import { serialTransport, type SerialSettings } from './serial';
import { tcpTransport } from './tcp';
import { TcpListenTransport, type ListenSettings } from './tcp-listen';
import type { Transport } from './transport';
import { udpTransport, type UdpSettings } from './udp';

export type Endpoint =
  | ({ readonly transport: 'serial' } & SerialSettings)
  | { readonly transport: 'tcp'; readonly host: string; readonly port: number }
  | ({ readonly transport: 'tcp-listen' } & ListenSettings)
  | ({ readonly transport: 'udp' } & UdpSettings);

export function transportFor(endpoint: Endpoint, clock: Clock): Transport {
  switch (endpoint.transport) {
    case 'serial':
      return serialTransport(endpoint, clock);
    case 'tcp':
      return tcpTransport(endpoint.host, endpoint.port, clock);
    case 'tcp-listen':
      return new TcpListenTransport(endpoint, clock);
    case 'udp':
      return udpTransport(endpoint, clock);
  }
}

/** Only a message can say where this connection leads. */
export function lacksHost(endpoint: Endpoint): boolean {
  return endpoint.transport === 'tcp' && endpoint.host === '';
}

export function nameOf(endpoint: Endpoint): string {
  if (endpoint.transport === 'serial') return endpoint.path;
  const { allowHosts, greeting } =
    endpoint.transport === 'tcp-listen' ? endpoint : { allowHosts: undefined, greeting: undefined };
  const name = `${endpoint.host || (allowHosts?.join(',') ?? '*')}:${endpoint.port}`;
  return greeting ? `${name} (${greeting})` : name;
}

/** Whether two endpoints lead to the same place, or need the same local port. */
export function competes(a: Endpoint, b: Endpoint): boolean {
  if (a.transport === 'udp' && b.transport === 'udp' && a.localPort > 0 && a.localPort === b.localPort) return true;
  return nameOf(a) === nameOf(b);
}
