import { INPUT_COUNT, RELAY_COUNT } from '../../lib/devices/si-w509/addresses';
import {
  MODBUS_PROTOCOLS,
  UNIT,
  actionLabel,
  connectionSetting,
  flowSettings,
  mayRun,
} from '../../editor/common-settings';
import type { NodeEditor } from '../../editor/define';
import type { Values } from '../../editor/red';
import {
  anyText,
  integerIn,
  isBlank,
  isVariable,
  oneOf,
  ranges,
  sequence,
  someOf,
  textOf,
  wordsOf,
  type Rule,
} from '../../editor/rules';
import type { Settings } from '../../editor/setting';
import { t } from '../../editor/text';
import { addValuesForm, valuesSetting } from '../../editor/tools/device-values';
import { addReadNow } from '../../editor/tools/read-now';
import { addUnitScan } from '../../editor/tools/scan';
import { shapeOf } from './editor/shapes';

const DEFAULT_GROUPS = ['inputs', 'counters', 'relays'] as const;
const onRelay = mayRun('set-relay');
const onInput = mayRun('clear-counter', 'clear-latch', 'reset-total');

function readsAny(...groups: string[]): (values: Values) => boolean {
  return (values) => {
    const included = wordsOf(isBlank(values.include) ? DEFAULT_GROUPS : values.include);
    return mayRun('read')(values) && (isVariable(values.include) || groups.some((group) => included.includes(group)));
  };
}

const keepsTotals = (values: Values): boolean =>
  readsAny('counters')(values) || mayRun('clear-counter', 'reset-total')(values);

/** Named as on the terminals, where the action says whether they are inputs or relays. */
function channelRule(values: Values): Rule {
  const [relay, input] = [onRelay(values), onInput(values)];
  if (relay && !input) return oneOf(sequence(0, RELAY_COUNT - 1), (channel) => `RL${channel}`);
  const [prefix, count] = input && !relay ? ['DI', INPUT_COUNT] : ['', RELAY_COUNT];
  return oneOf([...sequence(0, count - 1), 'all'], (channel) =>
    channel === 'all' ? t('common.all') : `${prefix}${channel}`,
  );
}

const settings: Settings = {
  ...flowSettings(
    [
      'read',
      'set-relay',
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
      'set-relays': 'send.w509Relays',
      'clear-counter': 'send.clearCounter',
      'reset-total': 'send.resetTotal',
    },
  ),
  connection: connectionSetting(MODBUS_PROTOCOLS),
  unit: { ...UNIT, rule: integerIn(1, 255) },
  channel: {
    label: 'label.channel',
    icon: 'dot-circle-o',
    rule: channelRule,
    fromMessage: true,
    applies: (values) => onRelay(values) || onInput(values),
  },
  include: {
    label: 'label.include',
    icon: 'check-square-o',
    rule: someOf([...DEFAULT_GROUPS, 'latches', 'climate'], (group) => t(`group.${group}`)),
    fallback: DEFAULT_GROUPS,
    applies: mayRun('read'),
  },
  inputChannels: {
    label: 'group.inputs',
    icon: 'sign-in',
    rule: ranges(0, INPUT_COUNT - 1),
    fallback: `0-${INPUT_COUNT - 1}`,
    applies: readsAny('inputs', 'counters', 'latches'),
    hint: 'hint.inputChannels',
  },
  relayChannels: {
    label: 'group.relays',
    icon: 'toggle-on',
    rule: ranges(0, RELAY_COUNT - 1),
    fallback: `0-${RELAY_COUNT - 1}`,
    applies: readsAny('relays'),
  },
  totalsName: { label: 'label.totalsName', icon: 'tag', rule: anyText, applies: keepsTotals, hint: 'hint.totalsName' },
  store: {
    label: 'label.store',
    icon: 'database',
    rule() {
      const stores = RED.settings.context?.stores ?? ['memory'];
      // The runtime also takes the name "default", which Node-RED leaves out of this list.
      return { ...oneOf(stores), accepts: (store) => [...stores, 'default'].includes(textOf(store)) };
    },
    blank: 'blank.store',
    applies: keepsTotals,
    hint: 'hint.store',
  },
  values: valuesSetting(shapeOf),
};

export const editor: NodeEditor = {
  palette: { color: '#e6c27a', label: () => 'SI-W509' },
  settings,
  label: (values) => actionLabel('SI-W509', settings, values),
  prepare(dialog) {
    addUnitScan(dialog);
    addValuesForm(dialog, shapeOf);
    addReadNow(dialog);
  },
};
