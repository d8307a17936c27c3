import type { Clock } from '../clock';
import { serialTransport, type SerialSettings } from './serial';
import { tcpTransport } from './tcp';
import { TcpListenTransport } from './tcp-listen';
import type { Transport } from './transport';
import { udpTransport } from './udp';

export type Endpoint =
  | ({ readonly transport: 'serial' } & SerialSettings)
  | { readonly transport: 'tcp' | 'tcp-listen'; readonly host: string; readonly port: number }
  | { readonly transport: 'udp'; readonly host: string; readonly port: number; readonly localPort: number };

export function transportFor(endpoint: Endpoint, clock: Clock): Transport {
  switch (endpoint.transport) {
    case 'serial':
      return serialTransport(endpoint, clock);
    case 'tcp':
      return tcpTransport(endpoint.host, endpoint.port, clock);
    case 'tcp-listen':
      return new TcpListenTransport(endpoint.host, endpoint.port);
    case 'udp':
      return udpTransport(endpoint.host, endpoint.port, endpoint.localPort);
  }
}

export function nameOf(endpoint: Endpoint): string {
  return endpoint.transport === 'serial' ? endpoint.path : `${endpoint.host}:${endpoint.port}`;
}
