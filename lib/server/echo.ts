import type { Frame } from './framing/framer';

interface Sent {
  readonly unit: number;
  readonly pdu: Buffer;
  /** The reply is the same as its request, as with functions 05, 06 and 22. */
  readonly likeRequest: boolean;
  readonly echoBy: number;
}

/**
 * Tells our own reply, heard back from an adapter that echoes, from a request. Otherwise the reply to a single write
 * would be taken for the next write, without end. Any other reply shows whether the adapter echoes; until one has, a
 * copy that comes at once counts as an echo.
 */
export class EchoGuard {
  private last: Sent | undefined;

  /** Undefined while it is not known. */
  constructor(private echoes: boolean | undefined) {}

  /** `echoBy` is when an echo of this reply would be back. */
  sent(request: Frame, pdu: Buffer, echoBy: number): void {
    this.last = { unit: request.unit, pdu, likeRequest: pdu.equals(request.pdu), echoBy };
  }

  isEcho({ unit, pdu }: Frame, now: number): boolean {
    const { last } = this;
    this.last = undefined;
    if (!last) return false;
    if (unit !== last.unit || !pdu.equals(last.pdu)) {
      this.echoes ??= false;
      return false;
    }
    if (!last.likeRequest) this.echoes = true;
    return this.echoes ?? now <= last.echoBy;
  }
}
