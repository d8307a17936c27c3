import type { Inspected } from '../../lib/inspected';
import { mayRun, type Values } from '../../lib/settings';
import { READS } from '../../settings/device-node';
import { post } from '../api';
import { connectionOf } from '../connection';
import type { Dialog } from '../dialog';
import { button, el, type Child } from '../dom';
import { configNode, settingsOf } from '../red';
import { t } from '../text';
import { Panel, type Run } from './panel';
import { readings } from './readings';

/** Settings that have no bearing on what a read shows. */
const COSMETIC = ['name', 'topic', 'pollMs'];

/** Reads once with a node's settings and a map, saved or not. */
export async function readOnce(
  run: Run,
  node: Values,
  map: Values | undefined,
  isShown: (row: Inspected) => boolean = () => true,
): Promise<void> {
  const { rows } = await post<{ rows: Inspected[] }>('read', { connection: connectionOf(node), node, map });
  run.show(...readings(rows.filter(isShown)));
}

/** Takes a result off the screen once the settings that it was read with have changed. Gives the check itself. */
export function hideWhenChanged(dialog: Dialog, panel: Panel, basis: () => unknown): () => void {
  let before = JSON.stringify(basis());
  const check = (): void => {
    const now = JSON.stringify(basis());
    if (now !== before) panel.hide();
    before = now;
  };
  dialog.onChange(check);
  return check;
}

/** "Read now". `narrow` gives settings that differ for this one read, and `options` stand beside the button. */
export function addReadNow(dialog: Dialog, narrow: () => Values = () => ({}), ...options: Child[]): void {
  const panel = new Panel(dialog.closed, t('read.title'));
  const start = (): void => {
    const node = { ...dialog.settled(), ...narrow(), type: dialog.node.type };
    const map = configNode(dialog.values.map);
    panel.start((run) => readOnce(run, node, map && settingsOf(map)));
  };
  const line = el('div', 'rio-line rio-indent', button('eye', t('read.start'), start), ...options);
  const check = hideWhenChanged(dialog, panel, () => [
    Object.entries(dialog.values).filter(([name]) => !COSMETIC.includes(name)),
    [dialog.values.map, dialog.values.connection].map(configNode).map((node) => node && settingsOf(node)),
    narrow(),
  ]);
  line.addEventListener('change', check);
  dialog.place('read', [line, panel.element], { applies: () => mayRun(dialog.values, ...READS) });
}
