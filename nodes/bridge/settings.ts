import type { Settings, Values } from '../../lib/settings';
import { text } from '../../lib/text';
import { anyList, anyText, integerIn, isRecord, oneOf, ranges, type Kind } from '../../lib/values';
import { NAME, eachWith } from '../../settings/common';
import { isSafeTopic } from './topics';

const topicKind: Kind<string> = {
  parse(value) {
    const topic = anyText.parse(value);
    return topic && isSafeTopic(topic) ? topic : undefined;
  },
  expected: text('kind.mqttTopic'),
};

/** One row of `commands`. */
export const TARGET = {
  name: { kind: topicKind, required: true },
  relays: { kind: ranges(0, 255), label: 'bridge.relays', blank: 'bridge.noRelays' },
  accepts: {
    kind: oneOf(['boolean', 'any']),
    default: 'boolean',
    label: 'bridge.accepts',
    choiceLabel: (choice) => `accepts.${choice}`,
  },
} satisfies Settings;

export function targetRows(commands: unknown): Values[] {
  return (anyList.parse(commands) ?? []).map((row) => (isRecord(row) ? row : { name: row }));
}

export const SETTINGS = {
  name: NAME,
  broker: { kind: anyText, configType: 'mqtt-broker', required: true, icon: 'globe', hint: 'bridge.brokerHint' },
  site: { kind: topicKind, required: true, icon: 'industry', hint: 'bridge.siteHint' },
  commands: { kind: anyList, initial: [], label: 'bridge.commands' },
  ...eachWith(
    {
      bufferLimit: { kind: integerIn(0, 100_000), default: 10_000, icon: 'database', hint: 'bridge.bufferHint' },
      maxAgeMs: { kind: integerIn(100, 3_600_000), default: 10_000, icon: 'history', suffix: 'suffix.ms' },
      maxLeadMs: {
        kind: integerIn(0, 60_000),
        default: 2000,
        icon: 'clock-o',
        suffix: 'suffix.ms',
        hint: 'bridge.leadHint',
      },
    },
    { fold: 'bridge.limits' },
  ),
} satisfies Settings;
