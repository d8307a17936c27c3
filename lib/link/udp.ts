import { createSocket } from 'node:dgram';
import { isIPv6 } from 'node:net';
import { networkFault, type Transport } from './transport';

/** The socket is connected, so the system drops datagrams from any other sender. `localPort` 0 takes a free one. */
export function udpTransport(host: string, port: number, localPort: number): Transport {
  return {
    open(events) {
      const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
      const fail = (error: Error | null): void => {
        if (error) events.failed(networkFault(error));
      };
      socket.on('error', fail);
      socket.on('message', (datagram) => events.data(datagram));
      socket.once('connect', () => events.opened());
      socket.bind(localPort, () => socket.connect(port, host));
      return {
        write: (bytes) => socket.send(bytes, fail),
        close: () => new Promise((resolve) => socket.close(resolve)),
      };
    },
  };
}
