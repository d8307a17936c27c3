import { badConfig, IoError, toIoError } from '../lib/errors';
import type { Red, RedNode } from './red';
import { Settings } from './settings';

/** A type of config node, which turns its settings into one value for the nodes that use it. */
export class ConfigType<T> {
  private readonly values = new WeakMap<RedNode, T | IoError>();

  constructor(
    private readonly type: string,
    private readonly create: (settings: Settings, node: RedNode) => T,
  ) {}

  register(RED: Red): void {
    const { values, create } = this;
    RED.nodes.registerType(this.type, function (config) {
      RED.nodes.createNode(this, config);
      try {
        values.set(this, create(new Settings(config), this));
      } catch (error) {
        values.set(this, toIoError(error));
      }
    });
  }

  /** A config node's bad settings are reported by the nodes that use it. */
  require(RED: Red, name: string, id: unknown): T {
    const node = typeof id === 'string' ? RED.nodes.getNode(id) : undefined;
    const value = node && this.values.get(node);
    if (value instanceof IoError) throw badConfig('node.badConfigNode', { name, problem: value.text });
    if (!value) throw badConfig('node.noConfigNode', { name });
    return value;
  }
}
