import {
  ALL_PROTOCOLS,
  SEARCH,
  actionLabel,
  connectionSetting,
  flowSettings,
  gatewayTime,
  mayRun,
} from '../../editor/common-settings';
import type { NodeEditor } from '../../editor/define';
import type { Dialog } from '../../editor/dialog';
import { button, el } from '../../editor/dom';
import { integerIn, isBlank, isVariable, numberIn, ranges, wordOf } from '../../editor/rules';
import type { Settings } from '../../editor/setting';
import { t } from '../../editor/text';
import { findDevices } from '../../editor/tools/finder';
import { Panel } from '../../editor/tools/panel';
import { UNITS, scanUnits } from '../../editor/tools/scan';

const discovers = mayRun('discover');
const reports = mayRun('status');

const settings: Settings = {
  ...flowSettings(['status', 'scan', 'cancel-scan', 'check-ports', 'discover'], {
    status: 'send.status',
    scan: 'send.scanUnits',
    discover: 'find.about',
  }),
  connection: {
    ...connectionSetting(ALL_PROTOCOLS),
    // A node that takes its action from messages may be there only to discover.
    required: ({ action }) => !isBlank(action) && !isVariable(action) && wordOf(action) !== 'discover',
    hint: (values) => (discovers(values) ? 'hint.noConnection' : undefined),
  },
  units: { ...UNITS, applies: mayRun('scan') },
  ports: {
    label: 'label.ports',
    icon: 'sign-in',
    rule: ranges(1, 65535, 32),
    fallback: '502-504',
    applies: mayRun('check-ports'),
  },
  searchAddress: { ...SEARCH.searchAddress, applies: discovers },
  searchPort: { ...SEARCH.searchPort, applies: discovers },
  replyPort: { ...SEARCH.replyPort, applies: discovers },
  searchMs: {
    label: 'label.searchMs',
    icon: 'clock-o',
    suffix: 'suffix.ms',
    rule: integerIn(10, 10_000),
    fallback: 2000,
    applies: discovers,
  },
  windowS: {
    label: 'label.windowS',
    icon: 'history',
    suffix: 'suffix.s',
    rule: numberIn(1, 3600),
    fallback: 60,
    applies: reports,
    hint: 'hint.windowS',
  },
  slaveTimeoutMs: { ...gatewayTime('slaveTimeoutMs'), blank: 'blank.asConnection', applies: reports },
  readCacheMs: { ...gatewayTime('readCacheMs'), blank: 'blank.asConnection', applies: reports },
};

function prepare(dialog: Dialog): void {
  const scan = new Panel(dialog.closed, t('scan.title'));
  const startScan = (): void => scan.start((run) => scanUnits(run, dialog, dialog.effective('units')));
  dialog.beside('units', button('search', t('scan.start'), startScan));
  dialog.place('scan', [scan.element], () => dialog.applies('units'));

  const finder = new Panel(dialog.closed, t('find.title'));
  const startSearch = (): void => {
    const search = [...Object.keys(SEARCH), 'searchMs'].map((name) => [name, dialog.effective(name)] as const);
    finder.start((run) => findDevices(run, Object.fromEntries(search)));
  };
  const line = el('div', 'rio-line rio-indent', button('binoculars', t('find.title'), startSearch));
  dialog.place('finder', [line, finder.element], () => discovers(dialog.values));
}

export const editor: NodeEditor = {
  palette: { color: '#bdb3dd', label: () => t('palette.gateway') },
  settings,
  label: (values) => actionLabel(t('palette.gateway'), settings, values),
  prepare,
};
