import type { EditorKey } from '../locales/keys';

export type TextKey = EditorKey;

/** Plain text. `{name}` is filled in here, since i18next would look for keys and formats inside the values. */
export function t(key: TextKey, params: Readonly<Record<string, string | number>> = {}): string {
  const namespace = RED.nodes.registry.getNodeSetForType('remote-io-connection').id;
  return RED._(`${namespace}:${key}`).replace(/\{(\w+)\}/g, (_, name: string) => String(params[name] ?? ''));
}
