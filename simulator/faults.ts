import type { Timers } from './timers';
import type { Framing } from './wire';

export interface Faults {
  /** The device does not hear the request. */
  silent?: boolean;
  /** The device acts, and its reply is lost. */
  loseReply?: boolean;
  /** The device answers a write as if it had worked. */
  ignoreWrites?: boolean;
  /** The device refuses with this code; 0 is off. */
  exception?: number;
  delayMs?: number;
  /** One bit of the reply is wrong, where the framing can tell. */
  corrupt?: boolean;
  /** The reply lacks its last bytes. */
  truncate?: boolean;
  /** The reply comes in two parts; behind a gateway, the second part is too late. */
  split?: boolean;
  duplicate?: boolean;
  noise?: boolean;
  /** The request comes back, as through an adapter that hears itself. */
  echo?: boolean;
  /** For tests: the chunks to send in place of the reply's frame. */
  tamper?: (frame: Buffer) => Buffer[];
}

const CHUNK_GAP_MS = 2;

function damaged(frame: Buffer, framing: Framing): Buffer {
  // Without a checksum, only damage to the header or the last delimiter can be noticed by anyone.
  const at = framing === 'modbus-tcp' ? 2 : framing === 'w90-socket' ? frame.length - 1 : frame.length >> 1;
  const copy = Buffer.from(frame);
  copy.writeUInt8(copy.readUInt8(at) ^ 0x10, at);
  return copy;
}

function chunksOf(reply: Buffer, faults: Faults, framing: Framing): Buffer[] {
  let frame = faults.corrupt ? damaged(reply, framing) : reply;
  if (faults.truncate) frame = frame.subarray(0, -2);
  if (faults.duplicate) frame = Buffer.concat([frame, frame]);
  if (faults.noise) frame = Buffer.concat([Buffer.of(0, 0xff), frame, Buffer.of(0)]);
  const half = reply.length >> 1;
  return faults.tamper?.(frame) ?? (faults.split ? [frame.subarray(0, half), frame.subarray(half)] : [frame]);
}

/** Sends replies to one peer as the faults have it. The parts of one reply are never mixed with another's. */
export class Outlet {
  private readonly waiting: Buffer[] = [];

  constructor(
    private readonly send: (bytes: Buffer) => void,
    private readonly framing: Framing,
    private readonly timers: Timers,
  ) {}

  deliver(reply: Buffer, faults: Faults): void {
    const chunks = chunksOf(reply, faults, this.framing);
    this.timers.after(faults.delayMs ?? 0, () => {
      if (this.waiting.push(...chunks) === chunks.length) this.drain();
    });
  }

  private drain(): void {
    const chunk = this.waiting.shift();
    if (chunk) this.send(chunk);
    if (this.waiting.length > 0) this.timers.after(CHUNK_GAP_MS, () => this.drain());
  }
}
