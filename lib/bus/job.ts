import type { IoError } from '../errors';
import type { Request } from './request';

/** A command's place among the commands for its unit. While it is first, no other command reaches that unit. */
export interface Turn {
  readonly unit: number;
  readonly number: number;
}

export interface Order {
  readonly request: Request;
  readonly owner: object;
  /** `check` is the bus's own read; `survey` is a scan's, which leaves no mark on health or statistics. */
  readonly purpose: 'read' | 'command' | 'check' | 'survey';
  readonly turn?: Turn;
  /** By default, `expireMs` from now. */
  readonly deadline?: number;
  /** A further step of a command, which has passed the queue's limit already. */
  readonly admitted?: boolean;
  /** It goes ahead of everything else. */
  readonly urgent?: boolean;
  /** Told how long the line was taken up by the exchange that answered it. */
  readonly answeredIn?: (ms: number) => void;
}

/** A request on its way through the bus. */
export class Job {
  readonly request: Request;
  readonly owner: object;
  readonly purpose: Order['purpose'];
  readonly turn: Turn | undefined;
  notBefore = 0;
  attempts = 0;
  /** Why the last attempt failed. */
  failure: IoError | undefined;

  constructor(
    readonly order: Order,
    public queuedAt: number,
    public deadline: number,
    readonly resolve: (pdu: Buffer) => void,
    readonly reject: (error: IoError) => void,
  ) {
    this.request = order.request;
    this.owner = order.owner;
    this.purpose = order.purpose;
    this.turn = order.turn;
  }
}
