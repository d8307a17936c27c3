import { NO_BYTES, append } from '../../framing/framer';
import { crcFits, rtuFrame, LONGEST_FRAME } from '../../framing/rtu';
import { Refusal, byteCount, parseRequest } from '../pdu';
import { ADAPTER_DELAY_MS, MOST_STRAY_BYTES, type Frame, type RequestFramer } from './framer';
import { replyLengths, requestLength, shortRequestLength } from './rtu-lengths';

const SHORTEST_FRAME = 4;
/** How long the rest of a frame that has begun is waited for. */
const UNFINISHED_MS = 250;

type Found = { readonly is: 'request' | 'reply'; readonly length: number } | { readonly is: 'unfinished' | 'unknown' };

interface ExpectedReply {
  readonly starts: Buffer;
  readonly length: number;
  /** It is our own, which an adapter may echo. It is handed on, since it can look just like a request. */
  readonly ours: boolean;
}

function isFrame(bytes: Buffer, length: number): boolean {
  return length >= SHORTEST_FRAME && length <= LONGEST_FRAME && crcFits(bytes, 0, length);
}

function expectedAfter({ unit, pdu }: Frame): ExpectedReply | undefined {
  const operation = parseRequest(pdu);
  if (unit === 0 || !operation || operation instanceof Refusal || !operation.read) return undefined;
  const count = byteCount(operation.read);
  return { starts: Buffer.of(unit, pdu.readUInt8(0), count), length: count + 5, ours: false };
}

/**
 * Follows all the frames on a line by their lengths, other slaves' replies included, so that it never looks for a
 * request inside their data. After damage it waits for silence, and takes only a request that ends at that silence.
 */
export class RtuRequests implements RequestFramer {
  flushAt = Infinity;
  bytesSinceRequest = 0;
  private pending = NO_BYTES;
  /** Whether `pending` may be the start of a frame. */
  private inStep = true;
  private expected: ExpectedReply | undefined;
  private heardAt = -Infinity;
  private bytesSincePause = 0;

  /** `silenceMs` is the pause between two frames. */
  constructor(private readonly silenceMs: number) {}

  push(chunk: Buffer, now: number): Frame[] {
    if (now - this.heardAt >= this.silenceMs) this.bytesSincePause = 0;
    this.heardAt = now;
    this.bytesSincePause += chunk.length;
    this.bytesSinceRequest += chunk.length;
    this.pending = append(this.pending, chunk);
    const frames: Frame[] = [];
    while (this.inStep && this.pending.length > 0) {
      let at = 0;
      let found = this.find(this.pending);
      while (found.is === 'unknown' && at < MOST_STRAY_BYTES) found = this.find(this.pending.subarray(++at));
      if (!('length' in found)) {
        this.inStep = found.is === 'unfinished';
        break;
      }
      frames.push(...this.take(at, found.length, found.is));
    }
    this.pending = Buffer.from(this.pending.subarray(-LONGEST_FRAME - MOST_STRAY_BYTES));
    this.flushAt = this.pending.length > 0 ? now + this.silenceMs + ADAPTER_DELAY_MS : Infinity;
    return frames;
  }

  flush(now: number): Frame[] {
    const { pending } = this;
    const giveUpAt = this.heardAt + this.silenceMs + UNFINISHED_MS;
    const whole = this.wholeFrameAt(now >= giveUpAt);
    const unfinished = whole === undefined && this.inStep;
    if (unfinished && now < giveUpAt) {
      this.flushAt = giveUpAt;
      return [];
    }
    const at = whole ?? this.lastRequestAt(unfinished);
    const frame = pending.subarray(at ?? pending.length);
    const isReply = requestLength(frame) !== frame.length && replyLengths(frame).includes(frame.length);
    this.expected = at === undefined ? this.expected : undefined;
    const frames = at === undefined ? [] : this.take(at, frame.length, isReply ? 'reply' : 'request');
    this.pending = NO_BYTES;
    this.inStep = true;
    this.flushAt = Infinity;
    return frames;
  }

  reply({ unit }: Frame, pdu: Buffer): Buffer {
    const frame = rtuFrame(unit, pdu);
    this.expected = { starts: frame, length: frame.length, ours: true };
    return frame;
  }

  /** The likeliest reading of the bytes is tried first, and is waited for: a CRC can also fit in mid-frame. */
  private find(bytes: Buffer): Found {
    if (bytes.length < SHORTEST_FRAME) return { is: 'unfinished' };
    const { expected } = this;
    if (expected && this.startsAsExpected(bytes)) {
      if (expected.length > bytes.length) return { is: 'unfinished' };
      if (isFrame(bytes, expected.length)) return { is: expected.ours ? 'request' : 'reply', length: expected.length };
    }
    const request = requestLength(bytes) ?? 0;
    if (request > bytes.length && request <= LONGEST_FRAME) return { is: 'unfinished' };
    const replies = bytes[0] === 0 ? [] : replyLengths(bytes).filter((length) => length <= LONGEST_FRAME);
    const reply = replies.find((length) => isFrame(bytes, length)) ?? 0;
    // Any frame with a zero after it passes as a frame that is one byte longer.
    if (isFrame(bytes, request) && reply <= request + 1) return { is: 'request', length: request };
    if (reply > 0) return { is: 'reply', length: reply };
    const short = shortRequestLength(bytes) ?? 0;
    if (isFrame(bytes, short)) return { is: 'request', length: short };
    return { is: Math.max(short, ...replies) > bytes.length ? 'unfinished' : 'unknown' };
  }

  private startsAsExpected(bytes: Buffer): boolean {
    const starts = this.expected?.starts.subarray(0, bytes.length);
    return starts?.equals(bytes.subarray(0, starts.length)) === true;
  }

  /** Where the frame starts, if all that has come is one frame, of any function, after a few stray bytes at most. */
  private wholeFrameAt(givenUp: boolean): number | undefined {
    for (let at = 0; at <= MOST_STRAY_BYTES; at++) {
      const bytes = this.pending.subarray(at);
      if (this.startsAsExpected(bytes) && bytes.length < (this.expected?.length ?? 0)) return undefined;
      if (!isFrame(bytes, bytes.length)) continue;
      // A short reply or an SI-W509's read is less than the request that it starts like. Other early fits are chance.
      const isShort = [shortRequestLength(bytes), ...replyLengths(bytes)].includes(bytes.length) && bytes.length < 8;
      if (isShort || givenUp || this.find(bytes).is !== 'unfinished') return at;
    }
    return undefined;
  }

  /** Another slave's data is followed by its CRC, so it ends at a silence only if its frame was cut short. */
  private lastRequestAt(cutShort: boolean): number | undefined {
    const { pending } = this;
    for (let at = 0; at + SHORTEST_FRAME <= pending.length; at++) {
      const bytes = pending.subarray(at);
      if (cutShort && bytes.length !== this.bytesSincePause) continue;
      if (requestLength(bytes) === bytes.length && isFrame(bytes, bytes.length)) return at;
    }
    return undefined;
  }

  private take(at: number, length: number, kind: 'request' | 'reply'): Frame[] {
    const bytes = this.pending.subarray(at, at + length);
    const isEcho = this.expected?.ours === true && this.expected.starts.equals(bytes);
    this.pending = this.pending.subarray(at + length);
    this.expected = undefined;
    if (kind === 'reply') return [];
    const frame = { id: 0, unit: bytes.readUInt8(0), pdu: bytes.subarray(1, -2) };
    if (!isEcho) this.expected = expectedAfter(frame);
    this.bytesSinceRequest = this.pending.length;
    return [frame];
  }
}
