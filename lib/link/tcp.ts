import type { LookupAddress } from 'node:dns';
import { connect, type Socket } from 'node:net';
import { afterInput, type Clock } from '../clock';
import { forgetAddresses, lookUp } from './lookup';
import { DROPPED, STUCK, networkFault, type Channel, type ChannelEvents, type Transport } from './transport';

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
      if (socket.writableLength > 0 && socket.writable) queueMicrotask(() => events.failed(STUCK));
    },
    close(discard) {
      // After a plain close the system goes on resending for minutes, and a write could land long after it expired.
      if (discard && socket.writable && !socket.connecting) socket.resetAndDestroy();
      else socket.destroy();
      return Promise.resolve();
    },
  };
}

export function tcpTransport(host: string, port: number, clock: Clock): Transport {
  return {
    open(events) {
      let channel: Channel | undefined;
      let connected = false;
      const callback = (length: number): boolean => {
        events.data(Buffer.from(READ_BUFFER.subarray(0, length)));
        return true;
      };
      const dial = (addresses: LookupAddress[]): void => {
        const socket = connect({
          host,
          port,
          autoSelectFamily: true,
          lookup: (_host, _options, found) => process.nextTick(found, null, addresses),
          onread: { buffer: READ_BUFFER, callback },
        });
        channel = socketChannel(socket, events);
        cancel = afterInput(clock, CONNECT_LIMIT_MS, () => events.failed(networkFault({ code: 'ETIMEDOUT' })));
        socket.once('connect', () => {
          connected = true;
          cancel();
          events.opened();
        });
      };
      let cancel = lookUp(host, clock, events, dial);
      return {
        write: (bytes) => channel?.write(bytes),
        async close(discard) {
          cancel();
          if (channel && !connected) forgetAddresses(host);
          await channel?.close(discard);
        },
      };
    },
  };
}
