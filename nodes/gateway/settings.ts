import { mayRun, type Settings } from '../../lib/settings';
import { isBlank, isVariable, numberIn, oneOf, ranges, wordOf } from '../../lib/values';
import { CONNECTION, GATEWAY_TIMES, NAME, SCAN_UNITS, SEARCH, eachWith } from '../../settings/common';
import { MESSAGES, POLLING, SET_POLL, actionSetting } from '../../settings/device-node';

const MOST_PORTS = 32;
const REPORTS = ['status', SET_POLL];

const settings = {
  name: NAME,
  connection: {
    ...CONNECTION,
    // A node that takes its action from messages may be there only to discover.
    required: ({ action }) => !isBlank(action) && !isVariable(action) && wordOf(action) !== 'discover',
    hint: (values) => (mayRun(values, 'discover') ? 'hint.noConnection' : undefined),
  },
  action: actionSetting(['status', 'scan', 'cancel-scan', 'check-ports', 'discover'], {
    status: 'send.status',
    scan: 'send.scanUnits',
    discover: 'find.about',
  }),
  pollMs: { ...POLLING.pollMs, actions: REPORTS },
  onChange: { ...POLLING.onChange, actions: REPORTS, initial: true },
  units: { ...SCAN_UNITS, actions: ['scan'] },
  ports: { kind: ranges(1, 65535, MOST_PORTS), default: '502-504', actions: ['check-ports'], icon: 'sign-in' },
  ...eachWith(SEARCH, { actions: ['discover'] }),
  ...eachWith(
    {
      windowS: { kind: numberIn(1, 3600), default: 60, icon: 'history', suffix: 'suffix.s', hint: 'hint.windowS' },
      ...eachWith(GATEWAY_TIMES, { blank: 'blank.asConnection' }),
    },
    { actions: REPORTS, fold: 'fold.findings' },
  ),
  output: { ...MESSAGES.output, kind: oneOf(['object', 'points']), choices: undefined },
  repeatMs: { ...MESSAGES.repeatMs, actions: REPORTS },
  topic: MESSAGES.topic,
} satisfies Settings;

export const GATEWAY = { title: 'tGW-700', settings };
