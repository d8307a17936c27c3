import { reasonOf } from '../errors';
import { text, type Text } from '../text';

/** Why a link is not open. `config` faults need a person; waiting does not cure them. */
export interface LinkFault {
  readonly kind: 'refused' | 'unreachable' | 'dropped' | 'port' | 'stuck' | 'config';
  readonly text: Text;
}

export interface ChannelEvents {
  opened(): void;
  data(chunk: Buffer): void;
  failed(fault: LinkFault): void;
  /** Says why the channel is not open yet. */
  waiting(reason: Text | undefined): void;
  /** No node uses the channel any more, so another connection may have its port. */
  isUnused(): boolean;
}

/** One attempt to open, and the open socket or port if it succeeds. Its events never fire synchronously. */
export interface Channel {
  /** Bytes are never kept back to be sent later: if the system does not take them now, the channel fails as `stuck`. */
  write(bytes: Buffer): void;
  /** An answer has shown that what was written has left. */
  delivered?(): void;
  /** `discard` also drops bytes that the system has not delivered yet. Never rejects. */
  close(discard: boolean): Promise<void>;
}

export interface Transport {
  open(events: ChannelEvents): Channel;
  /** Frees what outlives single channels. */
  dispose?(): Promise<void>;
}

export const DROPPED: LinkFault = { kind: 'dropped', text: text('link.dropped') };
export const STUCK: LinkFault = { kind: 'stuck', text: text('link.stuck') };
export const TAKEN: LinkFault = { kind: 'config', text: text('link.taken') };

export function networkFault(error: unknown): LinkFault {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code === 'ECONNREFUSED') return { kind: 'refused', text: text('link.refused') };
  if (code === 'ECONNRESET' || code === 'EPIPE') return DROPPED;
  const reason = code ?? reasonOf(error);
  if (code === 'EADDRINUSE' || code === 'EADDRNOTAVAIL' || code === 'EACCES')
    return { kind: 'port', text: text('link.localPort', { reason }) };
  const isName = code === 'ENOTFOUND' || code === 'EAI_AGAIN';
  return { kind: 'unreachable', text: text(isName ? 'link.unknownName' : 'link.unreachable', { reason }) };
}
