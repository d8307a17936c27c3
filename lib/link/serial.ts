import { realpathSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import type { SerialPort } from 'serialport';
import type { Cancel, Clock } from '../clock';
import { reasonOf } from '../errors';
import { text } from '../text';
import type { Channel, ChannelEvents, LinkFault, Transport } from './transport';

export interface SerialSettings {
  readonly path: string;
  readonly baudRate: number;
  readonly dataBits: 7 | 8;
  readonly parity: 'none' | 'even' | 'odd';
  readonly stopBits: 1 | 2;
}

const PRESENCE_CHECK_MS = 1000;

const claimed = new Set<string>();

/** The same for every name of one port, such as a by-id link and the device it points at. */
export function portIdentity(path: string): string {
  if (!path.startsWith('/')) return path.toUpperCase();
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

export function characterMs({ baudRate, dataBits, parity, stopBits }: SerialSettings): number {
  return ((1 + dataBits + (parity === 'none' ? 0 : 1) + stopBits) * 1000) / baudRate;
}

/** The silence between frames: 3.5 characters, and above 19200 bit/s a fixed 1.75 ms. */
export function silenceMs(msPerCharacter: number): number {
  return Math.max(1.75, 3.5 * msPerCharacter);
}

/** Undefined where the optional `serialport` package is missing or its native part does not load. */
export async function loadSerialPort(): Promise<typeof SerialPort | undefined> {
  try {
    return (await import('serialport')).SerialPort;
  } catch {
    return undefined;
  }
}

function portFault(error: unknown): LinkFault {
  return { kind: 'port', text: text('link.serial', { reason: reasonOf(error).replace(/^Error:? /, '') }) };
}

class SerialChannel implements Channel {
  private readonly identity: string;
  private readonly opening: Promise<void>;
  private port: SerialPort | undefined;
  private hasClaim = false;
  private closed = false;
  private stopWatching: Cancel | undefined;

  constructor(
    private readonly settings: SerialSettings,
    private readonly events: ChannelEvents,
    private readonly clock: Clock,
  ) {
    this.identity = portIdentity(settings.path);
    this.opening = this.open().catch((error: unknown) => events.failed(portFault(error)));
  }

  write(bytes: Buffer): void {
    // On a closed port, serialport would keep the bytes and send them when it opens.
    if (this.port?.isOpen) this.port.write(bytes);
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.opening;
    this.stopWatching?.();
    const { port } = this;
    if (port?.isOpen) await new Promise((resolve) => port.close(resolve));
    if (this.hasClaim) claimed.delete(this.identity);
  }

  private async open(): Promise<void> {
    const { events } = this;
    const Port = await loadSerialPort();
    if (this.closed) return;
    if (!Port || claimed.has(this.identity)) {
      events.failed({ kind: 'config', text: text(Port ? 'link.taken' : 'link.noSerialport') });
      return;
    }
    claimed.add(this.identity);
    this.hasClaim = true;

    const { path, baudRate, dataBits, parity, stopBits } = this.settings;
    const port = new Port({ path, baudRate, dataBits, parity, stopBits, autoOpen: false });
    this.port = port;
    port.on('error', (error) => events.failed(portFault(error)));
    port.on('close', () => events.failed({ kind: 'port', text: text('link.unplugged') }));
    await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
    port.on('data', (chunk: Buffer) => events.data(chunk));
    if (path.startsWith('/')) this.watchPresence();
    events.opened();
  }

  /** A port that hangs up can read as empty for ever, and serialport then retries in a loop and reports nothing. */
  private watchPresence(): void {
    this.stopWatching = this.clock.after(PRESENCE_CHECK_MS, () => {
      void realpath(this.settings.path)
        .catch(() => undefined)
        .then((identity) => {
          if (this.closed) return;
          if (identity === this.identity) this.watchPresence();
          else this.events.failed({ kind: 'port', text: text('link.unplugged') });
        });
    });
  }
}

export function serialTransport(settings: SerialSettings, clock: Clock): Transport {
  return { open: (events) => new SerialChannel(settings, events, clock) };
}
