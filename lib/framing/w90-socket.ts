import { NO_BYTES, append, leftovers, replyTo, type Framer, type Heard, type Query, type Remains } from './framer';

interface Layout {
  readonly length: number;
  readonly last: number;
  readonly pushed: boolean;
}

const PAIRED = 0x02;
const STATE = 0x08;
const PUSH_MODE_AT = 4;

/** By first byte. A paired module sends its inputs as 02 DI 03. */
const LAYOUTS = new Map<number | undefined, Layout>([
  [0x06, { length: 3, last: 0x07, pushed: true }],
  [PAIRED, { length: 3, last: 0x03, pushed: true }],
  [STATE, { length: 7, last: 0x0d, pushed: false }],
  [0x09, { length: 2, last: 0x0a, pushed: false }],
]);

/**
 * The W90's socket protocol. Data bytes can equal the delimiters, so frames are cut by length. Pushes come at any
 * time, so a half-received frame is kept when the next command goes out.
 */
export class W90SocketFramer implements Framer {
  private pending = NO_BYTES;
  private query: Query | undefined;
  private strayBytes = 0;
  private inStep = true;

  constructor(private readonly datagrams: boolean) {}

  begin(query: Query): Buffer {
    this.query = query;
    this.strayBytes = 0;
    return query.pdu;
  }

  push(chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const bytes = append(this.pending, chunk);
    const heard: Heard[] = [];
    let at = 0;
    while (at < bytes.length) {
      const layout = LAYOUTS.get(bytes[at]);
      if (layout && at + layout.length > bytes.length && !this.datagrams) break;
      // 02 xx 03 also stands inside the state's reply whenever only output 1 is on, so amid damage it proves nothing.
      const doubtful = bytes[at] === PAIRED && !this.inStep && bytes.length !== layout?.length;
      if (!layout || doubtful || bytes[at + layout.length - 1] !== layout.last) {
        // The data of a damaged reply is passed over whole, and not searched for pushes.
        const skipped = bytes[at] === STATE && (bytes[at + PUSH_MODE_AT] ?? 0xff) <= 3 ? PUSH_MODE_AT + 1 : 1;
        if (bytes[at] !== 0) this.strayBytes += skipped;
        this.inStep = false;
        at += skipped;
        continue;
      }
      this.inStep = true;
      const pdu = bytes.subarray(at, (at += layout.length));
      const frame: Heard | undefined = layout.pushed ? { kind: 'push', pdu } : this.match(pdu, overdue);
      if (frame) heard.push(frame);
    }
    this.pending = bytes.subarray(at);
    return heard;
  }

  giveUp(): Remains {
    const remains = leftovers(this.strayBytes + this.pending.length);
    // A reply that broke off would otherwise swallow the frames after it.
    if (this.query?.replies.length && LAYOUTS.get(this.pending[0])?.pushed === false) {
      this.pending = NO_BYTES;
      this.inStep = false;
    }
    this.query = undefined;
    return remains;
  }

  reset(): void {
    this.pending = NO_BYTES;
    this.query = undefined;
    this.inStep = true;
  }

  private match(pdu: Buffer, overdue: readonly Query[]): Heard | undefined {
    const reply = this.query && replyTo(this.query, this.query.unit, pdu);
    if (reply) this.query = undefined;
    return reply ?? overdue.map((query) => replyTo(query, query.unit, pdu)).find(Boolean);
  }
}
