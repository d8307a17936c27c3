import { realpathSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import type { SerialPort } from 'serialport';
import type { Cancel, Clock } from '../clock';
import { reasonOf } from '../errors';
import { text } from '../text';
import { portIo, type OpenPort, type PortIo } from './serial-io';
import { isLocked } from './serial-lock';
import { STUCK, TAKEN, type Channel, type ChannelEvents, type LinkFault, type Transport } from './transport';

export interface SerialSettings {
  readonly path: string;
  readonly baudRate: number;
  readonly dataBits: 7 | 8;
  readonly parity: 'none' | 'even' | 'odd';
  readonly stopBits: 1 | 2;
}

const PRESENCE_CHECK_MS = 1000;

const UNPLUGGED: LinkFault = { kind: 'port', text: text('link.unplugged') };

/** By each port's identity. */
const owners = new Map<string, SerialChannel>();

/** The same for every name of one port, such as a by-id link and the device it points at. */
export function portIdentity(path: string): string {
  if (!path.startsWith('/')) return path.toUpperCase();
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

let lastLookUp = Promise.resolve('');

/**
 * Like `portIdentity`, without holding up the process: opening is tried again and again while a port is missing.
 * Results come in the order asked, so that of two connections to one port, the first always gets it.
 */
function lookUpIdentity(path: string): Promise<string> {
  const identity = path.startsWith('/') ? realpath(path).catch(() => path) : portIdentity(path);
  return (lastLookUp = lastLookUp.then(() => identity));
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
  private identity = '';
  private readonly opening: Promise<void>;
  private closing: Promise<void> | undefined;
  private port: OpenPort | undefined;
  private io: PortIo | undefined;
  private stopWatching: Cancel | undefined;

  constructor(
    private readonly settings: SerialSettings,
    private readonly events: ChannelEvents,
    private readonly clock: Clock,
  ) {
    this.opening = this.open()
      .catch(portFault)
      .then((fault) => fault && events.failed(fault));
  }

  write(bytes: Buffer): void {
    this.io?.write(bytes, bytes.length * characterMs(this.settings));
  }

  delivered(): void {
    this.io?.delivered?.();
  }

  close(discard: boolean): Promise<void> {
    return (this.closing ??= this.release(discard));
  }

  private async release(discard: boolean): Promise<void> {
    this.io?.stop();
    this.stopWatching?.();
    await this.opening;
    // Closing would wait for what is in the driver, and send it.
    if (discard) await this.port?.flush().catch(() => undefined);
    await this.port?.close().catch(() => undefined);
    if (owners.get(this.identity) === this) owners.delete(this.identity);
  }

  private isClosed(): boolean {
    return this.closing !== undefined;
  }

  private async open(): Promise<LinkFault | undefined> {
    const { events } = this;
    const { path, baudRate, dataBits, parity, stopBits } = this.settings;
    const Port = await loadSerialPort();
    if (!Port) return { kind: 'config', text: text('link.noSerialport') };
    this.identity = await lookUpIdentity(path);
    if (this.isClosed()) return undefined;
    if (!(await this.claim())) return TAKEN;
    if (await isLocked(path)) return { kind: 'port', text: text('link.locked') };
    if (this.isClosed()) return undefined;
    const binding = Port.binding as { open(options: SerialSettings): Promise<OpenPort> };
    const port = (this.port = await binding.open({ path, baudRate, dataBits, parity, stopBits }));
    // Linux raises RTS with the port, and serialport lowers it on Windows. Some converters take their power from it.
    if (!port.poller) await port.set({ rts: true, dtr: true }).catch(() => undefined);
    if (this.isClosed()) return undefined;
    const gone = (): void => events.failed(UNPLUGGED);
    this.io = portIo(
      port,
      { data: (chunk) => events.data(chunk), gone, stuck: () => events.failed(STUCK) },
      this.clock,
    );
    if (path.startsWith('/')) this.watchPresence();
    events.opened();
    return undefined;
  }

  /** A connection that is closing, or that no node uses any more, hands its port over. */
  private async claim(): Promise<boolean> {
    const owner = owners.get(this.identity);
    if (owner && !owner.isClosed() && !owner.events.isUnused()) return false;
    owners.set(this.identity, this);
    owner?.events.failed(TAKEN);
    await owner?.closing;
    return true;
  }

  /** A link such as those in /dev/serial/by-id may come to point at another port. */
  private watchPresence(): void {
    this.stopWatching = this.clock.after(PRESENCE_CHECK_MS, () => {
      void realpath(this.settings.path)
        .catch(() => undefined)
        .then((identity) => {
          if (this.isClosed()) return;
          if (identity === this.identity) this.watchPresence();
          else this.events.failed(UNPLUGGED);
        });
    });
  }
}

export function serialTransport(settings: SerialSettings, clock: Clock): Transport {
  return { open: (events) => new SerialChannel(settings, events, clock) };
}
