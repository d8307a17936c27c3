import { IoError } from '../errors';
import type { Bus } from './bus';
import { asMaybeDone, withSent } from './failures';
import type { Turn } from './job';
import type { Request, Sender } from './request';

/** The steps of one command. No other command reaches its unit until it is over. */
export interface Command extends Sender {
  /** Lets time pass with the unit still held, and the line free for others. */
  pause(ms: number): Promise<void>;
}

export interface CommandOptions {
  /** For work of many steps, such as a page of settings: time spent on its own answered steps does not expire it. */
  readonly lengthy?: boolean;
  /** When the message came, by `clock.now()`, if the command had to wait for something else first. */
  readonly since?: number;
}

/** One node's use of a bus. Closing it withdraws that node's requests and nobody else's. */
export class Client implements Sender {
  private readonly sleepers = new Set<() => void>();
  private closed = false;

  /** With `survey`, all its reads are surveys, for a dialog that is only trying things out. */
  constructor(
    readonly bus: Bus,
    private readonly purpose: 'read' | 'survey' = 'read',
  ) {
    bus.join(this);
  }

  /** Sends a read. Writes go through `command`. */
  send(request: Request): Promise<Buffer> {
    return this.bus.submit({ request, owner: this, purpose: this.purpose });
  }

  /** Reads that give way to all other traffic, are never retried, and leave no mark on health or statistics. */
  readonly survey: Sender = {
    send: (request) => this.bus.submit({ request, owner: this, purpose: 'survey' }),
  };

  /** Names a harmless read for keep-alive, in case this node only ever writes. */
  offerKeepAlive(request: Request): void {
    this.bus.health.offer({ request, owner: this }, this.bus.clock.now());
  }

  /**
   * Runs work that changes a unit. All its writes expire together, `expireMs` from now. If it fails, the error's
   * `sent` tells whether any write went out.
   */
  command<T>(unit: number, work: (command: Command) => Promise<T>, options: CommandOptions = {}): Promise<T> {
    return this.bus.inTurn(unit, async (turn) => {
      const steps = new Steps(this, turn, options);
      try {
        return await work(steps);
      } catch (error) {
        throw error instanceof IoError ? steps.explain(error) : error;
      }
    });
  }

  /** Ends early when the client closes. */
  pause(ms: number): Promise<void> {
    if (this.closed) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        this.sleepers.delete(wake);
        resolve();
      };
      const cancel = this.bus.clock.after(ms, wake);
      this.sleepers.add(wake);
    });
  }

  close(): Promise<void> {
    this.closed = true;
    const withdrawn = this.bus.withdraw(this);
    for (const wake of this.sleepers) wake();
    return withdrawn;
  }
}

class Steps implements Command {
  private deadline: number;
  private admitted = false;
  private writesDone = 0;
  private failedWrite: IoError | undefined;

  constructor(
    private readonly client: Client,
    private readonly turn: Turn,
    private readonly options: CommandOptions,
  ) {
    this.deadline = (options.since ?? client.bus.clock.now()) + client.bus.settings.expireMs;
  }

  async send(request: Request): Promise<Buffer> {
    const { client, turn, admitted } = this;
    const writes = request.kind === 'write';
    const answeredIn = this.options.lengthy ? (ms: number) => void (this.deadline += ms) : undefined;
    // Reading back is worth doing however late it is.
    const deadline = writes || this.writesDone === 0 ? this.deadline : undefined;
    this.admitted = true;
    try {
      const pdu = await client.bus.submit({
        request,
        owner: client,
        purpose: 'command',
        turn,
        deadline,
        admitted,
        answeredIn,
      });
      if (writes) this.writesDone++;
      return pdu;
    } catch (error) {
      if (writes && error instanceof IoError) this.failedWrite = error;
      throw error;
    }
  }

  pause(ms: number): Promise<void> {
    if (this.options.lengthy) this.deadline += ms;
    return this.client.pause(ms);
  }

  explain(error: IoError): IoError {
    if (this.writesDone === 0) return error === this.failedWrite ? error : withSent(error, false);
    return error.cause.maybeDone || error.code === 'VERIFY_FAILED' ? error : asMaybeDone(error);
  }
}
