import { get } from '../../../editor/api';
import { ALL_PROTOCOLS, NAME, defaultProtocol, gatewayTime, portRule } from '../../../editor/common-settings';
import type { Values } from '../../../editor/red';
import {
  anyText,
  flag,
  host,
  integerIn,
  isVariable,
  numberIn,
  oneOf,
  wordOf,
  type Choice,
} from '../../../editor/rules';
import { mayBe, type Setting, type Settings } from '../../../editor/setting';
import { t, type TextKey } from '../../../editor/text';

const HOUR_MS = 3_600_000;
const SERIAL_PROTOCOLS = ['modbus-rtu', 'modbus-ascii'] as const;
const BAUD_RATES = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];

export const isSerial = ({ transport }: Values): boolean => wordOf(transport) === 'serial';
const maySerial = ({ transport }: Values): boolean => mayBe(transport, 'serial');
const mayNetwork = (values: Values): boolean => !isSerial(values);
const isListening = ({ transport }: Values): boolean => wordOf(transport) === 'tcp-listen';
const protocolIn = (values: Values): string => wordOf(values.protocol) || defaultProtocol(values);
const mayGateway = (values: Values): boolean => mayNetwork(values) && protocolIn(values) !== 'w90-socket';

async function serialPorts(): Promise<Choice[]> {
  const { installed, ports } = await get<{ installed: boolean; ports: { path: string; label: string }[] }>(
    'serial-ports',
  );
  if (!installed) throw new Error(t('request.noSerialport'));
  return ports.map(({ path, label }) => ({ value: path, label: label ? `${path} (${label})` : path }));
}

function duration(label: TextKey, hint: TextKey, icon: string, min: number, fallback: number): Setting {
  return { label, hint, icon, suffix: 'suffix.ms', rule: integerIn(min, HOUR_MS), fallback };
}

export const SETTINGS: Settings = {
  name: NAME,
  transport: {
    label: 'label.transport',
    icon: 'plug',
    rule: oneOf(['serial', 'tcp', 'udp', 'tcp-listen'], (transport) => t(`transport.${transport}`)),
    fallback: 'tcp',
  },
  protocol: {
    label: 'label.protocol',
    icon: 'exchange',
    rule: (values) => oneOf(isSerial(values) ? SERIAL_PROTOCOLS : ALL_PROTOCOLS, (name) => t(`protocol.${name}`)),
    fallback: defaultProtocol,
  },
  host: {
    label: 'label.host',
    icon: 'globe',
    rule: host,
    required: ({ transport }) => !isVariable(transport),
    applies: mayNetwork,
    hint: (values) => (isListening(values) ? 'hint.listenHost' : undefined),
  },
  port: {
    label: 'label.port',
    icon: 'sign-in',
    rule: portRule,
    fallback: 502,
    applies: mayNetwork,
    hint: (values) => (isListening(values) ? 'hint.listenPort' : undefined),
  },
  localPort: {
    label: 'label.localPort',
    icon: 'sign-out',
    rule: integerIn(0, 65535),
    fallback: 0,
    applies: ({ transport }) => mayBe(transport, 'udp'),
    hint: 'hint.localPort',
  },
  path: {
    label: 'label.path',
    icon: 'usb',
    rule: anyText,
    required: isSerial,
    applies: maySerial,
    offers: serialPorts,
    hint: 'hint.path',
  },
  baudRate: {
    label: 'label.baudRate',
    icon: 'tachometer',
    suffix: 'suffix.baud',
    rule: integerIn(50, 4_000_000),
    fallback: 115200,
    applies: maySerial,
    offers: () => BAUD_RATES.map((value) => ({ value, label: String(value) })),
  },
  dataBits: {
    label: 'label.dataBits',
    icon: 'ellipsis-h',
    rule: oneOf([8, 7]),
    fallback: 8,
    applies: maySerial,
    check(values) {
      const isRtu = isSerial(values) && protocolIn(values) === 'modbus-rtu';
      return isRtu && wordOf(values.dataBits) === '7' ? t('rule.rtuNeedsEight') : undefined;
    },
  },
  parity: {
    label: 'label.parity',
    icon: 'balance-scale',
    rule: oneOf(['none', 'even', 'odd'], (parity) => t(`parity.${parity}`)),
    fallback: 'none',
    applies: maySerial,
  },
  stopBits: { label: 'label.stopBits', icon: 'step-forward', rule: oneOf([1, 2]), fallback: 1, applies: maySerial },
  echo: {
    label: 'label.echo',
    rule: flag,
    fallback: false,
    applies: (values) => maySerial(values) || mayBe(values.protocol, ...SERIAL_PROTOCOLS),
  },
  timeoutMs: duration('label.timeoutMs', 'hint.timeoutMs', 'clock-o', 1, 1000),
  retries: { label: 'label.retries', icon: 'repeat', rule: integerIn(0, 10), fallback: 1, hint: 'hint.retries' },
  gapMs: duration('label.gapMs', 'hint.gapMs', 'pause', 0, 0),
  settleMs: duration('label.settleMs', 'hint.settleMs', 'hourglass-start', 0, 0),
  queueLimit: {
    label: 'label.queueLimit',
    icon: 'list-ol',
    suffix: 'suffix.requests',
    rule: integerIn(1, 100_000),
    fallback: 1000,
  },
  expireMs: duration('label.expireMs', 'hint.expireMs', 'hourglass-end', 1, 3000),
  keepAliveS: {
    label: 'label.keepAliveS',
    icon: 'heartbeat',
    suffix: 'suffix.s',
    rule: numberIn(0, 86_400),
    fallback: 60,
    hint: 'hint.keepAliveS',
  },
  slaveTimeoutMs: { ...gatewayTime('slaveTimeoutMs'), blank: 'blank.unknown', applies: mayGateway },
  readCacheMs: { ...gatewayTime('readCacheMs'), blank: 'blank.unknown', applies: mayGateway },
};
