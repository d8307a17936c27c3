import { badConfig, badInput, IoError } from './errors';
import { fromInput, fromSetting } from './parse';
import { applies, resolve, type Parsed, type PerMessage, type Setting, type Settings, type Values } from './settings';
import { isBlank, wordOf } from './values';

function defaultOf(setting: Setting, values: Values): unknown {
  return resolve(setting.kind, values).parse(resolve(setting.default, values));
}

function parseOne(name: string, setting: Setting, value: unknown, values: Values): unknown {
  if (setting.lenient) return isBlank(value) ? undefined : resolve(setting.kind, values).parse(value);
  // A missing config node is reported when the node asks for it, with advice of its own.
  const isRequired = !setting.configType && resolve(setting.required, values);
  const parsed =
    isBlank(value) && !isRequired
      ? defaultOf(setting, values)
      : fromSetting(name, value, resolve(setting.kind, values));
  const problem = setting.check?.(values);
  if (problem) throw badConfig(problem.key, problem.params);
  return parsed;
}

/** A setting that is filled in wins. A blank one comes from the message, and then from its default. */
function perMessage(name: string, setting: Setting, values: Values, parsed: unknown): PerMessage<unknown> {
  const declared = resolve(setting.kind, values);
  const isFilledIn = !isBlank(values[name]);
  const valueFor = (message: Values, kind = declared): unknown => {
    if (isFilledIn) return kind === declared && parsed !== undefined ? parsed : fromSetting(name, values[name], kind);
    if (!isBlank(message[name])) return fromInput(`msg.${name}`, message[name], kind);
    if (parsed === undefined) throw badInput('value.missingInput', { name, expected: kind.expected });
    return parsed;
  };
  return valueFor as PerMessage<unknown>;
}

/** Checks every setting that applies, and throws `BAD_CONFIG` for the first that is wrong. Errors put `prefix` before its name. */
export function parseSettings<D extends Settings>(declaration: D, values: Values, prefix = ''): Parsed<D> {
  const action = wordOf(values.action) || resolve(declaration.action?.default, values);
  const entries = Object.entries(declaration).map(([name, setting]) => {
    let parsed: unknown;
    try {
      parsed = parseOne(prefix + name, setting, values[name], values);
    } catch (error) {
      // A setting for an action that only a message can ask for is checked when that message comes.
      const isDeferred = setting.fromMessage && setting.actions?.some((each) => each === action) === false;
      if (!(error instanceof IoError) || (applies(setting, values) && !isDeferred)) throw error;
      parsed = isDeferred ? undefined : defaultOf(setting, values);
    }
    return [name, setting.fromMessage ? perMessage(name, setting, values, parsed) : parsed];
  });
  return Object.fromEntries(entries) as Parsed<D>;
}
