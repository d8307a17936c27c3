import { refusal } from './devices/modbus';
import type { Line } from './line';
import type { Timers } from './timers';
import { withCrc } from './wire';

export interface GatewaySettings {
  slaveTimeoutMs: number;
  readCacheMs: number;
  /** Requests that may wait for one serial port. */
  queueLimit: number;
  /** Units above this have no path. */
  highestUnit: number;
  serialProtocol: 'modbus-rtu' | 'modbus-ascii';
  protocolException: boolean;
  /** On a bad CRC: 0 passes the raw bytes on, 1 reports 0x43, 2 says nothing. */
  crcException: number;
  timeoutException: boolean;
  busyException: boolean;
}

export const FACTORY_SETTINGS: GatewaySettings = {
  slaveTimeoutMs: 300,
  readCacheMs: 980,
  queueLimit: 16,
  highestUnit: 247,
  serialProtocol: 'modbus-rtu',
  protocolException: true,
  crcException: 1,
  timeoutException: true,
  busyException: true,
};

interface Waiting {
  readonly unit: number;
  readonly pdu: Buffer;
  respond(pdu: Buffer): void;
}

const MOST_CACHED = 256;

/** One serial port of a tGW-700. It asks its line one request at a time. */
export class GatewayPort {
  private readonly queue: Waiting[] = [];
  private readonly cache = new Map<string, { reply: Buffer; at: number }>();
  private busy = false;

  constructor(
    private readonly line: Line,
    private readonly settings: GatewaySettings,
    private readonly timers: Timers,
  ) {}

  handle(unit: number, pdu: Buffer, respond: (pdu: Buffer) => void): void {
    const { settings } = this;
    // Assumed: its own unit id has no documented registers, so it has none here.
    if (unit === 255) return respond(refusal(pdu, 0x02));
    if (unit > settings.highestUnit) return respond(refusal(pdu, 0x0a));
    const cached = this.cache.get(keyOf(unit, pdu));
    if (cached && performance.now() - cached.at < settings.readCacheMs) return respond(cached.reply);
    if (this.queue.length < settings.queueLimit) this.queue.push({ unit, pdu, respond });
    else if (settings.busyException) respond(refusal(pdu, 0x06));
    this.next();
  }

  /** As after a power cut. */
  reset(): void {
    this.queue.length = 0;
    this.cache.clear();
    this.busy = false;
  }

  private next(): void {
    const request = this.busy ? undefined : this.queue.shift();
    if (!request) return;
    this.busy = true;
    const { reply, afterMs } = this.ask(request);
    this.timers.after(afterMs, () => {
      this.busy = false;
      if (reply) request.respond(reply);
      this.next();
    });
  }

  private ask({ unit, pdu }: Waiting): { reply: Buffer | undefined; afterMs: number } {
    const { settings, line } = this;
    const report = (isOn: boolean, code: number): Buffer | undefined => (isOn ? refusal(pdu, code) : undefined);
    const understood = settings.serialProtocol === line.framing;
    const { reply, faults } = understood ? line.exchange(unit, pdu) : { reply: undefined, faults: {} };
    const afterMs = faults.delayMs ?? 0;
    if (!reply || afterMs > settings.slaveTimeoutMs || faults.split) {
      const code = reply && afterMs <= settings.slaveTimeoutMs ? 0x4b : 0x0b;
      return { reply: report(settings.timeoutException, code), afterMs: settings.slaveTimeoutMs };
    }
    if (faults.corrupt) {
      const raw = withCrc(unit, reply).subarray(1);
      return { reply: settings.crcException === 0 ? raw : report(settings.crcException === 1, 0x43), afterMs };
    }
    if (faults.truncate) return { reply: report(settings.protocolException, 0x42), afterMs };
    const isRefusal = reply[0] !== pdu[0];
    const isShortWriteReply = pdu[0] === 0x05 && !isRefusal && reply.length !== 5;
    if (settings.protocolException && (faults.noise || isShortWriteReply))
      return { reply: refusal(pdu, 0x41), afterMs };
    if ((pdu[0] ?? 0) <= 4 && !isRefusal) {
      if (this.cache.size >= MOST_CACHED) this.cache.clear();
      this.cache.set(keyOf(unit, pdu), { reply, at: performance.now() });
    }
    return { reply, afterMs };
  }
}

function keyOf(unit: number, pdu: Buffer): string {
  return `${unit} ${pdu.toString('hex')}`;
}
