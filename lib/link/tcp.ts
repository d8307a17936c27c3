import { connect, type Socket } from 'node:net';
import type { Clock } from '../clock';
import { DROPPED, networkFault, type Channel, type ChannelEvents, type Transport } from './transport';

const CONNECT_LIMIT_MS = 3000;
const TCP_KEEP_ALIVE_MS = 15_000;
/** All sockets read into this, and the bytes are copied out at once: a stream would allocate 64 KB for each reply. */
const READ_BUFFER = Buffer.alloc(16_384);

export function socketChannel(socket: Socket, events: ChannelEvents): Channel {
  socket.setNoDelay(true);
  socket.setKeepAlive(true, TCP_KEEP_ALIVE_MS);
  socket.on('data', (chunk) => events.data(chunk));
  socket.on('error', (error) => events.failed(networkFault(error)));
  socket.on('end', () => events.failed(DROPPED));
  socket.on('close', () => events.failed(DROPPED));
  return {
    write(bytes) {
      socket.write(bytes);
    },
    close(discard) {
      // After a plain close the system goes on resending for minutes, and a write could land long after it expired.
      if (discard && socket.readyState === 'open') socket.resetAndDestroy();
      else socket.destroy();
      return Promise.resolve();
    },
  };
}

export function tcpTransport(host: string, port: number, clock: Clock): Transport {
  return {
    open(events) {
      const callback = (length: number): boolean => {
        events.data(Buffer.from(READ_BUFFER.subarray(0, length)));
        return true;
      };
      const socket = connect({ host, port, onread: { buffer: READ_BUFFER, callback } });
      const cancel = clock.after(CONNECT_LIMIT_MS, () => events.failed(networkFault({ code: 'ETIMEDOUT' })));
      socket.once('close', cancel);
      socket.once('connect', () => {
        cancel();
        events.opened();
      });
      return socketChannel(socket, events);
    },
  };
}
