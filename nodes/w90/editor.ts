import { protocolOf } from '../../editor/connection';
import { deviceEditor } from '../../editor/device-node';
import type { DialogSettings } from '../../editor/setting';
import { t } from '../../editor/text';
import { addValuesForm, deviceValue, valuesForm, type Shape, type ShapeOf } from '../../editor/tools/device-values';
import { addReadNow } from '../../editor/tools/read-now';
import { addUnitScan } from '../../editor/tools/scan';
import { CHANNEL_COUNT, PUSH_MODES } from '../../lib/devices/w90/protocol';
import { mayBe } from '../../lib/settings';
import { isBlank, onOff, oneOf, wordOf } from '../../lib/values';
import { W90_NODE } from './settings';

const ON_MODBUS: DialogSettings = {
  pullUpInputs: deviceValue('device.pullUpInputs'),
  pullUpOutputs: deviceValue('device.pullUpOutputs'),
};

const ON_SOCKET: DialogSettings = {
  push: { ...deviceValue('device.push', oneOf(PUSH_MODES)), choiceLabel: (mode) => `push.${mode}` },
  paired: {
    ...deviceValue('device.paired'),
    hint: 'hint.paired',
    problem: ({ paired, push }) =>
      onOff.parse(paired) && !isBlank(push) && !mayBe(push, 'any') ? t('rule.paired') : undefined,
  },
};

function shapeWith(single: DialogSettings): Shape {
  return { channels: CHANNEL_COUNT, canLoad: true, perChannel: { powerOn: deviceValue('device.powerOn') }, single };
}

const SHAPES = new Map<string | undefined, Shape>([
  ['modbus-tcp', shapeWith(ON_MODBUS)],
  ['w90-socket', shapeWith(ON_SOCKET)],
]);
const EITHER_PROTOCOL = shapeWith({ ...ON_MODBUS, ...ON_SOCKET });

const shapeOf: ShapeOf = (values) =>
  wordOf(values.action) === 'write-settings' ? (SHAPES.get(protocolOf(values)) ?? EITHER_PROTOCOL) : undefined;

export const editor = deviceEditor(W90_NODE, {
  color: '#e3ab8f',
  extend: { unit: { applies: (values) => protocolOf(values) !== 'w90-socket' }, values: valuesForm(shapeOf) },
  prepare(dialog) {
    addUnitScan(dialog);
    addValuesForm(dialog, shapeOf);
    addReadNow(dialog);
  },
});
