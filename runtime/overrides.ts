import { applies, resolve, type Settings, type Values } from '../lib/settings';
import { quote, text, type Text } from '../lib/text';
import { isBlank, textOf } from '../lib/values';

/** Gives a check that warns, once for each setting, when a message asks for another value than the one filled in. */
export function overrideCheck(
  declaration: Settings,
  values: Values,
  warn: (warning: Text) => void,
): (message: Values, action: string) => void {
  // An action is filled in on purpose, to keep out a msg.action that is meant for another node.
  const filledIn = new Map(
    Object.entries(declaration).filter(
      ([name, { fromMessage }]) => fromMessage && name !== 'action' && !isBlank(values[name]),
    ),
  );
  return (message, action) => {
    for (const [name, setting] of filledIn) {
      if (isBlank(message[name]) || !applies(setting, { ...values, action })) continue;
      const kind = resolve(setting.kind, values);
      if (textOf(kind.parse(message[name])) === textOf(kind.parse(values[name]))) continue;
      filledIn.delete(name);
      warn(text('node.overridden', { name, asked: quote(message[name]), used: textOf(values[name]) }));
    }
  };
}
