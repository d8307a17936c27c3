import { badConfig, badInput } from '../lib/errors';
import { fromInput, fromSetting, optionalSetting } from '../lib/parse';
import { integerIn, isBlank, isRecord, type Kind } from '../lib/values';
import type { Config, Message } from './red';

/** Raise it only together with a step here that lifts older settings: saved flows must load in every later release. */
export const CONFIG_VERSION = 1;

export type PerMessage<T> = (message: Message) => T;

/** A node's settings, checked as they are read. */
export class Settings {
  constructor(readonly raw: Config) {
    const version = this.get('configVersion', integerIn(1, Number.MAX_SAFE_INTEGER), 1);
    if (version > CONFIG_VERSION) throw badConfig('node.newerVersion', { version });
  }

  get<T>(name: string, kind: Kind<T>, fallback?: T): T {
    return fromSetting(name, this.raw[name], kind, fallback);
  }

  optional<T>(name: string, kind: Kind<T>): T | undefined {
    return optionalSetting(name, this.raw[name], kind);
  }

  /**
   * A setting that is filled in wins. A blank one comes from the message, and then from the fallback. A setting that
   * only some `actions` use is checked at once if the node is set to one of them, and otherwise when it is needed.
   */
  orMessage<T>(name: string, kind: Kind<T>, fallback?: T, actions?: readonly string[]): PerMessage<T> {
    if (!isBlank(this.raw[name])) {
      if (actions && !actions.some((action) => action === this.raw.action)) return () => this.get(name, kind);
      const fixed = this.get(name, kind);
      return () => fixed;
    }
    return (message) => {
      if (!isBlank(message[name])) return fromInput(`msg.${name}`, message[name], kind);
      if (fallback === undefined) throw badInput('value.missingInput', { name, expected: kind.expected });
      return fallback;
    };
  }

  /** For actions that write a device's settings: the dialog's form if it is filled in, or else the payload. */
  valuesOrPayload(message: Message): unknown {
    const { values, action } = this.raw;
    // The form belongs to the action that the node is set to; a message cannot turn it to another use.
    return !isBlank(action) && isRecord(values) && Object.keys(values).length > 0 ? values : message.payload;
  }
}
