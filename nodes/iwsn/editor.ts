import { BLOCK_REGISTERS, DEFAULT_RELAY_COIL, blockAddress } from '../../lib/devices/iwsn/addresses';
import { isBitTable, widthOf } from '../../lib/registers/field';
import {
  MODBUS_PROTOCOLS,
  UNIT,
  actionLabel,
  addressRule,
  connectionSetting,
  flowSettings,
  mayRun,
} from '../../editor/common-settings';
import type { NodeEditor } from '../../editor/define';
import type { Dialog } from '../../editor/dialog';
import { el, redraw } from '../../editor/dom';
import { listProblem } from '../../editor/list';
import { configNode, type Values } from '../../editor/red';
import { anyList, anyText, isBlank, numberIn, oneOf, wordOf } from '../../editor/rules';
import { mayBe, type Settings } from '../../editor/setting';
import { t } from '../../editor/text';
import { addReadNow } from '../../editor/tools/read-now';
import { addUnitScan } from '../../editor/tools/scan';
import { FIELDS, fieldOf } from '../map/editor/fields';
import { SENSORS, addSensors, sensorName } from './editor/sensors';
import { addSwitches } from './editor/switches';

const reads = mayRun('read');
const defaultProfile = ({ map }: Values): string => (isBlank(map) ? 'raw' : 'map');
const usesMap = (values: Values): boolean => (wordOf(values.profile) || defaultProfile(values)) === 'map';

function outsideBlock(values: Values): string | undefined {
  const first = blockAddress(1);
  const last = first + BLOCK_REGISTERS - 1;
  const index = FIELDS.rows(configNode(values.map) ?? {})
    .map(fieldOf)
    .findIndex(
      (field) => isBitTable(field.table) || field.address < first || field.address + widthOf(field) - 1 > last,
    );
  return index < 0 ? undefined : t('rule.outsideBlock', { row: index + 1, first, last });
}

const settings: Settings = {
  ...flowSettings(['read', 'scan', 'identify', 'set-relay', 'read-relay'], {
    scan: 'send.scanSensors',
    'set-relay': 'send.iwsnRelay',
  }),
  connection: connectionSetting(MODBUS_PROTOCOLS),
  unit: UNIT,
  profile: {
    label: 'label.profile',
    icon: 'sliders',
    rule: oneOf(['raw', 'ixn-2vb3', 'map'], (profile) => t(`profile.${profile}`)),
    initial: 'raw',
    fallback: defaultProfile,
    applies: reads,
    // The runtime loads the map whatever the action, so a hidden profile must not ask for one that is missing.
    check: (values) => (!reads(values) && usesMap(values) && isBlank(values.map) ? t('rule.required') : undefined),
  },
  map: {
    label: 'label.map',
    icon: 'table',
    configType: 'remote-io-map',
    rule: anyText,
    required: usesMap,
    applies: (values) => reads(values) && (usesMap(values) || mayBe(values.profile)),
    check: outsideBlock,
    hint: 'hint.sensorMap',
  },
  sensors: {
    label: 'label.sensors',
    rule: anyList,
    initial: [],
    applies: reads,
    check: (values) => listProblem(SENSORS, values)?.text,
  },
  staleAfterS: {
    label: 'label.staleAfterS',
    icon: 'battery-quarter',
    suffix: 'suffix.stale',
    rule: numberIn(0, 366 * 86_400),
    fallback: 300,
    applies: reads,
  },
  relayCoil: {
    label: 'label.relayCoil',
    icon: 'map-marker',
    rule: addressRule,
    fallback: DEFAULT_RELAY_COIL,
    applies: mayRun('set-relay', 'read-relay'),
    hint: 'hint.relayCoil',
  },
};

/** "Read now" shows one sensor at a time. */
function addSensorReading(dialog: Dialog): void {
  const select = el('select');
  select.setAttribute('aria-label', t('label.sensors'));
  dialog.watch(() => {
    const names = SENSORS.rows(dialog.values).map(sensorName);
    redraw(select, names, () => names.map((name) => new Option(name)));
    select.hidden = names.length < 2;
  });
  const chosen = (): Values[] => SENSORS.rows(dialog.values).filter((_, index) => index === select.selectedIndex);
  addReadNow(dialog, () => ({ sensors: chosen() }), select);
}

export const editor: NodeEditor = {
  palette: { color: '#8fcbb8', label: () => 'iWSN' },
  settings,
  label: (values) => actionLabel('iWSN', settings, values),
  prepare(dialog) {
    addUnitScan(dialog);
    addSensors(dialog);
    addSensorReading(dialog);
    addSwitches(dialog);
  },
};
