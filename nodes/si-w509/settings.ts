import { COUNTER_ORDERS, GROUPS, INPUT_COUNT, RELAY_COUNT } from '../../lib/devices/si-w509/addresses';
import { mayRun, type Settings, type Values } from '../../lib/settings';
import { anyText, either, integerIn, isBlank, isVariable, oneOf, ranges, setOf, upTo } from '../../lib/values';
import { MODBUS_PROTOCOLS } from '../../settings/common';
import { DEVICE_VALUES, HEAD, MESSAGES, POLLING, READS, actionSetting } from '../../settings/device-node';
import { IF_DEVICE_DIFFERS, PULSE, outputSettings, type Switching } from '../../settings/outputs';

const DEFAULT_GROUPS = ['inputs', 'counters', 'relays'] as const;
const ON_RELAY = ['set-relay', PULSE];
const ON_INPUT = ['clear-counter', 'clear-latch', 'reset-total'];

const groupsKind = setOf(oneOf(GROUPS));
const ALL = oneOf(['all']);
export const relayChannel = integerIn(0, RELAY_COUNT - 1);
export const inputChannel = either(integerIn(0, INPUT_COUNT - 1), ALL);

/** By what the node's action works on. The prefixes are those on the terminals. */
const CHANNELS = {
  relay: { kind: relayChannel, choices: upTo(RELAY_COUNT), prefix: 'RL' },
  input: { kind: inputChannel, choices: [...upTo(INPUT_COUNT), 'all'], prefix: 'DI' },
  either: { kind: either(relayChannel, ALL), choices: [...upTo(RELAY_COUNT), 'all'], prefix: '' },
};

function channelsOf(values: Values): (typeof CHANNELS)[keyof typeof CHANNELS] {
  const [relay, input] = [mayRun(values, ...ON_RELAY), mayRun(values, ...ON_INPUT)];
  if (relay === input) return CHANNELS.either;
  return relay ? CHANNELS.relay : CHANNELS.input;
}

function readsAny(...groups: string[]): (values: Values) => boolean {
  return (values) => {
    const included = isBlank(values.include) ? DEFAULT_GROUPS : (groupsKind.parse(values.include) ?? []);
    return mayRun(values, ...READS) && (isVariable(values.include) || included.some((group) => groups.includes(group)));
  };
}

const keepsTotals = (values: Values): boolean =>
  readsAny('counters')(values) || mayRun(values, 'clear-counter', 'reset-total');

export const SWITCHING: Switching = {
  setAction: 'set-relay',
  namesOutput: ({ channel }) => isVariable(channel) || relayChannel.parse(channel) !== undefined,
};

const settings = {
  ...HEAD,
  action: actionSetting(
    [
      'read',
      'set-relay',
      PULSE,
      'set-relays',
      'clear-counter',
      'clear-latch',
      'reset-total',
      'read-settings',
      'write-settings',
      'identify',
      'set-address',
    ],
    {
      'set-relay': 'send.w509Relay',
      pulse: 'send.pulse',
      'set-relays': 'send.w509Relays',
      'clear-counter': 'send.clearCounter',
      'reset-total': 'send.resetTotal',
    },
  ),
  channel: {
    kind: (values) => channelsOf(values).kind,
    fromMessage: true,
    actions: [...ON_RELAY, ...ON_INPUT],
    icon: 'dot-circle-o',
    choices: (values) => channelsOf(values).choices,
    choiceLabel: (channel, values) => (channel === 'all' ? 'common.all' : channelsOf(values).prefix + channel),
  },
  ...outputSettings(SWITCHING),
  include: {
    kind: groupsKind,
    default: DEFAULT_GROUPS,
    actions: READS,
    icon: 'check-square-o',
    choiceLabel: (group) => `group.${group}`,
  },
  ...POLLING,
  values: { ...DEVICE_VALUES, actions: ['write-settings', 'set-address'] },
  inputChannels: {
    kind: ranges(0, INPUT_COUNT - 1),
    default: `0-${INPUT_COUNT - 1}`,
    applies: readsAny('inputs', 'counters', 'latches'),
    label: 'group.inputs',
    icon: 'sign-in',
    hint: 'hint.inputChannels',
    fold: 'fold.channels',
  },
  relayChannels: {
    kind: ranges(0, RELAY_COUNT - 1),
    default: `0-${RELAY_COUNT - 1}`,
    applies: readsAny('relays'),
    label: 'group.relays',
    icon: 'toggle-on',
    fold: 'fold.channels',
  },
  totalsName: { kind: anyText, applies: keepsTotals, icon: 'tag', hint: 'hint.totalsName', fold: 'fold.totals' },
  store: {
    kind: anyText,
    applies: keepsTotals,
    icon: 'database',
    blank: 'blank.store',
    hint: 'hint.store',
    fold: 'fold.totals',
  },
  ...MESSAGES,
  counterOrder: {
    kind: oneOf(COUNTER_ORDERS),
    default: 'ABCD',
    applies: keepsTotals,
    icon: 'exchange',
    hint: 'hint.counterOrder',
    ...IF_DEVICE_DIFFERS,
  },
} satisfies Settings;

export const SI_W509 = { title: 'SI-W509', protocols: MODBUS_PROTOCOLS, settings };
