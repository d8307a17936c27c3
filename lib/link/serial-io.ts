import { fstat, readSync, writeSync } from 'node:fs';
import { Alarm, afterInput, type Cancel, type Clock } from '../clock';

/** What we use of the ports that serialport's binding opens. Only on Unix do they have a poller. */
export interface OpenPort {
  readonly fd: number;
  readonly poller?: { once(event: 'readable', listener: (error: Error | null) => void): void };
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(bytes: Buffer): Promise<void>;
  set(lines: { rts: boolean; dtr: boolean }): Promise<void>;
  drain(): Promise<void>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

export interface IoEvents {
  data(chunk: Buffer): void;
  /** The port has gone. */
  gone(): void;
  /** Bytes that were written are not leaving. */
  stuck(): void;
}

/** Reads and writes an open port, until it is stopped. */
export interface PortIo {
  /** The bytes should have left within `wireMs`. */
  write(bytes: Buffer, wireMs: number): void;
  /** An answer has shown that the bytes have left. Other input does not show that: it may be noise. */
  delivered?(): void;
  stop(): void;
}

/** No flow control is used, so bytes have no good reason to wait in the driver. */
const PATIENCE_MS = 100;
const READ_BUFFER = Buffer.alloc(4096);

/** Ports are checked one at a time. Four stuck ones would else hold all the workers, and none could be flushed. */
let lastCheck: Promise<void> = Promise.resolve();

function isNotReady(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'EAGAIN' || code === 'EINTR';
}

/**
 * serialport reads and writes in Node.js's worker threads, where a request can wait for seconds behind other work,
 * and cannot be called back. The port does not block, so this does both on the main thread.
 */
class UnixIo implements PortIo {
  private stopped = false;
  private leftBy = 0;
  private isCheckQueued = false;
  private endCheck: (() => void) | undefined;
  private readonly unanswered: Alarm;

  constructor(
    private readonly port: OpenPort,
    private readonly events: IoEvents,
    private readonly clock: Clock,
  ) {
    this.unanswered = new Alarm(clock, () => this.queueCheck());
    this.awaitInput();
  }

  write(bytes: Buffer, wireMs: number): void {
    if (this.stopped) return;
    try {
      if (writeSync(this.port.fd, bytes) < bytes.length) queueMicrotask(() => this.events.stuck());
      else this.unanswered.setIfSooner(this.clock.now() + wireMs + PATIENCE_MS);
    } catch (error) {
      queueMicrotask(() => (isNotReady(error) ? this.events.stuck() : this.events.gone()));
    }
    this.leftBy = this.clock.now() + wireMs;
  }

  delivered(): void {
    this.unanswered.set(Infinity);
    this.isCheckQueued = false;
    this.endCheck?.();
  }

  stop(): void {
    this.stopped = true;
    this.delivered();
    this.unanswered.stop();
  }

  private awaitInput(): void {
    this.port.poller?.once('readable', (error) => {
      if (this.stopped) return;
      const length = error ? 0 : this.read();
      if (length === 0) return this.events.gone();
      this.awaitInput();
      if (length !== undefined) this.events.data(Buffer.from(READ_BUFFER.subarray(0, length)));
    });
  }

  /** 0 after a hang-up. */
  private read(): number | undefined {
    try {
      return readSync(this.port.fd, READ_BUFFER);
    } catch (error) {
      return isNotReady(error) ? undefined : 0;
    }
  }

  private queueCheck(): void {
    if (this.isCheckQueued) return;
    this.isCheckQueued = true;
    lastCheck = lastCheck.then(() => (this.isCheckQueued ? this.checkOutput() : undefined));
  }

  /**
   * No answer has come, so the bytes may still be in the driver. Waiting for them to drain needs a worker thread.
   * Workers take jobs in order, so a second job shows when that wait has really begun.
   */
  private async checkOutput(): Promise<void> {
    this.isCheckQueued = false;
    let cancelVerdict: Cancel | undefined;
    await new Promise<void>((end) => {
      this.endCheck = end;
      this.port.drain().then(end, () => end());
      fstat(this.port.fd, () => {
        if (this.endCheck !== end) return;
        cancelVerdict = afterInput(this.clock, Math.max(0, this.leftBy - this.clock.now()) + PATIENCE_MS, () => {
          this.events.stuck();
          end();
        });
      });
    });
    this.endCheck = undefined;
    cancelVerdict?.();
  }
}

/** On Windows, serialport has threads of its own, and a write ends when the driver has sent it. */
class WindowsIo implements PortIo {
  private stopped = false;
  private cancelVerdict: Cancel | undefined;

  constructor(
    private readonly port: OpenPort,
    private readonly events: IoEvents,
    private readonly clock: Clock,
  ) {
    this.keepReading().catch(() => events.gone());
  }

  write(bytes: Buffer, wireMs: number): void {
    if (this.cancelVerdict) return queueMicrotask(() => this.events.stuck());
    this.cancelVerdict = afterInput(this.clock, wireMs + 2 * PATIENCE_MS, () => this.events.stuck());
    const sent = (): void => {
      this.cancelVerdict?.();
      this.cancelVerdict = undefined;
    };
    this.port.write(bytes).then(sent, () => this.events.gone());
  }

  stop(): void {
    this.stopped = true;
    this.cancelVerdict?.();
  }

  private async keepReading(): Promise<void> {
    const buffer = Buffer.alloc(READ_BUFFER.length);
    while (!this.stopped) {
      const { bytesRead } = await this.port.read(buffer, 0, buffer.length);
      if (bytesRead === 0) throw new Error('The port has hung up');
      this.events.data(Buffer.from(buffer.subarray(0, bytesRead)));
    }
  }
}

export function portIo(port: OpenPort, events: IoEvents, clock: Clock): PortIo {
  return port.poller ? new UnixIo(port, events, clock) : new WindowsIo(port, events, clock);
}
