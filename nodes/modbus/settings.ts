import { ADDRESS_COUNT, TABLES } from '../../lib/registers/field';
import type { Settings, Values } from '../../lib/settings';
import { integerIn, isBlank, onOff, oneOf, wordOf } from '../../lib/values';
import { MAP, MODBUS_PROTOCOLS, addressKind } from '../../settings/common';
import { HEAD, MESSAGES, POLLING, READS, actionSetting } from '../../settings/device-node';

const byAddress = ({ map }: Values): boolean => isBlank(map);

const settings = {
  ...HEAD,
  action: actionSetting(['read', 'write'], { write: 'send.write' }),
  map: { ...MAP, hint: (values) => (byAddress(values) ? 'hint.optionalMap' : undefined) },
  table: {
    kind: oneOf(TABLES),
    default: 'holding',
    fromMessage: true,
    applies: byAddress,
    icon: 'database',
    choices: ({ action }) => (wordOf(action) === 'write' ? ['coil', 'holding'] : TABLES),
    choiceLabel: (table) => `table.${table}`,
  },
  address: { kind: addressKind, fromMessage: true, applies: byAddress, icon: 'map-marker', hint: 'hint.address' },
  quantity: {
    kind: integerIn(1, ADDRESS_COUNT),
    default: 1,
    fromMessage: true,
    actions: READS,
    applies: byAddress,
    icon: 'arrows-h',
  },
  forceMultiple: { kind: onOff, default: false, actions: ['write'] },
  ...POLLING,
  ...MESSAGES,
} satisfies Settings;

export const MODBUS = { title: 'Modbus', protocols: MODBUS_PROTOCOLS, settings };
