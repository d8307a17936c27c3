import { ADDRESS_COUNT, TABLES } from '../../lib/registers/field';
import { mayBe, type Settings, type Values } from '../../lib/settings';
import { text } from '../../lib/text';
import { anyText, integerIn, isBlank, onOff, oneOf, wordOf, type Kind } from '../../lib/values';
import { MAP, MODBUS_PROTOCOLS, addressKind } from '../../settings/common';
import { HEAD, MESSAGES, POLLING, READS, actionSetting } from '../../settings/device-node';
import { PULSE, outputSettings, type Switching } from '../../settings/outputs';

const isPulse = ({ action }: Values): boolean => wordOf(action) === PULSE;
const byAddress = (values: Values): boolean => isBlank(values.map) || isPulse(values);
const onCoil = (values: Values): boolean => isPulse(values) || (byAddress(values) && mayBe(values.table, 'coil'));

export const SWITCHING: Switching = {
  setAction: 'write',
  canSwitch: onCoil,
  namesOutput: (values) => onCoil(values) && !isBlank(values.address),
};

const READS_AND_WRITES = [...READS, 'write'];

function listIn(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  try {
    return /^\s*\[/.test(value) ? JSON.parse(value) : value.split(',');
  } catch {
    return value.split(',');
  }
}

/** A list, text with commas, or a list in JSON for names that hold a comma. */
export const namesKind: Kind<string[]> = {
  parse(value) {
    const list = listIn(value);
    const names = Array.isArray(list) ? Array.from(list, (name) => anyText.parse(name)) : [undefined];
    return names.includes(undefined) ? undefined : (names.filter(Boolean) as string[]);
  },
  expected: text('kind.fieldNames'),
};

export const someNamesKind: Kind<string[]> = {
  ...namesKind,
  parse(value) {
    const names = namesKind.parse(value);
    return names?.length ? names : undefined;
  },
};

const settings = {
  ...HEAD,
  action: actionSetting(['read', 'write', PULSE, 'identify', 'request'], {
    write: 'send.write',
    pulse: 'send.pulse',
    request: 'send.request',
  }),
  map: { ...MAP, actions: READS_AND_WRITES, hint: (values) => (byAddress(values) ? 'hint.optionalMap' : undefined) },
  fields: {
    kind: namesKind,
    default: [],
    fromMessage: true,
    actions: READS,
    applies: (values) => !byAddress(values),
    label: 'label.onlyFields',
    icon: 'filter',
    blank: 'blank.onlyFields',
  },
  table: {
    kind: oneOf(TABLES),
    default: 'holding',
    fromMessage: true,
    actions: READS_AND_WRITES,
    applies: byAddress,
    icon: 'database',
    choices: ({ action }) => (wordOf(action) === 'write' ? ['coil', 'holding'] : TABLES),
    choiceLabel: (table) => `table.${table}`,
  },
  address: {
    kind: addressKind,
    fromMessage: true,
    actions: [...READS_AND_WRITES, PULSE],
    applies: byAddress,
    icon: 'map-marker',
    hint: (values) => (isPulse(values) ? 'hint.coilAddress' : 'hint.address'),
  },
  quantity: {
    kind: integerIn(1, ADDRESS_COUNT),
    default: 1,
    fromMessage: true,
    actions: READS,
    applies: byAddress,
    icon: 'arrows-h',
  },
  ...outputSettings(SWITCHING),
  forceMultiple: { kind: onOff, default: false, actions: ['write', PULSE] },
  ...POLLING,
  ...MESSAGES,
} satisfies Settings;

export const MODBUS = { title: 'Modbus', protocols: MODBUS_PROTOCOLS, settings };
