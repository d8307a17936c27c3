import { mayHaveActed } from '../bus/exceptions';
import type { Outcome, Request } from '../bus/request';

/** What one exchange shows of a write. It is `sent` if no reply is due, as on a W90's socket protocol. */
export type WriteResult = 'done' | 'sent' | 'maybe done' | 'not done';

/** Modbus repeats the start of the request. An SI-W509 sends a byte count and the value. */
function confirms(request: Buffer, reply: Buffer): boolean {
  return reply.equals(request.subarray(0, 5)) || (reply[1] === reply.length - 2 && reply.at(-1) === request.at(-1));
}

export function resultOf(request: Request, outcome: Outcome): WriteResult {
  if (outcome.kind === 'reply') return confirms(request.pdu, outcome.pdu) ? 'done' : 'maybe done';
  if (outcome.kind === 'sent') return 'sent';
  return mayHaveActed(outcome) ? 'maybe done' : 'not done';
}
