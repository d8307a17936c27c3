import { ADDRESS_COUNT, TABLES } from '../../lib/registers/field';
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
import type { Values } from '../../editor/red';
import { anyText, flag, integerIn, isBlank, numberOf, oneOf, wordOf } from '../../editor/rules';
import type { Settings } from '../../editor/setting';
import { t } from '../../editor/text';
import { addReadNow } from '../../editor/tools/read-now';
import { addUnitScan } from '../../editor/tools/scan';

const WRITABLE = ['coil', 'holding'] as const;
const reads = mayRun('read');
const byAddress = ({ map }: Values): boolean => isBlank(map);

const settings: Settings = {
  ...flowSettings(['read', 'write'], { write: 'send.write' }),
  connection: connectionSetting(MODBUS_PROTOCOLS),
  unit: UNIT,
  map: {
    label: 'label.map',
    icon: 'table',
    configType: 'remote-io-map',
    rule: anyText,
    hint: (values) => (byAddress(values) ? 'hint.optionalMap' : undefined),
  },
  table: {
    label: 'label.table',
    icon: 'database',
    rule: ({ action }) => oneOf(wordOf(action) === 'write' ? WRITABLE : TABLES, (table) => t(`table.${table}`)),
    fallback: 'holding',
    fromMessage: true,
    applies: byAddress,
  },
  address: {
    label: 'label.address',
    icon: 'map-marker',
    rule: addressRule,
    fromMessage: true,
    applies: byAddress,
    hint: 'hint.address',
    check(values) {
      const isPolled = reads(values) && numberOf(values.pollMs) > 0;
      return isPolled && isBlank(values.address) ? t('rule.pollNeedsAddress') : undefined;
    },
  },
  quantity: {
    label: 'label.quantity',
    icon: 'arrows-h',
    rule: integerIn(1, ADDRESS_COUNT),
    fallback: 1,
    fromMessage: true,
    applies: (values) => byAddress(values) && reads(values),
    check: ({ address, quantity }) =>
      numberOf(address) + numberOf(quantity) > ADDRESS_COUNT ? t('map.pastEnd') : undefined,
  },
  forceMultiple: { label: 'label.forceMultiple', rule: flag, fallback: false, applies: mayRun('write') },
};

export const editor: NodeEditor = {
  palette: { color: '#a9c4e0', label: () => 'Modbus' },
  settings,
  label: (values) => actionLabel('Modbus', settings, values),
  prepare(dialog) {
    addUnitScan(dialog);
    addReadNow(dialog);
  },
};
