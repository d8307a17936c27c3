import {
  NO_BYTES,
  append,
  couldStart,
  leftovers,
  replyTo,
  type Framer,
  type Heard,
  type Query,
  type Remains,
} from './framer';

export interface EchoOptions {
  /** The user says that the adapter echoes. */
  readonly always: boolean;
  /** How long to wait for a second copy of a request whose reply is a copy too. */
  readonly waitMs: number;
  frameLength(pduLength: number): number;
}

interface Sent {
  readonly query: Query;
  readonly frame: Buffer;
  /** Its echo starts as a reply would, so a part of it proves nothing. */
  readonly startsLikeReply: boolean;
  copyHeard: boolean;
  /** Until then: the last bytes that came, and how many came in all, apart from leading zeros. */
  tail: Buffer;
  count: number;
  /** The copy, as the reply that it is if nothing else comes. */
  provisional?: Heard;
}

/** The functions whose reply is a copy of the request. */
const COPIED_BACK: readonly unknown[] = [0x05, 0x06, 0x08, 0x15, 0x16];
/** A proven echo is forgotten after this many replies in a row without one. */
const REPLIES_TO_DISPROVE = 3;
/** A reply's data cannot start before this offset, so a copy of the request there is not data. */
const DATA_AT = 3;
const SHORTEST_REPLY = 5;

/** Some adapters hear their own requests. This finds out whether one does, and takes the echo off. */
export class EchoFilter implements Framer {
  /** Undefined while nothing is known, 0 without an echo, or else the replies that it takes to disprove one. */
  private proof: number | undefined;
  private sent: Sent | undefined;
  private readonly unitsWaitedFor = new Set<number>();

  constructor(
    private readonly inner: Framer,
    private readonly options: EchoOptions,
  ) {}

  get hearsEcho(): boolean {
    return Boolean(this.proof);
  }

  begin(query: Query): Buffer {
    const frame = this.inner.begin(query);
    const startsLikeReply = query.replies.some((form) => couldStart(form, query.pdu, 0));
    const ignored = startsLikeReply && this.proof === 0 && !this.options.always;
    this.sent = ignored ? undefined : { query, frame, startsLikeReply, copyHeard: false, tail: NO_BYTES, count: 0 };
    return frame;
  }

  push(chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const { sent } = this;
    if (!sent) return this.inner.push(chunk, overdue);
    if (sent.copyHeard) return this.afterCopy(sent, chunk, overdue);
    const bytes = append(sent.tail, chunk);
    const at = bytes.indexOf(sent.frame);
    sent.tail = bytes.subarray(-sent.frame.length);
    sent.count += sent.count > 0 ? chunk.length : chunk.length - leadingZeros(chunk);
    const isExpected = this.options.always || this.hearsEcho || sent.startsLikeReply;
    const isData = !isExpected && sent.count - (bytes.length - at) >= DATA_AT;
    if (at < 0 || isData) return this.isRequired(sent) ? [] : this.beforeCopy(sent, chunk, overdue);

    sent.copyHeard = true;
    this.inner.begin(sent.query);
    const rest = bytes.subarray(at + sent.frame.length);
    if (!replyTo(sent.query, sent.query.unit, sent.query.pdu)) this.proof = REPLIES_TO_DISPROVE;
    const reply = this.isRequired(sent) ? undefined : copyAsReply(sent.query);
    if (reply && this.unitsWaitedFor.has(sent.query.unit)) {
      this.inner.giveUp();
      return [reply, ...this.afterCopy(sent, rest, overdue)];
    }
    if (reply) sent.provisional = { kind: 'provisional', heard: reply, waitMs: this.options.waitMs };
    return this.afterCopy(sent, rest, overdue);
  }

  giveUp(): Remains {
    const { sent } = this;
    const remains = this.inner.giveUp();
    if (!sent) return remains;
    if (sent.provisional) this.unitsWaitedFor.add(sent.query.unit);
    sent.provisional = undefined;
    if (sent.copyHeard || !this.isRequired(sent)) return remains;
    this.sent = undefined;
    return leftovers(sent.count);
  }

  /** The adapter may be another one now. */
  reset(): void {
    this.inner.reset();
    this.sent = undefined;
    if (this.proof === 0) this.proof = undefined;
  }

  /** Nothing counts as the reply until the echo has come. */
  private isRequired({ startsLikeReply }: Sent): boolean {
    return this.options.always || (startsLikeReply && this.hearsEcho);
  }

  private beforeCopy(sent: Sent, chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const mayBeEcho = sent.frame.includes(sent.tail.subarray(-SHORTEST_REPLY));
    return this.inner.push(chunk, overdue).flatMap((heard): Heard | Heard[] => {
      if (heard.kind === 'provisional' && mayBeEcho) return [];
      if (heard.kind !== 'reply' || heard.query !== sent.query) return heard;
      if (mayBeEcho && sent.startsLikeReply) return { kind: 'provisional', heard, waitMs: this.options.waitMs };
      // With more bytes than these, an echo may have come and been damaged.
      const cameAlone = sent.count <= this.options.frameLength(heard.pdu.length) + DATA_AT;
      if (cameAlone) this.proof = Math.max(0, (this.proof ?? 0) - 1);
      this.sent = undefined;
      return heard;
    });
  }

  private afterCopy({ query, provisional }: Sent, chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const heard = this.inner.push(chunk, overdue);
    const answered = heard.some((each) =>
      each.kind === 'foreign' ? replyTo(query, each.unit, each.pdu) : each.kind === 'reply' && each.query === query,
    );
    if (!answered) return provisional ? [provisional, ...heard] : heard;
    // This is weaker proof, since a reply that was doubled looks the same.
    this.proof ||= 1;
    this.sent = undefined;
    return heard;
  }
}

function leadingZeros(bytes: Buffer): number {
  const at = bytes.findIndex((byte) => byte !== 0);
  return at < 0 ? bytes.length : at;
}

function copyAsReply(query: Query): Heard | undefined {
  const reply = COPIED_BACK.includes(query.pdu[0]) ? replyTo(query, query.unit, query.pdu) : undefined;
  return reply?.form.refusal ? undefined : reply;
}
