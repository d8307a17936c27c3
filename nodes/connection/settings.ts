import { mayBe, type Setting, type Settings, type Values } from '../../lib/settings';
import { anyText, hostName, integerIn, isVariable, numberIn, onOff, oneOf, wordOf } from '../../lib/values';
import { ALL_PROTOCOLS, GATEWAY_TIMES, NAME, SERIAL_PROTOCOLS, eachWith, portKind } from '../../settings/common';
import { SERIAL_PORT, isSerial, protocolIn } from '../../settings/serial';

const HOUR_MS = 3_600_000;

const mayNetwork = (values: Values): boolean => !isSerial(values);
const isListening = ({ transport }: Values): boolean => wordOf(transport) === 'tcp-listen';

const DURATION = { kind: integerIn(1, HOUR_MS), suffix: 'suffix.ms' } satisfies Setting;
const PAUSE = { ...DURATION, kind: integerIn(0, HOUR_MS), default: 0 } satisfies Setting;

export const SETTINGS = {
  name: NAME,
  transport: {
    kind: oneOf(['serial', 'tcp', 'udp', 'tcp-listen']),
    default: 'tcp',
    icon: 'plug',
    choiceLabel: (transport) => `transport.${transport}`,
    startsSection: true,
  },
  protocol: {
    kind: (values) => oneOf(isSerial(values) ? SERIAL_PROTOCOLS : ALL_PROTOCOLS),
    default: ({ transport }) => protocolIn({ transport }),
    icon: 'exchange',
    choiceLabel: (protocol) => `protocol.${protocol}`,
  },
  host: {
    kind: hostName,
    required: ({ transport }) => !isVariable(transport),
    applies: mayNetwork,
    icon: 'globe',
    hint: (values) => (isListening(values) ? 'hint.listenHost' : undefined),
  },
  port: {
    kind: portKind,
    default: 502,
    applies: mayNetwork,
    icon: 'sign-in',
    hint: (values) => (isListening(values) ? 'hint.listenPort' : undefined),
  },
  localPort: {
    kind: integerIn(0, 65535),
    default: 0,
    applies: ({ transport }) => mayBe(transport, 'udp'),
    icon: 'sign-out',
    hint: 'hint.localPort',
  },
  ...SERIAL_PORT,
  echo: {
    kind: onOff,
    default: false,
    applies: ({ transport, protocol }) => mayBe(transport, 'serial') || mayBe(protocol, ...SERIAL_PROTOCOLS),
  },
  ...eachWith(
    {
      timeoutMs: { ...DURATION, default: 1000, icon: 'clock-o', hint: 'hint.timeoutMs' },
      retries: { kind: integerIn(0, 10), default: 1, icon: 'repeat', hint: 'hint.retries' },
      gapMs: { ...PAUSE, icon: 'pause', hint: 'hint.gapMs' },
      settleMs: { ...PAUSE, icon: 'hourglass-start', hint: 'hint.settleMs' },
      queueLimit: { kind: integerIn(1, 100_000), default: 1000, icon: 'list-ol', suffix: 'suffix.requests' },
      expireMs: { ...DURATION, default: 3000, icon: 'hourglass-end', hint: 'hint.expireMs' },
      keepAliveS: {
        kind: numberIn(0, 86_400),
        default: 60,
        icon: 'heartbeat',
        suffix: 'suffix.s',
        hint: 'hint.keepAliveS',
      },
    },
    { fold: 'fold.timing' },
  ),
  ...eachWith(GATEWAY_TIMES, {
    applies: (values) => mayNetwork(values) && protocolIn(values) !== 'w90-socket',
    blank: 'blank.unknown',
    fold: 'fold.gateway',
  }),
} satisfies Settings;
