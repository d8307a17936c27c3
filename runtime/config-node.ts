import { systemClock, within } from '../lib/clock';
import { badConfig, IoError, toIoError } from '../lib/errors';
import { fromSetting } from '../lib/parse';
import { CONFIG_VERSION, type Values } from '../lib/settings';
import { integerIn, textOf } from '../lib/values';
import type { Red, RedNode } from './red';

/** For each of two steps. Node-RED itself gives a node 15 s to close. */
const CLOSE_LIMIT_MS = 7000;

export interface ConfigUser {
  stop(): Promise<void>;
}

/** One config node, from its deploy to its close. */
export interface Deployed<T> {
  readonly value: T | IoError;
  readonly users: Set<ConfigUser>;
}

export function checkVersion({ configVersion }: Values): void {
  const version = fromSetting('configVersion', configVersion, integerIn(1, Number.MAX_SAFE_INTEGER), 1);
  if (version > CONFIG_VERSION) throw badConfig('node.newerVersion', { version });
}

/** A type of config node, which turns its settings into one value for the nodes that use it. */
export class ConfigType<T> {
  private readonly deployed = new Map<string, Deployed<T>>();

  /** The node type is `remote-io-<name>`. */
  constructor(readonly name: string) {}

  /** `close` runs after the nodes that use the value have stopped, so that they can finish their work. */
  register(RED: Red, create: (values: Values, node: RedNode) => T, close?: (value: T) => Promise<unknown>): void {
    const { deployed } = this;
    RED.nodes.registerType(`remote-io-${this.name}`, function (values) {
      RED.nodes.createNode(this, values);
      let value: T | IoError;
      try {
        checkVersion(values);
        value = create(values, this);
      } catch (error) {
        value = toIoError(error);
      }
      const users = new Set<ConfigUser>();
      const finish = async (): Promise<void> => {
        deployed.delete(this.id);
        await within(systemClock, CLOSE_LIMIT_MS, Promise.all([...users].map((user) => user.stop())));
        if (close && !(value instanceof IoError)) await within(systemClock, CLOSE_LIMIT_MS, close(value));
      };
      deployed.set(this.id, { value, users });
      this.on('close', (done) => void finish().then(done, done));
    });
  }

  find(id: unknown): Deployed<T> | undefined {
    return this.deployed.get(textOf(id));
  }

  /** A config node's bad settings are reported by the nodes that use it. */
  valueOf(found: Deployed<T> | undefined): T {
    const { name } = this;
    if (!found) throw badConfig('node.noConfigNode', { name });
    if (found.value instanceof IoError) throw badConfig('node.badConfigNode', { name, problem: found.value.text });
    return found.value;
  }
}
