// Parses a value, or throws an error that says what was expected.
import { badConfig, badInput } from './errors';
import { quote } from './text';
import { isBlank, isRecord, isVariable, type Kind, type Kinds } from './values';

export function fromInput<T>(name: string, value: unknown, kind: Kind<T>): T {
  const parsed = kind.parse(value);
  if (parsed === undefined) throw badInput('value.badInput', { name, expected: kind.expected, value: quote(value) });
  return parsed;
}

/** A blank setting takes the fallback, and is an error without one. */
export function fromSetting<T>(name: string, value: unknown, kind: Kind<T>, fallback?: T): T {
  if (isVariable(value)) throw badConfig('value.unsetVariable', { name, variable: value });
  const { expected } = kind;
  if (isBlank(value)) {
    if (fallback === undefined) throw badConfig('value.missingSetting', { name, expected });
    return fallback;
  }
  const parsed = kind.parse(value);
  if (parsed === undefined) throw badConfig('value.badSetting', { name, expected, value: quote(value) });
  return parsed;
}

/** Checks a whole object of named values. An unknown name is refused, as it is most likely a typing error. */
export function namedValues<T>(payload: unknown, kinds: Kinds<T>): Partial<T> {
  const names = Object.keys(kinds).join(', ');
  if (!isRecord(payload) || Object.keys(payload).length === 0) throw badInput('value.notNamed', { names });
  const values: Partial<T> = {};
  for (const [name, value] of Object.entries(payload)) {
    if (!Object.hasOwn(kinds, name)) throw badInput('value.unknownName', { name: quote(name), names });
    values[name as keyof T] = fromInput(`msg.payload.${name}`, value, kinds[name as keyof T]);
  }
  return values;
}
