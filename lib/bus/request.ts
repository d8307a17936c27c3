import type { Query } from '../framing/framer';
import type { ProtocolName } from '../framing/protocols';
import type { Endpoint } from '../link/endpoint';
import type { Text } from '../text';

export type Tolerance = 'transaction-id' | 'unit-id' | 'write-reply';

export interface BusSettings {
  readonly endpoint: Endpoint;
  readonly protocol: ProtocolName;
  readonly echo: boolean;
  readonly timeoutMs: number;
  readonly retries: number;
  readonly gapMs: number;
  readonly settleMs: number;
  readonly queueLimit: number;
  readonly expireMs: number;
  readonly keepAliveS: number;
  /** What may be wrong in a reply. */
  readonly tolerate?: readonly Tolerance[];
  /** The socket is closed after this long without a request, and dialled on demand. */
  readonly closeAfterMs?: number;
  /** On `tcp`: the other hosts that a message may choose. The endpoint's own host may then be empty. */
  readonly allowHosts?: readonly string[];
  /** Unit 0 is a broadcast on Modbus TCP too. */
  readonly broadcast?: boolean;
  /** What the user says of a gateway on the way; neither can be read from it. */
  readonly slaveTimeoutMs: number | undefined;
  readonly readCacheMs: number | undefined;
}

/** How long the line may wait, once, to learn a habit of the other side. Requests must not expire because of it. */
export function learningMs({ expireMs }: BusSettings): number {
  return Math.min(100, expireMs / 5);
}

/** `Infinity` where there is no keep-alive. */
export function keepAliveMs({ keepAliveS, closeAfterMs }: BusSettings): number {
  return keepAliveS > 0 && closeAfterMs === undefined ? keepAliveS * 1000 : Infinity;
}

export interface Request extends Query {
  /** A `read` may be repeated freely. Whatever changes the device is a `write`, whatever its function code. */
  readonly kind: 'read' | 'write';
  /** For a request without a reply: how long the device needs before the next. */
  readonly pauseMs?: number;
  /** Names a protocol that only looks like Modbus. The bus hands it on to those who read its statistics. */
  readonly dialect?: string;
}

/** How one exchange ended. */
export type Outcome =
  | { readonly kind: 'reply'; readonly pdu: Buffer }
  | { readonly kind: 'exception'; readonly code: number }
  /** No reply was due. */
  | { readonly kind: 'sent' }
  | { readonly kind: 'silence' }
  /** Unless it `timedOut`, what came was plainly the reply. */
  | { readonly kind: 'garbled'; readonly timedOut: boolean }
  /** A whole frame came, and was not the reply that the request called for. */
  | { readonly kind: 'wrong'; readonly timedOut: boolean; readonly problem: Text }
  /** The link went down with the request under way. */
  | { readonly kind: 'lost' };

/** Where a driver sends its requests. Resolves with the reply's PDU, and rejects only with an `IoError`. */
export interface Sender {
  send(request: Request): Promise<Buffer>;
}
