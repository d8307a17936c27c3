import { CHANNEL_COUNT } from '../../lib/devices/w90/protocol';
import type { Settings } from '../../lib/settings';
import { integerIn, upTo } from '../../lib/values';
import { DEVICE_VALUES, HEAD, MESSAGES, POLLING, actionSetting } from '../../settings/device-node';

const settings = {
  ...HEAD,
  action: actionSetting(['read', 'set-output', 'set-outputs', 'read-settings', 'write-settings', 'identify'], {
    read: 'send.w90Read',
    'set-output': 'send.w90Output',
    'set-outputs': 'send.w90Outputs',
  }),
  channel: {
    kind: integerIn(0, CHANNEL_COUNT - 1),
    fromMessage: true,
    actions: ['set-output'],
    icon: 'dot-circle-o',
    choices: upTo(CHANNEL_COUNT),
  },
  ...POLLING,
  values: { ...DEVICE_VALUES, actions: ['write-settings'] },
  ...MESSAGES,
} satisfies Settings;

export const W90_NODE = { title: 'W90', protocols: ['modbus-tcp', 'w90-socket'], settings };
