import { lookup } from 'node:dns/promises';
import { createServer, type Server, type Socket } from 'node:net';
import { text } from '../text';
import { socketChannel } from './tcp';
import { DROPPED, networkFault, type Channel, type ChannelEvents, type Transport } from './transport';

type Take = (socket: Socket) => void;

interface Door {
  readonly server: Server;
  readonly listening: Promise<void>;
  /** By the one address each lets in. Several devices may dial the same port. */
  readonly takers: Map<string, Take>;
}

const doors = new Map<number, Door>();

function doorAt(port: number): Door {
  const known = doors.get(port);
  if (known) return known;
  const takers = new Map<string, Take>();
  const server = createServer((socket) => {
    socket.on('error', () => socket.destroy());
    const take = takers.get(socket.remoteAddress?.replace(/^::ffff:/, '') ?? '');
    if (take) take(socket);
    else socket.destroy();
  });
  const listening = new Promise<void>((resolve, reject) => server.on('error', reject).listen(port, resolve));
  const door = { server, listening, takers };
  doors.set(port, door);
  return door;
}

/** The device dials in. The port stays open between its calls, and its newest call wins. */
export class TcpListenTransport implements Transport {
  private door: Door | undefined;
  private disposed = false;
  private caller: Socket | undefined;
  private onCall: (() => void) | undefined;

  constructor(
    private readonly host: string,
    private readonly port: number,
  ) {}

  open(events: ChannelEvents): Channel {
    let channel: Channel | undefined;
    const answer = (): void => {
      if (!this.caller || this.caller.destroyed) return;
      if (channel) return events.failed(DROPPED);
      channel = socketChannel(this.caller, events);
      this.caller = undefined;
      events.opened();
    };
    this.onCall = answer;
    this.listen(events).then(
      () => this.onCall?.(),
      (error: unknown) => {
        this.leave();
        events.failed(networkFault(error));
      },
    );
    return {
      write: (bytes) => channel?.write(bytes),
      close: async (discard) => {
        if (this.onCall === answer) this.onCall = undefined;
        await channel?.close(discard);
      },
    };
  }

  async dispose(): Promise<void> {
    this.disposed = true;
    await this.door?.listening.catch(() => undefined);
    this.caller?.destroy();
    this.leave();
  }

  private async listen(events: ChannelEvents): Promise<void> {
    if (this.door) return;
    const addresses = (await lookup(this.host, { all: true })).map(({ address }) => address);
    if (this.disposed) return;
    const door = doorAt(this.port);
    if (addresses.some((address) => door.takers.has(address))) {
      events.failed({ kind: 'config', text: text('link.taken') });
      return;
    }
    for (const address of addresses) door.takers.set(address, this.take);
    this.door = door;
    await door.listening;
  }

  private leave(): void {
    const { door } = this;
    if (!door) return;
    this.door = undefined;
    for (const [address, take] of door.takers) if (take === this.take) door.takers.delete(address);
    if (door.takers.size > 0) return;
    doors.delete(this.port);
    door.server.close();
  }

  private readonly take: Take = (socket) => {
    this.caller?.destroy();
    this.caller = socket;
    this.onCall?.();
  };
}
