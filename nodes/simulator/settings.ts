import { mayBe, type Settings, type Values } from '../../lib/settings';
import { text, type Text } from '../../lib/text';
import {
  anyList,
  integerIn,
  isBlank,
  isRecord,
  isVariable,
  numberIn,
  onOff,
  oneOf,
  ranges,
  wordOf,
} from '../../lib/values';
import {
  ALL_PROTOCOLS,
  FACTORY_GATEWAY,
  GATEWAY_TIMES,
  NAME,
  SEARCH,
  SERIAL_PROTOCOLS,
  eachWith,
  portKind,
  unitKind,
} from '../../settings/common';
import type { Model } from '../../simulator/devices/models';

export const LINE_COUNT = 3;
const CONCENTRATORS = ['iWSN-200U', 'iWSN-200R', 'iWSN-200E'] as const;
const MODELS = [...CONCENTRATORS, 'SI-W509', 'W90', 'meter', 'modbus'] as const satisfies readonly Model[];

const isGateway = ({ gateway }: Values): boolean => onOff.parse(gateway) === true;
export const mayGateway = (values: Values): boolean => isGateway(values) || isVariable(values.gateway);

/** One entry of `devices`. */
export const DEVICE = {
  model: {
    kind: oneOf(MODELS),
    default: 'iWSN-200R',
    label: 'column.model',
    choiceLabel: (model) => (model === 'meter' || model === 'modbus' ? `model.${model}` : model),
  },
  unit: { kind: unitKind, default: 1 },
  sensors: {
    kind: ranges(1, 31),
    default: '1-3',
    applies: ({ model }) => isBlank(model) || mayBe(model, ...CONCENTRATORS),
  },
} satisfies Settings;

export const DEVICE_ON_LINE = {
  ...DEVICE,
  line: { kind: oneOf([1, 2, 3]), default: 1, label: 'column.line' },
} satisfies Settings;

export function deviceRows({ devices }: Values): Values[] {
  return (anyList.parse(devices) ?? []).map((row) => (isRecord(row) ? row : {}));
}

function socketNeedsW90(values: Values): Text | undefined {
  const rows = deviceRows(values);
  const fits = wordOf(values.protocol) !== 'w90-socket' || (rows.length === 1 && mayBe(rows[0]?.model, 'W90'));
  return fits ? undefined : text('rule.needsOneW90');
}

export const SETTINGS = {
  name: NAME,
  gateway: { kind: onOff, default: false },
  transport: {
    kind: oneOf(['tcp', 'udp', 'tcp-client']),
    default: 'tcp',
    applies: (values) => !isGateway(values),
    icon: 'plug',
    choiceLabel: (transport) => `serving.${transport}`,
  },
  protocol: {
    kind: (values) => oneOf(isGateway(values) ? SERIAL_PROTOCOLS : ALL_PROTOCOLS),
    default: (values) => (isGateway(values) ? 'modbus-rtu' : 'modbus-tcp'),
    check: socketNeedsW90,
    icon: 'exchange',
    choiceLabel: (protocol) => `protocol.${protocol}`,
    hint: (values) => (isGateway(values) ? 'hint.serialSide' : undefined),
  },
  port: {
    kind: integerIn(1, 65535 - LINE_COUNT),
    default: 5020,
    icon: 'sign-in',
    hint: (values) => (isGateway(values) ? 'hint.gatewayPorts' : 'hint.loopback'),
  },
  devices: { kind: anyList, initial: [{ model: 'iWSN-200R', unit: 1 }] },
  animate: { kind: onOff, default: true },
  ...eachWith(
    {
      slaveTimeoutMs: { ...GATEWAY_TIMES.slaveTimeoutMs, default: FACTORY_GATEWAY.slaveTimeoutMs },
      readCacheMs: { ...GATEWAY_TIMES.readCacheMs, default: FACTORY_GATEWAY.readCacheMs },
      idleCloseS: { kind: numberIn(0, 65535), default: 180, icon: 'clock-o', suffix: 'suffix.s' },
      clientLimit: { kind: integerIn(0, 1000), default: 10, icon: 'users' },
      protocolException: { kind: onOff, default: true },
    },
    { applies: mayGateway, fold: 'fold.gateway' },
  ),
  searchPort: { kind: portKind, icon: 'sign-in', blank: 'common.off', hint: 'hint.searchPort', fold: 'fold.search' },
  replyPort: {
    ...SEARCH.replyPort,
    applies: ({ searchPort }) => !isBlank(searchPort),
    icon: 'sign-out',
    fold: 'fold.search',
  },
} satisfies Settings;
