import { GATEWAY_OFFERS } from '../../editor/connection';
import { deviceEditor } from '../../editor/device-node';
import type { Dialog } from '../../editor/dialog';
import { button, el } from '../../editor/dom';
import { t } from '../../editor/text';
import { findDevices } from '../../editor/tools/finder';
import { Panel } from '../../editor/tools/panel';
import { scanUnits } from '../../editor/tools/scan';
import { SEARCH } from '../../settings/common';
import { GATEWAY } from './settings';

function prepare(dialog: Dialog): void {
  const scan = new Panel(dialog.closed, t('scan.title'));
  const startScan = (): void => scan.start((run) => scanUnits(run, dialog, dialog.effective('units')));
  dialog.beside('units', button('search', t('scan.start'), startScan));
  dialog.place('scan', [scan.element], { after: 'units' });

  const finder = new Panel(dialog.closed, t('find.title'));
  const startSearch = (): void => {
    const search = Object.keys(SEARCH).map((name) => [name, dialog.effective(name)] as const);
    finder.start((run) => findDevices(run, Object.fromEntries(search)));
  };
  const line = el('div', 'rio-line rio-indent', button('binoculars', t('find.title'), startSearch));
  dialog.place('finder', [line, finder.element], { after: 'searchMs' });
}

export const editor = deviceEditor(GATEWAY, {
  color: '#bdb3dd',
  title: () => t('palette.gateway'),
  extend: GATEWAY_OFFERS,
  prepare,
});
