import { CHANNEL_COUNT } from '../../lib/devices/w90/protocol';
import type { Settings } from '../../lib/settings';
import { integerIn, isBlank, upTo } from '../../lib/values';
import { DEVICE_VALUES, HEAD, MESSAGES, POLLING, actionSetting } from '../../settings/device-node';
import { PULSE, outputSettings, type Switching } from '../../settings/outputs';

export const SWITCHING: Switching = { setAction: 'set-output', namesOutput: ({ channel }) => !isBlank(channel) };

const settings = {
  ...HEAD,
  action: actionSetting(['read', 'set-output', PULSE, 'set-outputs', 'read-settings', 'write-settings', 'identify'], {
    read: 'send.w90Read',
    'set-output': 'send.w90Output',
    pulse: 'send.pulse',
    'set-outputs': 'send.w90Outputs',
  }),
  channel: {
    kind: integerIn(0, CHANNEL_COUNT - 1),
    fromMessage: true,
    actions: ['set-output', PULSE],
    icon: 'dot-circle-o',
    choices: upTo(CHANNEL_COUNT),
    choiceLabel: (channel) => `DO${channel}`,
  },
  ...outputSettings(SWITCHING),
  ...POLLING,
  values: { ...DEVICE_VALUES, actions: ['write-settings'] },
  ...MESSAGES,
} satisfies Settings;

export const W90_NODE = { title: 'W90', protocols: ['modbus-tcp', 'w90-socket'], settings };
