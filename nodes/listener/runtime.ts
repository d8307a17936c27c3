import { HostList } from '../../lib/link/hosts';
import { parseSettings } from '../../lib/parse-settings';
import type { ListenerSettings } from '../../lib/server/listener';
import type { Values } from '../../lib/settings';
import { LISTENERS, SharedListener } from '../../runtime/listener';
import type { Red } from '../../runtime/red';
import { SETTINGS } from './settings';

function listenerSettingsOf(values: Values): ListenerSettings {
  const { allowHosts, ...settings } = parseSettings(SETTINGS, values);
  return { ...settings, allowHosts: allowHosts && new HostList(allowHosts) };
}

export function registerListener(RED: Red): void {
  LISTENERS.register(
    RED,
    (values, node) => new SharedListener(listenerSettingsOf(values), node.id, node.name),
    (listener) => listener.close(),
  );
}
