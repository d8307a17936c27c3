import type { Settings, Values } from '../../lib/settings';
import { text } from '../../lib/text';
import { anyText, integerIn, isBlank, onOff, ranges } from '../../lib/values';
import { CONNECTION, MAP, NAME } from '../../settings/common';

export const isProxy = ({ map, connection }: Values): boolean => isBlank(map) && !isBlank(connection);

export const SETTINGS = {
  name: NAME,
  listener: { kind: anyText, configType: 'remote-io-listener', required: true, icon: 'sign-in' },
  unit: { kind: ranges(0, 255), default: 1, label: 'label.units', icon: 'hashtag', hint: 'server.unitHint' },
  map: {
    ...MAP,
    applies: (values) => !isProxy(values),
    check: ({ map, connection }) => (isBlank(map) === isBlank(connection) ? text('rule.mapOrConnection') : undefined),
    startsSection: true,
  },
  connection: {
    ...CONNECTION,
    required: false,
    applies: ({ map, connection }) => isBlank(map) || !isBlank(connection),
    hint: 'server.connectionHint',
  },
  staleMs: {
    kind: integerIn(0, 2 ** 31 - 1),
    applies: ({ map }) => !isBlank(map),
    label: 'label.staleAfterS',
    icon: 'clock-o',
    suffix: 'suffix.ms',
    blank: 'server.never',
    hint: 'server.staleHint',
  },
  writable: { kind: onOff, default: false },
} satisfies Settings;
