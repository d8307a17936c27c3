import type { Model } from '../../simulator/devices/models';
import { ALL_PROTOCOLS, FACTORY_GATEWAY, NAME, SEARCH, gatewayTime, portRule } from '../../editor/common-settings';
import type { NodeEditor } from '../../editor/define';
import { el } from '../../editor/dom';
import { List, firstUnused, listProblem, type ListSpec } from '../../editor/list';
import type { Values } from '../../editor/red';
import {
  anyList,
  flag,
  integerIn,
  isBlank,
  isOn,
  isVariable,
  numberIn,
  oneOf,
  ranges,
  textOf,
  wordOf,
} from '../../editor/rules';
import { isRecord, mayBe, type Settings } from '../../editor/setting';
import { t } from '../../editor/text';

const LINE_COUNT = 3;
const DEFAULT_PORT = 5020;
const CONCENTRATORS = ['iWSN-200U', 'iWSN-200R', 'iWSN-200E'] as const;
const MODELS = [...CONCENTRATORS, 'SI-W509', 'W90', 'meter', 'modbus'] as const satisfies readonly Model[];

const isGateway = ({ gateway }: Values): boolean => isOn(gateway);
const mayGateway = (values: Values): boolean => isGateway(values) || isVariable(values.gateway);

const DIRECT: Settings = {
  model: {
    label: 'column.model',
    rule: oneOf(MODELS, (model) => (model === 'meter' || model === 'modbus' ? t(`model.${model}`) : model)),
    fallback: 'iWSN-200R',
  },
  unit: { label: 'label.unit', rule: integerIn(0, 255), fallback: 1 },
  sensors: {
    label: 'label.sensors',
    rule: ranges(1, 31),
    fallback: '1-3',
    applies: ({ model }) => isBlank(model) || mayBe(model, ...CONCENTRATORS),
  },
};
const BEHIND_GATEWAY: Settings = { ...DIRECT, line: { label: 'column.line', rule: oneOf([1, 2, 3]), fallback: 1 } };

const DEVICES: ListSpec = {
  name: 'devices',
  most: 256 * LINE_COUNT,
  texts: { add: 'devices.add', empty: 'devices.empty', repeated: 'devices.repeated' },
  rows: ({ devices }) => (Array.isArray(devices) ? devices.map((row) => (isRecord(row) ? row : {})) : []),
  columns: (values) => (mayGateway(values) ? BEHIND_GATEWAY : DIRECT),
  identities: ({ unit, line }, values) => [`${(mayGateway(values) && textOf(line)) || 1}/${textOf(unit) || 1}`],
  newRow: (rows) => ({ model: 'iWSN-200R', unit: firstUnused(rows, 'unit') }),
};

function socketNeedsW90(values: Values): string | undefined {
  const rows = DEVICES.rows(values);
  const fits = wordOf(values.protocol) !== 'w90-socket' || (rows.length === 1 && mayBe(rows[0]?.model, 'W90'));
  return fits ? undefined : t('rule.needsOneW90');
}

const settings: Settings = {
  name: NAME,
  gateway: { label: 'label.gateway', rule: flag, fallback: false },
  transport: {
    label: 'label.transport',
    icon: 'plug',
    rule: oneOf(['tcp', 'udp', 'tcp-client'], (transport) => t(`serving.${transport}`)),
    fallback: 'tcp',
    applies: (values) => !isGateway(values),
  },
  protocol: {
    label: 'label.protocol',
    icon: 'exchange',
    rule: (values) =>
      oneOf(isGateway(values) ? ['modbus-rtu', 'modbus-ascii'] : ALL_PROTOCOLS, (name) => t(`protocol.${name}`)),
    fallback: (values) => (isGateway(values) ? 'modbus-rtu' : 'modbus-tcp'),
    check: socketNeedsW90,
    hint: (values) => (isGateway(values) ? 'hint.serialSide' : undefined),
  },
  port: {
    label: 'label.port',
    icon: 'sign-in',
    rule: integerIn(1, 65535 - LINE_COUNT),
    fallback: DEFAULT_PORT,
    hint: (values) => (isGateway(values) ? 'hint.gatewayPorts' : 'hint.loopback'),
  },
  devices: {
    label: 'label.devices',
    rule: anyList,
    initial: [{ model: 'iWSN-200R', unit: 1 }],
    check: (values) => listProblem(DEVICES, values)?.text,
  },
  animate: { label: 'label.animate', rule: flag, fallback: true },
  slaveTimeoutMs: { ...gatewayTime('slaveTimeoutMs'), fallback: FACTORY_GATEWAY.slaveTimeoutMs, applies: mayGateway },
  readCacheMs: { ...gatewayTime('readCacheMs'), fallback: FACTORY_GATEWAY.readCacheMs, applies: mayGateway },
  idleCloseS: {
    label: 'label.idleCloseS',
    icon: 'clock-o',
    suffix: 'suffix.s',
    rule: numberIn(0, 65535),
    fallback: 180,
    applies: mayGateway,
  },
  clientLimit: {
    label: 'label.clientLimit',
    icon: 'users',
    rule: integerIn(0, 1000),
    fallback: 10,
    applies: mayGateway,
  },
  protocolException: { label: 'label.protocolException', rule: flag, fallback: true, applies: mayGateway },
  searchPort: {
    label: 'label.searchPort',
    icon: 'sign-in',
    rule: portRule,
    blank: 'common.off',
    hint: 'hint.searchPort',
  },
  replyPort: { ...SEARCH.replyPort, icon: 'sign-out', applies: ({ searchPort }) => !isBlank(searchPort) },
};

export const editor: NodeEditor = {
  palette: { color: '#c7cdd1', label: () => t('palette.simulator') },
  settings,
  label: ({ port }) => `${t('palette.simulator')} :${textOf(port) || DEFAULT_PORT}`,
  prepare(dialog) {
    const heading = el('div', 'rio-heading', t('label.devices'));
    dialog.place('devices', [el('div', 'rio-section', heading, new List(dialog, DEVICES).element)]);
    dialog.resetMisfit('protocol', 'gateway');
  },
};
