import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { isIPv6 } from 'node:net';
import type { Clock } from '../clock';
import { plainAddress } from '../link/hosts';
import type { Transport } from '../link/transport';
import type { Clients } from './clients';
import { listenFault } from './listen-fault';
import { isPlainRead } from './plain-reads';
import type { Peer, Session } from './session';

const LONGEST_DATAGRAM = 600;
const MOST_UNSENT = 1000;
const MBAP_BYTES = 7;
/** The same write with the same transaction id, within this time, is a copy. */
const COPY_MS = 5000;
const REMEMBERED_WRITES = 16;

interface RememberedWrite {
  readonly datagram: Buffer;
  readonly at: number;
  reply?: Buffer;
}

/** One sender. A master or the network may repeat a datagram, and a repeated write only gets its reply again. */
class Sender implements Peer {
  readonly name: string;
  session: Session | undefined;
  /** By transaction id. */
  private readonly writes = new Map<number, RememberedWrite>();

  constructor(
    private readonly socket: Socket,
    private readonly from: RemoteInfo,
    readonly hangUp: () => void,
  ) {
    this.name = `${plainAddress(from.address)}:${from.port}`;
  }

  write(bytes: Buffer): void {
    const write = this.writes.get(bytes.readUInt16BE(0));
    if (write) write.reply ??= bytes;
    if (this.socket.getSendQueueCount() >= MOST_UNSENT) return;
    // Sending to port 0 would throw.
    if (this.from.port > 0) this.socket.send(bytes, this.from.port, this.from.address, () => undefined);
  }

  /** Answers a copy, and remembers a write that is none. */
  isCopy(datagram: Buffer, now: number): boolean {
    if (datagram.length <= MBAP_BYTES) return false;
    const id = datagram.readUInt16BE(0);
    const known = this.writes.get(id);
    if (known?.datagram.equals(datagram) && now - known.at < COPY_MS) {
      if (known.reply) this.write(known.reply);
      return true;
    }
    this.writes.delete(id);
    if (!isPlainRead(datagram.subarray(MBAP_BYTES))) this.writes.set(id, { datagram, at: now });
    for (const oldest of this.writes.keys()) if (this.writes.size > REMEMBERED_WRITES) this.writes.delete(oldest);
    return false;
  }
}

/** `numbered` says that requests carry a transaction id. */
export function udpPort(host: string, port: number, numbered: boolean, clients: Clients, clock: Clock): Transport {
  return {
    open(events) {
      const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
      const senders = new Map<string, Sender>();
      let isOpen = true;
      const admit = (key: string, from: RemoteInfo): Sender => {
        const sender: Sender = new Sender(socket, from, () => {
          senders.delete(key);
          if (sender.session) clients.dismiss(sender.session);
        });
        // UDP has no hanging up, and some masters send each request from a new port.
        sender.session = clients.admit(plainAddress(from.address), sender, ({ waiting }) => waiting === 0);
        if (sender.session) senders.set(key, sender);
        return sender;
      };
      socket.on('error', (error) => events.failed(listenFault(error)));
      socket.on('message', (datagram, from) => {
        if (datagram.length > LONGEST_DATAGRAM) return;
        const key = `${from.address} ${from.port}`;
        const receive = (allowed: boolean): void => {
          if (!allowed || !isOpen) return;
          const sender = senders.get(key) ?? admit(key, from);
          if (!numbered || !sender.isCopy(datagram, clock.now())) sender.session?.receiveDatagram(datagram);
        };
        if (senders.has(key)) receive(true);
        else clients.check(plainAddress(from.address), receive);
      });
      socket.bind(port, host, () => events.opened());
      return {
        write: () => undefined,
        close() {
          isOpen = false;
          clients.dismissAll();
          return new Promise((resolve) => socket.close(resolve));
        },
      };
    },
  };
}
