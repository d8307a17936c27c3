import type { NodeEditor } from '../../editor/define';
import { openDialogs, type Dialog } from '../../editor/dialog';
import { button, el } from '../../editor/dom';
import { exportMap } from '../../editor/export-map';
import { List, listProblem } from '../../editor/list';
import { settingsOf } from '../../editor/red';
import { extend } from '../../editor/setting';
import { t } from '../../editor/text';
import { Panel } from '../../editor/tools/panel';
import { hideWhenChanged, readOnce } from '../../editor/tools/read-now';
import type { Inspected } from '../../lib/inspected';
import { MAP_SETTINGS } from '../../lib/registers/settings';
import type { Values } from '../../lib/settings';
import { textOf } from '../../lib/values';
import { NAME } from '../../settings/common';
import { exploreButton } from './editor/explore';
import { FIELDS, fieldOf, withScaleFactors } from './editor/fields';
import { Importer } from './editor/import';

/** A server has a map too, but no device to read. */
const READERS = ['remote-io-modbus', 'remote-io-iwsn'];

/** A map has no device of its own. It borrows that of the dialog it was opened from, or else of its first user. */
function readerOf(dialog: Dialog): Values {
  const parent = [...openDialogs.values()].find(({ node }) => READERS.includes(node.type));
  const node = parent?.node ?? dialog.node.users?.find(({ type }) => READERS.includes(type));
  if (!node) throw new Error(t('map.noReader'));
  return {
    ...(parent?.settled() ?? settingsOf(node)),
    type: node.type,
    map: dialog.node.id,
    profile: 'map',
    action: 'read',
    fields: '',
  };
}

/** An iWSN also reports the registers that no field covers. */
const isField = ({ name }: Inspected): boolean => name !== '';

function prepare(dialog: Dialog): void {
  const list = new List(dialog, FIELDS);
  const importer = new Importer(dialog, list);
  const reading = new Panel(dialog.closed, t('map.readTitle'));
  const save = button('download', t('map.export'), () => exportMap(textOf(dialog.values.name), list.rows.map(fieldOf)));
  const read = button('eye', t('read.start'), () =>
    reading.start(async (run) =>
      readOnce(
        run,
        readerOf(dialog),
        { ...dialog.values, maxGap: 0, fields: withScaleFactors(list.rowsOnPage, list.rows) },
        isField,
      ),
    ),
  );
  list.toolbar.append(
    button('upload', t('import.start'), () => importer.open()),
    save,
    read,
    exploreButton(dialog, (index) => list.reveal(index)),
  );
  dialog.watch(() => (save.disabled = read.disabled = list.rows.length === 0));
  dialog.place('import', [importer.reminder], { after: 'name' });
  dialog.fill('fields', list.element, el('div', 'rio-remark', t('hint.fields')));
  dialog.place('read', [reading.element]);
  hideWhenChanged(dialog, reading, () => [dialog.values.fields, dialog.values.registerBits]);
}

export const editor: NodeEditor = {
  settings: extend(
    { name: NAME, ...MAP_SETTINGS },
    {
      fields: {
        problem: (values) => (FIELDS.rows(values).length === 0 ? t('map.empty') : listProblem(FIELDS, values)?.text),
      },
      maxGap: {
        offers: () => [
          { value: 0, label: t('map.noGap') },
          { value: 'auto', label: t('map.autoGap') },
        ],
      },
    },
  ),
  label: (values) => t('map.label', { count: FIELDS.rows(values).length }),
  prepare,
};
