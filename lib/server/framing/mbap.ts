import { LONGEST_PDU, NO_BYTES, append } from '../../framing/framer';
import { mbapFrame } from '../../framing/mbap';
import type { Frame, RequestFramer } from './framer';

/** The transaction id, the protocol id and the length. */
const PREFIX_BYTES = 6;
const FRAME_LIMIT_MS = 10_000;

/** Modbus TCP. It has no checksum, so after a bad header nothing is searched for: data could pass for a write. */
export class MbapRequests implements RequestFramer {
  flushAt = Infinity;
  broken = false;
  private pending = NO_BYTES;

  get bytesSinceRequest(): number {
    return this.pending.length;
  }

  push(chunk: Buffer, now: number): Frame[] {
    const bytes = append(this.pending, chunk);
    const frames: Frame[] = [];
    let at = 0;
    while (!this.broken && at + PREFIX_BYTES <= bytes.length) {
      // The protocol id, which is 0, and the length are read as one number.
      const length = bytes.readUInt32BE(at + 2);
      const end = at + PREFIX_BYTES + length;
      this.broken = length < 2 || length > LONGEST_PDU + 1;
      if (this.broken || end > bytes.length) break;
      frames.push({ id: bytes.readUInt16BE(at), unit: bytes.readUInt8(at + 6), pdu: bytes.subarray(at + 7, end) });
      at = end;
    }
    this.pending = this.broken || at === bytes.length ? NO_BYTES : Buffer.from(bytes.subarray(at));
    if (this.pending.length === 0) this.flushAt = Infinity;
    else if (at > 0 || this.flushAt === Infinity) this.flushAt = now + FRAME_LIMIT_MS;
    return frames;
  }

  flush(): Frame[] {
    this.broken ||= this.pending.length > 0;
    this.pending = NO_BYTES;
    this.flushAt = Infinity;
    return [];
  }

  reply({ id, unit }: Frame, pdu: Buffer): Buffer {
    return mbapFrame(id, unit, pdu);
  }
}
