import type { Inspected } from '../../shared/kind';
import { post } from '../api';
import { connectionOf, mayRun } from '../common-settings';
import type { Dialog } from '../dialog';
import { button, el, note, table, type Child } from '../dom';
import { configNode, settingsOf, type Values } from '../red';
import { textOf } from '../rules';
import { t, type TextKey } from '../text';
import { Panel, type Run } from './panel';

function valueText({ value, unit }: Inspected): string {
  if (value === null) return t('read.noValue');
  return unit ? `${textOf(value)} ${unit}` : textOf(value);
}

const COLUMNS: readonly [TextKey, (row: Inspected) => string, string][] = [
  ['label.name', ({ name }) => name, ''],
  ['label.address', ({ address }) => textOf(address), ''],
  ['column.value', valueText, 'rio-value'],
  ['column.raw', ({ raw }) => raw ?? '', 'rio-code'],
];

/** Reads once with a node's settings and a map, saved or not. */
export async function readOnce(run: Run, node: Values, map: Values | undefined): Promise<void> {
  const { rows } = await post<{ rows: Inspected[] }>('read', { connection: connectionOf(node), node, map });
  const columns = COLUMNS.filter(([, cell]) => rows.some((row) => cell(row) !== ''));
  const cells = rows.map((row) => columns.map(([, cell, style]) => el('span', style, cell(row))));
  const headings = columns.map(([heading]) => t(heading));
  const summary = note(
    'good',
    t('read.done', { count: rows.length, time: new Date().toLocaleTimeString(RED.i18n.lang()) }),
  );
  run.show(...(rows.length > 0 ? [summary, table(headings, cells)] : [note('warning', t('read.empty'))]));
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
  dialog.place('read', [line, panel.element], () => mayRun('read')(dialog.values));
}
