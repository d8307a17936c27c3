import { UNIT, actionLabel, connectionSetting, flowSettings, mayRun, protocolOf } from '../../editor/common-settings';
import type { NodeEditor } from '../../editor/define';
import { isBlank, isOn, oneOf, sequence, wordOf } from '../../editor/rules';
import { mayBe, type Settings } from '../../editor/setting';
import { t } from '../../editor/text';
import { addValuesForm, deviceValue, valuesSetting, type Shape, type ShapeOf } from '../../editor/tools/device-values';
import { addReadNow } from '../../editor/tools/read-now';
import { addUnitScan } from '../../editor/tools/scan';

const CHANNEL_COUNT = 8;

const ON_MODBUS: Settings = {
  pullUpInputs: deviceValue('device.pullUpInputs'),
  pullUpOutputs: deviceValue('device.pullUpOutputs'),
};

const ON_SOCKET: Settings = {
  push: deviceValue(
    'device.push',
    oneOf(['none', 'rising', 'falling', 'any'], (mode) => t(`push.${mode}`)),
  ),
  paired: {
    ...deviceValue('device.paired'),
    hint: 'hint.paired',
    check: ({ paired, push }) => (isOn(paired) && !isBlank(push) && !mayBe(push, 'any') ? t('rule.paired') : undefined),
  },
};

function shapeWith(single: Settings): Shape {
  return { channels: CHANNEL_COUNT, canLoad: true, perChannel: { powerOn: deviceValue('device.powerOn') }, single };
}

const SHAPES = new Map<string | undefined, Shape>([
  ['modbus-tcp', shapeWith(ON_MODBUS)],
  ['w90-socket', shapeWith(ON_SOCKET)],
]);
const EITHER_PROTOCOL = shapeWith({ ...ON_MODBUS, ...ON_SOCKET });

const shapeOf: ShapeOf = (values) =>
  wordOf(values.action) === 'write-settings' ? (SHAPES.get(protocolOf(values)) ?? EITHER_PROTOCOL) : undefined;

const settings: Settings = {
  ...flowSettings(['read', 'set-output', 'set-outputs', 'read-settings', 'write-settings', 'identify'], {
    read: 'send.w90Read',
    'set-output': 'send.w90Output',
    'set-outputs': 'send.w90Outputs',
  }),
  connection: connectionSetting(['modbus-tcp', 'w90-socket']),
  unit: { ...UNIT, applies: (values) => protocolOf(values) !== 'w90-socket' },
  channel: {
    label: 'label.channel',
    icon: 'dot-circle-o',
    rule: oneOf(sequence(0, CHANNEL_COUNT - 1)),
    fromMessage: true,
    applies: mayRun('set-output'),
  },
  values: valuesSetting(shapeOf),
};

export const editor: NodeEditor = {
  palette: { color: '#e3ab8f', label: () => 'W90' },
  settings,
  label: (values) => actionLabel('W90', settings, values),
  prepare(dialog) {
    addUnitScan(dialog);
    addValuesForm(dialog, shapeOf);
    addReadNow(dialog);
  },
};
