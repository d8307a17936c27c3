import { applies, resolve, type Values } from '../lib/settings';
import { isBlank } from '../lib/values';
import { firstProblem, flawOf, labelOf, problemOf, type DialogSetting, type DialogSettings } from './setting';

/** Settings while they are edited. Only `set` changes one, so what nobody touches stays exactly as it was stored. */
export class Draft {
  values: Values;
  private readonly listeners: (() => void)[] = [];

  constructor(
    readonly settings: DialogSettings,
    protected readonly saved: Values = {},
  ) {
    this.values = saved;
  }

  setting(name: string): DialogSetting {
    const setting = this.settings[name];
    if (!setting) throw new Error(`No setting is called ${name}`);
    return setting;
  }

  label(name: string): string {
    return labelOf(name, this.setting(name));
  }

  /** What the runtime would use. */
  effective(name: string): unknown {
    const value = this.values[name];
    return isBlank(value) ? resolve(this.setting(name).default, this.values) : value;
  }

  applies(name: string): boolean {
    return applies(this.setting(name), this.values);
  }

  problem(name: string): string | undefined {
    return problemOf(this.setting(name), name, this.values);
  }

  set(changes: Values): void {
    this.values = { ...this.values, ...changes };
    for (const listener of this.listeners) listener();
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Runs now, and after every change. */
  watch(listener: () => void): void {
    this.onChange(listener);
    listener();
  }

  /** When `cause` changes so that the setting `name` no longer fits, that one goes back to its default. */
  resetMisfit(name: string, cause: string): void {
    let before = this.values[cause];
    this.onChange(() => {
      if (before === this.values[cause]) return;
      before = this.values[cause];
      if (this.problem(name)) this.set({ [name]: '' });
    });
  }

  /** The values to store. A hidden setting that is malformed goes back to what it was, or to blank. */
  settled(): Values {
    const values = { ...this.values };
    for (const [name, setting] of Object.entries(this.settings)) {
      if (setting.configType || this.applies(name)) continue;
      for (const instead of [this.saved[name], '']) {
        if (!isBlank(values[name]) && flawOf(setting, name, values)) values[name] = instead;
      }
    }
    return values;
  }

  /** For a tool: the values with their defaults filled in. It throws the first problem, if there is one. */
  checked(): Values {
    const problem = firstProblem(this.settings, this.values);
    if (problem) throw new Error(problem);
    const settled = new Draft(this.settings, this.settled());
    return Object.fromEntries(Object.keys(this.settings).map((name) => [name, settled.effective(name)]));
  }
}

export function withoutBlanks(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => !isBlank(value)));
}
