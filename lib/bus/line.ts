import { Alarm, type Clock } from '../clock';
import { EchoFilter } from '../framing/echo';
import { LONGEST_PDU, refusalCode, type Framer, type Heard, type Query } from '../framing/framer';
import { PROTOCOLS, type Protocol } from '../framing/protocols';
import { nameOf } from '../link/endpoint';
import { characterMs, silenceMs } from '../link/serial';
import { Overdue } from './overdue';
import type { BusSettings, Outcome, Request } from './request';

export interface LineEvents {
  write(frame: Buffer, request: Request): void;
  ended(outcome: Outcome): void;
  /** The reply to a request that was given up. */
  late(query: Query, outcome: Outcome): void;
  /** A request that was held back may go now. */
  released(): void;
  pushed(pdu: Buffer): void;
}

const LONGEST_FRAME = 256;
/** Replies up to twice the timeout late are promised to be harmless; the rest is margin. */
const OVERDUE_TIMEOUTS = 2.5;
/** An unbiased line can chatter for as long as nobody drives it, so waiting for silence has a limit. */
const NOISE_PATIENCE_MS = 100;

interface Exchange {
  readonly request: Request;
  readonly sentAt: number;
  readonly wireMs: number;
  readonly dueAt: number;
  provisional?: Heard;
}

/** One exchange at a time on the wire: framing, the timeout, and the pauses that must pass before the next. */
export class Line {
  private readonly protocol: Protocol;
  private readonly characterMs: number;
  private readonly silenceMs: number;
  private readonly overdue: Overdue;
  private readonly timeout: Alarm;
  private framer: Framer;
  private exchange: Exchange | undefined;
  private quietAt = 0;
  private noisySince = 0;
  private noiseAt = -Infinity;

  constructor(
    private readonly settings: BusSettings,
    private readonly events: LineEvents,
    private readonly clock: Clock,
  ) {
    const { endpoint } = settings;
    this.protocol = PROTOCOLS[settings.protocol];
    this.characterMs = endpoint.transport === 'serial' ? characterMs(endpoint) : 0;
    this.silenceMs = this.protocol.serial ? silenceMs(this.characterMs) : 0;
    this.overdue = new Overdue(`${settings.protocol} ${nameOf(endpoint)}`, clock, () => events.released());
    this.framer = this.newFramer();
    this.timeout = new Alarm(clock, () => {
      // If the process stalled, the reply may be waiting unread: let input be served first.
      const { exchange } = this;
      clock.soon(() => {
        if (!exchange || exchange !== this.exchange) return;
        if (exchange.provisional || clock.now() >= exchange.dueAt) this.giveUp(exchange);
      });
    });
  }

  /** The time from which any request may be sent. */
  get readyAt(): number {
    return this.quietAt;
  }

  /** The pause that follows every exchange. */
  get pauseMs(): number {
    return this.silenceMs + this.settings.gapMs;
  }

  /** Until about when this request's reply could be mixed up with a late one; 0 if it cannot. */
  heldUntil(request: Request): number {
    return this.overdue.heldUntil(request);
  }

  start(request: Request, now: number): void {
    this.overdue.forgetReleased();
    const frame = this.framer.begin(request);
    const wireMs = this.characterMs && this.characterMs * (frame.length + this.longestReply(request));
    const dueAt = now + wireMs + (request.replies.length > 0 ? this.settings.timeoutMs : (request.pauseMs ?? 0));
    this.exchange = { request, sentAt: now, wireMs, dueAt };
    this.noiseAt = -Infinity;
    this.timeout.set(dueAt);
    this.events.write(frame, request);
  }

  receive(chunk: Buffer): void {
    if (!this.exchange && this.silenceMs > 0) this.awaitSilence();
    if (this.exchange?.provisional) {
      this.exchange.provisional = undefined;
      this.timeout.set(this.exchange.dueAt);
    }
    for (const heard of this.framer.push(chunk, this.overdue.queries)) this.hear(heard);
  }

  opened(): void {
    this.framer = this.newFramer();
    this.quietAt = this.clock.now() + this.silenceMs + this.settings.settleMs;
  }

  /** The link is gone. A serial server may still deliver the reply on the next socket. */
  lost(): void {
    if (!this.exchange) return;
    this.expectLate(this.exchange);
    this.end({ kind: 'lost' });
  }

  close(): void {
    this.timeout.stop();
    this.overdue.bequeath();
  }

  private newFramer(): Framer {
    const framer = this.protocol.framer(this.settings.endpoint.transport === 'udp');
    return this.settings.echo ? new EchoFilter(framer) : framer;
  }

  private longestReply({ replies }: Request): number {
    return Math.max(
      0,
      ...replies.map(({ length }) => this.protocol.frameLength(length === 'any' ? LONGEST_PDU : length)),
    );
  }

  private awaitSilence(): void {
    const now = this.clock.now();
    if (now - this.noiseAt > NOISE_PATIENCE_MS + this.silenceMs) this.noisySince = now;
    this.noiseAt = now;
    const limit = this.noisySince + NOISE_PATIENCE_MS + LONGEST_FRAME * this.characterMs;
    this.quietAt = Math.max(this.quietAt, Math.min(now + this.silenceMs, limit));
  }

  private hear(heard: Heard): void {
    if (heard.kind === 'push') return this.events.pushed(heard.pdu);
    if (heard.kind === 'wrong') return this.end({ kind: 'garbled' });
    if (heard.kind === 'provisional') {
      if (this.exchange) this.exchange.provisional = heard.heard;
      return this.timeout.setIfSooner(this.clock.now() + this.silenceMs + heard.waitMs);
    }
    const { query, pdu, form } = heard;
    const outcome: Outcome = form.refusal
      ? { kind: 'exception', code: refusalCode(pdu, form) }
      : { kind: 'reply', pdu };
    if (query === this.exchange?.request) return this.end(outcome);
    this.overdue.arrived(query);
    this.events.late(query, outcome);
    this.events.released();
  }

  private giveUp(exchange: Exchange): void {
    const remains = this.framer.giveUp();
    if (exchange.provisional) return this.hear(exchange.provisional);
    if (exchange.request.replies.length === 0) return this.end({ kind: 'sent' });
    if (remains.kind === 'reply') return this.hear(remains);
    this.expectLate(exchange);
    this.end({ kind: remains.kind === 'nothing' ? 'silence' : 'garbled' });
  }

  private expectLate({ request, sentAt, wireMs }: Exchange): void {
    if (this.protocol.numbered || request.replies.length === 0) return;
    this.overdue.add(request, sentAt + wireMs + OVERDUE_TIMEOUTS * this.settings.timeoutMs);
  }

  private end(outcome: Outcome): void {
    this.exchange = undefined;
    this.timeout.set(Infinity);
    if (this.pauseMs > 0) this.quietAt = this.clock.now() + this.pauseMs;
    this.events.ended(outcome);
  }
}
