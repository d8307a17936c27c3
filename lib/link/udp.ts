import { createSocket, type Socket } from 'node:dgram';
import { isIP } from 'node:net';
import type { Clock } from '../clock';
import { lookUp } from './lookup';
import { STUCK, networkFault, type Transport } from './transport';

export interface UdpSettings {
  readonly host: string;
  readonly port: number;
  /** 0 takes a free one. */
  readonly localPort: number;
  readonly bindAddress?: string;
}

/** The socket is connected, so the system drops datagrams from any other sender. */
export function udpTransport({ host, port, localPort, bindAddress }: UdpSettings, clock: Clock): Transport {
  return {
    open(events) {
      let socket: Socket | undefined;
      const fail = (error: Error | null): void => {
        if (error) events.failed(networkFault(error));
      };
      const cancel = lookUp(host, clock, events, (addresses) => {
        const family = isIP(bindAddress ?? '') || 4;
        const to = addresses.find((each) => each.family === family) ?? addresses[0];
        socket = createSocket(to?.family === 6 ? 'udp6' : 'udp4')
          .on('error', fail)
          .on('message', (datagram) => events.data(datagram))
          .once('connect', () => events.opened())
          .bind(localPort, bindAddress, () => socket?.connect(port, to?.address));
      });
      return {
        write(bytes) {
          socket?.send(bytes, fail);
          if (socket?.getSendQueueCount()) queueMicrotask(() => events.failed(STUCK));
        },
        close() {
          cancel();
          return new Promise((resolve) => (socket ? socket.close(resolve) : resolve()));
        },
      };
    },
  };
}
