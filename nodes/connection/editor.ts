import type { NodeEditor } from '../../editor/define';
import { monitorSidebar } from '../../monitor/sidebar';
import { textOf } from '../../editor/rules';
import { t } from '../../editor/text';
import { addPresets } from './editor/presets';
import { SETTINGS, isSerial } from './editor/settings';
import { addConnectionTest, addFinder } from './editor/tools';

export const editor: NodeEditor = {
  settings: SETTINGS,
  sidebar: monitorSidebar,
  label(values) {
    const host = textOf(values.host);
    const address = isSerial(values) ? textOf(values.path) : host && `${host}:${textOf(values.port) || 502}`;
    return address || t('label.connection');
  },
  prepare(dialog) {
    addPresets(dialog);
    addFinder(dialog);
    addConnectionTest(dialog);
    dialog.resetMisfit('protocol', 'transport');
  },
};
