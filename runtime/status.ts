import type { EditorKey } from '../locales/keys';
import type { Cancel, Clock } from '../lib/clock';
import type { ErrorCode, IoError } from '../lib/errors';
import type { LinkState } from '../lib/link/link';
import type { RedNode, Status } from './red';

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

/** Shows the link's trouble, else the last error, else the node's summary; and tells Node-RED only of changes. */
export class StatusView {
  private link: Status | undefined;
  private error: Status | undefined;
  private summary: Status | undefined;
  private shown: Status | undefined;
  private cancelGrace: Cancel | undefined;

  constructor(
    private readonly node: RedNode,
    private readonly clock: Clock,
  ) {}

  linkChanged(state: LinkState): void {
    this.stop();
    const show = (link: Status): void => {
      this.link = link;
      this.update();
    };
    if (state.is === 'open' && this.error?.text === ERROR_WORDS.NOT_CONNECTED) this.error = undefined;
    if (state.is === 'open') show(CONNECTED);
    else if (state.is !== 'opening') show(DISCONNECTED);
    else if (this.link !== CONNECTED) show(CONNECTING);
    else this.cancelGrace = this.clock.after(REOPEN_GRACE_MS, () => show(CONNECTING));
  }

  ended(error: IoError | undefined): void {
    if (!error && !this.error) return;
    this.error = error && errorStatus(error);
    this.update();
  }

  summarise(summary: Status | undefined): void {
    this.summary = summary;
    this.update();
  }

  stop(): void {
    this.cancelGrace?.();
  }

  private update(): void {
    const trouble = this.link === CONNECTED ? undefined : this.link;
    const status = trouble ?? this.error ?? this.summary ?? this.link ?? wordStatus('grey', 'ready');
    if (status.text === this.shown?.text && status.fill === this.shown.fill) return;
    this.shown = status;
    this.node.status({ ...status });
  }
}
