import { asciiBody, asciiFrame } from '../../framing/ascii';
import type { Frame, RequestFramer } from './framer';

const COLON = 0x3a;
const LINE_FEED = 0x0a;
const LONGEST_LINE = 511;
/** The standard allows a second between two characters of a frame. */
const LONGEST_PAUSE_MS = 1000;

/** Modbus ASCII. Data is hexadecimal text, so a colon always starts a frame. Other slaves' replies come out too. */
export class AsciiRequests implements RequestFramer {
  flushAt = Infinity;
  bytesSinceRequest = 0;
  private line: string | undefined;

  push(chunk: Buffer, now: number): Frame[] {
    const frames: Frame[] = [];
    for (const byte of chunk) {
      this.bytesSinceRequest++;
      if (byte === COLON) {
        this.line = '';
      } else if (this.line !== undefined && byte === LINE_FEED) {
        const body = asciiBody(this.line);
        this.line = undefined;
        if (!body) continue;
        frames.push({ id: 0, unit: body.readUInt8(0), pdu: body.subarray(1) });
        this.bytesSinceRequest = 0;
      } else if (this.line !== undefined) {
        this.line = this.line.length < LONGEST_LINE ? this.line + String.fromCharCode(byte) : undefined;
      }
    }
    this.flushAt = this.line === undefined ? Infinity : now + LONGEST_PAUSE_MS;
    return frames;
  }

  flush(): Frame[] {
    this.line = undefined;
    this.flushAt = Infinity;
    return [];
  }

  reply({ unit }: Frame, pdu: Buffer): Buffer {
    return asciiFrame(unit, pdu);
  }
}
