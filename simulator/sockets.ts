import { createSocket, type Socket as UdpSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';

export const LOOPBACK = '127.0.0.1';
const REDIAL_MS = 200;

export type Send = (bytes: Buffer) => void;
/** Called for each peer; returns what takes that peer's bytes. */
export type Serve = (send: Send) => (chunk: Buffer) => void;

export interface SocketRules {
  /** 0 is never. */
  idleCloseS: number;
  clientLimit: number;
}

/** A way for peers to reach the devices, always on loopback. */
export interface Endpoint {
  /** Returns the port, which is a free one if 0 was asked for. */
  open(port: number): Promise<number>;
  close(): Promise<void>;
  broadcast(bytes: Buffer): void;
  /** Ends the connections there are, and goes on taking new ones. */
  cut?(reset: boolean): void;
  /** Leaves the connections there are open, and stops hearing them. */
  deafen?(): void;
}

/** The sockets of a TCP endpoint, whichever side dialled. */
abstract class TcpEndpoint implements Endpoint {
  readonly sockets = new Set<Socket>();
  connections = 0;
  private readonly deaf = new WeakSet<Socket>();

  constructor(
    private readonly serve: Serve,
    private readonly rules: SocketRules,
  ) {}

  abstract open(port: number): Promise<number>;
  abstract close(): Promise<void>;

  broadcast(bytes: Buffer): void {
    for (const socket of this.sockets) this.write(socket, bytes);
  }

  cut(reset: boolean): void {
    for (const socket of this.sockets) {
      if (reset) socket.resetAndDestroy();
      else socket.destroy();
    }
    this.sockets.clear();
  }

  deafen(): void {
    for (const socket of this.sockets) this.deaf.add(socket);
  }

  protected adopt(socket: Socket): void {
    socket.on('error', () => socket.destroy());
    if (this.sockets.size >= this.rules.clientLimit) {
      socket.destroy();
      return;
    }
    this.connections++;
    this.sockets.add(socket);
    const take = this.serve((bytes) => this.write(socket, bytes));
    socket.setNoDelay(true).setTimeout(1000 * this.rules.idleCloseS, () => socket.destroy());
    socket.on('close', () => this.sockets.delete(socket));
    socket.on('data', (chunk) => {
      if (!this.deaf.has(socket)) take(chunk);
    });
  }

  private write(socket: Socket, bytes: Buffer): void {
    if (socket.writable && !this.deaf.has(socket)) socket.write(bytes);
  }
}

export class TcpServerEndpoint extends TcpEndpoint {
  private server: Server | undefined;

  async open(port: number): Promise<number> {
    const server = createServer((socket) => this.adopt(socket));
    await once(server.listen(port, LOOPBACK), 'listening');
    this.server = server.on('error', () => undefined);
    return (server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    const { server } = this;
    this.server = undefined;
    this.cut(false);
    if (server) await new Promise((resolve) => server.close(resolve));
  }
}

/** The device dials out, and dials again whenever the line is lost. */
export class TcpClientEndpoint extends TcpEndpoint {
  private dialling: Socket | undefined;
  private redial: NodeJS.Timeout | undefined;

  open(port: number): Promise<number> {
    const socket = connect(port, LOOPBACK, () => this.adopt(socket));
    this.dialling = socket;
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      if (this.dialling === socket) this.redial = setTimeout(() => void this.open(port), REDIAL_MS);
    });
    return Promise.resolve(port);
  }

  close(): Promise<void> {
    const { dialling } = this;
    this.dialling = undefined;
    clearTimeout(this.redial);
    dialling?.destroy();
    this.cut(false);
    return Promise.resolve();
  }
}

export class UdpEndpoint implements Endpoint {
  private socket: UdpSocket | undefined;
  private toLastPeer: Send | undefined;

  /** With `replyPort`, replies go to that port and not to the one that the request came from. */
  constructor(
    private readonly serve: Serve,
    private readonly replyPort?: number,
  ) {}

  async open(port: number): Promise<number> {
    const socket = createSocket('udp4');
    socket.on('error', () => undefined);
    socket.on('message', (datagram, from) => {
      this.toLastPeer = (bytes) => this.socket?.send(bytes, this.replyPort ?? from.port, from.address);
      this.serve(this.toLastPeer)(datagram);
    });
    await once(socket.bind(port, LOOPBACK), 'listening').catch((error: unknown) => {
      socket.close();
      throw error;
    });
    this.socket = socket;
    return socket.address().port;
  }

  async close(): Promise<void> {
    const { socket } = this;
    this.socket = undefined;
    if (socket) await new Promise<void>((resolve) => socket.close(resolve));
  }

  broadcast(bytes: Buffer): void {
    this.toLastPeer?.(bytes);
  }
}
