import { createServer, type Socket } from 'node:net';
import type { Clock } from '../clock';
import { NO_BYTES } from '../framing/framer';
import { plainAddress } from '../link/hosts';
import type { Transport } from '../link/transport';
import type { Clients } from './clients';
import { listenFault } from './listen-fault';
import type { Session } from './session';

/** What one client may have handled before the others, and the flows, get their turn. */
const BYTES_A_TURN = 512;
const ONE_READ_BYTES = 12;
/** At the client limit, a client that has made no request in its first seconds gives its place to a new one. */
const FIRST_REQUEST_MS = 5000;
const KEEP_ALIVE_MS = 15_000;

/** Nothing more is read from a client until it has taken its replies, so its buffers stay small. */
function feed(socket: Socket, session: Session, chunk: Buffer, clock: Clock): void {
  if (socket.destroyed) return;
  if (chunk.length <= ONE_READ_BYTES) {
    session.receive(chunk);
  } else {
    // The replies to several requests leave together.
    socket.cork();
    session.receive(chunk.subarray(0, BYTES_A_TURN));
    socket.uncork();
  }
  if (chunk.length <= BYTES_A_TURN && socket.writableLength === 0) return void socket.resume();
  socket.pause();
  const rest = chunk.subarray(BYTES_A_TURN);
  const next = (): void => clock.soon(() => feed(socket, session, rest, clock));
  if (socket.writableLength === 0) next();
  else socket.write(NO_BYTES, next);
}

function accept(socket: Socket, address: string, clients: Clients, clock: Clock): void {
  const session = clients.admit(
    address,
    {
      name: `${address}:${socket.remotePort ?? 0}`,
      write: (bytes) => void socket.write(bytes),
      hangUp() {
        if (session) clients.dismiss(session);
        socket.uncork();
        socket.destroy();
      },
    },
    ({ requests, activeAt }) => requests === 0 && clock.now() - activeAt >= FIRST_REQUEST_MS,
  );
  if (!session) return void socket.destroy();
  socket.on('data', (chunk) => feed(socket, session, chunk, clock));
  for (const event of ['end', 'error', 'close']) socket.on(event, () => clients.dismiss(session));
}

/** Its channel is the listening socket, so that a `Link` keeps trying while the port is in use. */
export function tcpPort(host: string, port: number, clients: Clients, clock: Clock): Transport {
  return {
    open(events) {
      const options = { noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
      const server = createServer(options, (socket) => {
        const address = plainAddress(socket.remoteAddress);
        socket.on('error', () => socket.destroy());
        clients.check(address, (allowed) => {
          if (allowed && server.listening && !socket.destroyed) accept(socket, address, clients, clock);
          else socket.destroy();
        });
      });
      // Once it listens, an error is about one caller, such as when there is no file descriptor left for it.
      server.on('error', (error) => server.listening || events.failed(listenFault(error)));
      const settled = new Promise((resolve) => server.once('listening', resolve).once('error', resolve));
      server.listen(port, host, () => events.opened());
      return {
        write: () => undefined,
        async close() {
          await settled;
          clients.dismissAll();
          // Its callback would wait for callers whose name is still being looked up.
          server.close();
        },
      };
    },
  };
}
