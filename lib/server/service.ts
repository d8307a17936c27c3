import type { Refusal } from './pdu';

/** Stands for one master, for as long as it waits for its answers. */
export class Master {
  /** Called once, when it hangs up or stops waiting. */
  readonly onGone = new Set<() => void>();

  /** `client` is the same for all the requests of one connection or line. */
  constructor(readonly client: object = {}) {}

  leave(): void {
    for (const notify of [...this.onGone]) notify();
    this.onGone.clear();
  }
}

/** The reply's PDU, an exception, or nothing to say. */
export type Answer = Buffer | Refusal | undefined;

/** What stands behind a unit id: a served map, or a proxy. */
export interface Service {
  /** It also takes a serial line's broadcasts, without having unit 0 in its list. */
  readonly takesBroadcasts: boolean;
  answer(unit: number, pdu: Buffer, master: Master): Answer | Promise<Answer>;
}
