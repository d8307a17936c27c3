import { systemClock } from '../lib/clock';
import { IoError } from '../lib/errors';
import type { Values } from '../lib/settings';
import { text } from '../lib/text';
import { isBlank } from '../lib/values';
import { checkVersion, type ConfigType, type ConfigUser, type Deployed } from './config-node';
import type { Done, Message, Red, RedNode, Send } from './red';
import { Failure, forFlow, raise } from './report';
import { errorStatus } from './status';

/** What a node is started with. */
export interface Host {
  readonly RED: Red;
  readonly node: RedNode;
  readonly values: Values;
  /** The value of a config node; it throws `BAD_CONFIG` if there is none. The node restarts when that changes. */
  readonly config: <T>(type: ConfigType<T>, id: unknown) => T;
}

/** A node whose settings were accepted. */
export interface Running {
  /** The input ends when this returns or settles. What it throws goes to Catch. */
  input(message: Message, send: Send): unknown;
  /** A promise is waited for. */
  close?(): unknown;
}

type State =
  | { readonly is: 'running'; readonly running: Running }
  | { readonly is: 'refusing'; readonly error: IoError; readonly cancelReport: () => void }
  | { readonly is: 'stopped'; readonly closed: Promise<void> };

/** The nodes that use config nodes. */
const followers = new Set<Lifecycle>();
const afterDeploy = (): void => followers.forEach((each) => each.restartIfOutdated());

/**
 * Starts and stops one node. Node-RED restarts a node with its config nodes only if the flow file names them, and not
 * if a subflow's property does. So a node stops when one of its config nodes closes, and starts again after the deploy.
 */
class Lifecycle implements ConfigUser {
  private state: State;
  private uses: { type: ConfigType<unknown>; id: unknown; found: Deployed<unknown> | undefined }[] = [];

  constructor(
    private readonly host: Omit<Host, 'config'>,
    private readonly create: (host: Host) => Running,
  ) {
    this.state = this.start();
  }

  /** Never rejects, and calls `done` exactly once. */
  async input(message: Message, send: Send, done: Done): Promise<void> {
    const { state, host } = this;
    let failure: Failure | undefined;
    try {
      if (state.is === 'running') await state.running.input(message, send);
      else throw state.is === 'refusing' ? state.error : new IoError('CLOSED', text('node.restarting'));
    } catch (error) {
      failure = new Failure(forFlow(host.RED, error));
    }
    try {
      done(failure);
    } catch (error) {
      // Catch clones the message here, which can throw; a rejected promise would end the process.
      raise(host, error);
    }
  }

  stop(): Promise<void> {
    const { state, host } = this;
    if (state.is === 'stopped') return state.closed;
    if (state.is === 'refusing') state.cancelReport();
    const close = async (): Promise<void> => {
      if (state.is === 'running') await state.running.close?.();
    };
    const closed = close().catch((error: unknown) => raise(host, error));
    this.state = { is: 'stopped', closed };
    return closed;
  }

  async close(): Promise<void> {
    followers.delete(this);
    if (followers.size === 0) this.host.RED.events.removeListener('flows:started', afterDeploy);
    await this.stop();
    this.forgetConfigs();
  }

  restartIfOutdated(): void {
    if (this.uses.every(({ type, id, found }) => type.find(id) === found)) return;
    const stopped = this.stop();
    this.forgetConfigs();
    void stopped.then(() => {
      if (followers.has(this)) this.state = this.start();
    });
  }

  private start(): State {
    const { RED, node, values } = this.host;
    try {
      checkVersion(values);
      return { is: 'running', running: this.create({ ...this.host, config: (type, id) => this.use(type, id) }) };
    } catch (thrown) {
      const error = forFlow(RED, thrown);
      const polls = !isBlank(values.pollMs) && Number(values.pollMs) !== 0;
      node.status(errorStatus(error));
      // A node that polls may never get a message, so it raises one error for Catch, once the whole flow has started.
      const cancelReport = systemClock.after(0, () => raise(this.host, error, polls ? {} : undefined));
      return { is: 'refusing', error, cancelReport };
    }
  }

  private use<T>(type: ConfigType<T>, id: unknown): T {
    const found = type.find(id);
    found?.users.add(this);
    this.uses.push({ type, id, found });
    if (followers.size === 0) this.host.RED.events.on('flows:started', afterDeploy);
    followers.add(this);
    return type.valueOf(found);
  }

  private forgetConfigs(): void {
    for (const { found } of this.uses.splice(0)) found?.users.delete(this);
  }
}

/** Registers `remote-io-<name>`. If `create` throws, the node shows that error, and gives it for every message. */
export function registerNode(RED: Red, name: string, create: (host: Host) => Running): void {
  RED.nodes.registerType(`remote-io-${name}`, function (values) {
    RED.nodes.createNode(this, values);
    const lifecycle = new Lifecycle({ RED, node: this, values }, create);
    this.on('input', (message, send, done) => void lifecycle.input(message, send, done));
    this.on('close', (done) => void lifecycle.close().then(done, done));
  });
}
