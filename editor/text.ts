import type { Text } from '../lib/text';
import type { EditorKey } from '../locales/keys';

export type TextKey = EditorKey;

function lookUp(key: string): string {
  return RED._(`${RED.nodes.registry.getNodeSetForType('remote-io-connection').id}:${key}`);
}

/** Plain text. `{name}` is filled in here, since i18next would look for keys and formats inside the values. */
export function t(key: TextKey, params: Readonly<Record<string, string | number>> = {}): string {
  return lookUp(key).replace(/\{(\w+)\}/g, (_, name: string) => String(params[name] ?? ''));
}

/** A text of the runtime. The build gives the editor those whose keys begin with `kind.` or `rule.`. */
export function say({ key, params }: Text): string {
  const entries = Object.entries(params).map(([name, value]) => [name, typeof value === 'object' ? say(value) : value]);
  return t(key as TextKey, Object.fromEntries(entries) as Record<string, string | number>);
}

/** The words for a key; anything that does not look like a key is shown as it is. */
export function wordsOrText(keyOrText: string): string {
  return /^[a-z]\w*\.[\w.-]+$/.test(keyOrText) ? lookUp(keyOrText) : keyOrText;
}
