import { Alarm, type Clock } from '../clock';
import type { Activity } from './activity';
import type { Frame, RequestFramer } from './framing/framer';
import { Refusal } from './pdu';
import { Master, type Answer } from './service';
import type { Units } from './units';

/** The far end of a session: a TCP client, a UDP sender, or a serial line. */
export interface Peer {
  readonly name: string;
  write(bytes: Buffer): void;
  /** The session has ended by itself. */
  hangUp(): void;
}

export interface SessionContext {
  readonly units: Units;
  readonly activity: Activity;
  readonly clock: Clock;
  /** A peer that makes no request for this long is dropped. */
  readonly idleMs: number;
}

/** One peer's requests and answers. This is Modbus TCP, where any number of requests may be open at once. */
export class Session {
  readonly startedAt: number;
  requests = 0;
  /** When the last request came, or else when the session began. */
  activeAt: number;
  /** Requests whose answer has not come yet. */
  waiting = 0;
  protected readonly clock: Clock;
  protected closed = false;
  /** Lasts as long as the session. */
  protected readonly master = new Master();
  private readonly idle: Alarm;
  private readonly pause: Alarm;

  constructor(
    readonly peer: Peer,
    protected readonly framer: RequestFramer,
    protected readonly context: SessionContext,
  ) {
    const { clock, idleMs } = context;
    this.clock = clock;
    this.startedAt = clock.wall();
    this.activeAt = clock.now();
    this.idle = new Alarm(clock, () => this.afterInput(() => this.checkIdle()));
    this.pause = new Alarm(clock, () => this.afterInput(() => this.flush(clock.now())));
    this.idle.set(this.activeAt + idleMs);
  }

  receive(chunk: Buffer): void {
    if (!this.closed) this.takeAll(this.framer.push(chunk, this.clock.now()));
  }

  /** A frame never continues in the next datagram. */
  receiveDatagram(datagram: Buffer): void {
    this.receive(datagram);
    if (!this.closed) this.flush(Infinity);
  }

  close(): void {
    this.closed = true;
    this.idle.stop();
    this.pause.stop();
    this.master.leave();
  }

  protected take(request: Frame): void {
    this.ask(request, this.master, (answer) => this.send(request, answer));
  }

  protected count(request: Frame): void {
    this.requests++;
    this.activeAt = this.clock.now();
    this.context.activity.asked(this.peer.name, request);
  }

  protected ask(request: Frame, master: Master, then: (answer: Answer) => void): void {
    this.count(request);
    const answer = this.context.units.answer(request, master);
    if (!(answer instanceof Promise)) return then(answer);
    this.waiting++;
    void answer.then((late) => {
      this.waiting--;
      then(late);
    });
  }

  /** Returns the PDU that went out. */
  protected send(request: Frame, answer: Answer): Buffer | undefined {
    if (!answer || this.closed) return undefined;
    const isRefusal = answer instanceof Refusal;
    const pdu = isRefusal ? Buffer.of(request.pdu.readUInt8(0) | 0x80, answer.code) : answer;
    this.peer.write(this.framer.reply(request, pdu));
    this.context.activity.answered(this.peer.name, request, pdu, isRefusal ? answer : undefined);
    return pdu;
  }

  protected takeAll(requests: readonly Frame[]): void {
    for (const request of requests) if (!this.closed) this.take(request);
    if (this.closed) return;
    if (!this.framer.broken) return this.pause.set(this.framer.flushAt);
    this.context.activity.malformed++;
    this.end();
  }

  /** If the process has stalled, bytes may be waiting unread, and what looks like silence is none. */
  private afterInput(run: () => void): void {
    this.clock.soon(() => {
      if (!this.closed) run();
    });
  }

  private flush(now: number): void {
    if (now >= this.framer.flushAt) this.takeAll(this.framer.flush(now));
  }

  private checkIdle(): void {
    const now = this.clock.now();
    const dueAt = (this.waiting > 0 ? now : this.activeAt) + this.context.idleMs;
    if (now < dueAt) this.idle.set(dueAt);
    else this.end();
  }

  private end(): void {
    this.close();
    this.peer.hangUp();
  }
}
