import type { Bus } from '../lib/bus/bus';
import type { Cancel, Clock } from '../lib/clock';
import type { ErrorCode, IoError } from '../lib/errors';
import type { LinkState } from '../lib/link/link';
import type { EditorKey } from '../locales/keys';
import type { RedNode, Status } from './red';
import { isUnanswered } from './unit-watch';

/** The editor looks a status up in the node's catalogue, so these English words show in the browser's language. */
export type StatusWord = Exclude<EditorKey, `${string}.${string}`>;

const ERROR_WORDS: Record<ErrorCode, StatusWord> = {
  BAD_CONFIG: 'bad settings',
  BAD_INPUT: 'bad input',
  NOT_CONNECTED: 'link lost',
  QUEUE_FULL: 'queue full',
  EXPIRED: 'expired',
  UNIT_OFFLINE: 'unit offline',
  TIMEOUT: 'timeout',
  BAD_REPLY: 'bad reply',
  EXCEPTION: 'exception',
  VERIFY_FAILED: 'not confirmed',
  OVERDUE: 'overdue',
  CLOSED: 'closed',
};

const CONNECTED: Status = { fill: 'green', shape: 'dot', text: 'node-red:common.status.connected' };
const CONNECTING: Status = { fill: 'yellow', shape: 'ring', text: 'node-red:common.status.connecting' };
const DISCONNECTED: Status = { fill: 'red', shape: 'ring', text: 'node-red:common.status.disconnected' };
/** A socket that is closed for idleness is open again well within this time, and nobody need know. */
const REOPEN_GRACE_MS = 1000;

export function errorStatus(error: IoError): Status {
  return { fill: 'red', shape: 'dot', text: ERROR_WORDS[error.code] };
}

export function wordStatus(fill: Status['fill'], text: StatusWord): Status {
  return { fill, shape: 'dot', text };
}

/** Shows an alert, else the link's trouble, else the last error, else a unit that is offline, else the node's summary. */
export class StatusView {
  private link: Status | undefined;
  /** By the unit, where a node polls several, so that one's success does not hide another's failure. */
  private readonly errors = new Map<number | undefined, IoError>();
  private isOffline = false;
  private waits = false;
  private alerting: Status | undefined;
  private summary: Status | undefined;
  private shown: Status | undefined;
  private cancelGrace: Cancel | undefined;
  private bus: Bus | undefined;

  constructor(
    private readonly node: RedNode,
    private readonly clock: Clock,
  ) {}

  /** Shows the state of this bus's link, until `stop`. */
  follow(bus: Bus): void {
    this.bus = bus;
    bus.linkListeners.add(this.linkChanged);
    this.linkChanged(bus.state);
  }

  readonly linkChanged = (state: LinkState): void => {
    this.cancelGrace?.();
    const show = (link: Status): void => {
      this.link = link;
      this.update();
    };
    if (state.is === 'open') this.clear(({ code }) => code === 'NOT_CONNECTED');
    if (state.is === 'open') show(CONNECTED);
    else if (state.is !== 'opening') show(DISCONNECTED);
    else if (this.link !== CONNECTED) show(CONNECTING);
    else this.cancelGrace = this.clock.after(REOPEN_GRACE_MS, () => show(CONNECTING));
  };

  /** Any success ends an input's error, but a listed unit's error is ended only by that unit. */
  ended(error: IoError | undefined, unit?: number): void {
    if (error) this.errors.set(unit, error);
    else if (this.errors.size === 0) return;
    else for (const key of [unit, undefined]) this.errors.delete(key);
    this.update();
  }

  unitsChanged(isOffline: boolean): void {
    if (isOffline === this.isOffline) return;
    if (!isOffline) this.clear(isUnanswered);
    this.isOffline = isOffline;
    this.update();
  }

  alert(status: Status | undefined): void {
    this.alerting = status;
    this.update();
  }

  /** The node does nothing by itself. */
  waitsForInput(waits: boolean): void {
    this.waits = waits;
    this.update();
  }

  summarise(summary: Status | undefined): void {
    this.summary = summary;
    this.update();
  }

  stop(): void {
    this.bus?.linkListeners.delete(this.linkChanged);
    this.cancelGrace?.();
  }

  private clear(isOver: (error: IoError) => boolean): void {
    for (const [unit, error] of this.errors) if (isOver(error)) this.errors.delete(unit);
  }

  private current(): Status {
    const [error] = this.errors.values();
    if (this.alerting) return this.alerting;
    if (this.link && this.link !== CONNECTED) return this.link;
    if (error) return errorStatus(error);
    if (this.isOffline) return wordStatus('red', 'unit offline');
    if (this.summary) return this.summary;
    return this.link && !this.waits ? this.link : wordStatus(this.link ? 'green' : 'grey', 'waiting for input');
  }

  /** Tells Node-RED only of changes. */
  private update(): void {
    const status = this.current();
    if (status.text === this.shown?.text && status.fill === this.shown.fill) return;
    this.shown = status;
    this.node.status({ ...status });
  }
}
