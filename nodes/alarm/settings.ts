import type { Settings, Values } from '../../lib/settings';
import { text } from '../../lib/text';
import { anyNumber, anyText, integerIn, isBlank, numberIn, numberOf, type Kind } from '../../lib/values';
import { NAME } from '../../settings/common';

const STEP = /\.([^\s.[\]"']+)|\[(\d+)\]|\["([^"]+)"\]|\['([^']+)'\]/gy;

/** A path into a message as Node-RED writes it, such as `payload.inputs[3]` or `msg.payload["Line 1"]`. */
const propertyKind: Kind<string[]> = {
  parse(value) {
    const path = `.${anyText.parse(value)?.replace(/^msg\./, '') ?? ''}`;
    const steps = [...path.matchAll(STEP)];
    return steps.map(([step]) => step).join('') === path ? steps.map((step) => step.slice(1).join('')) : undefined;
  },
  expected: text('kind.messageProperty'),
};

const timeKind = integerIn(0, 30 * 86_400_000);

const LIMIT = { kind: anyNumber, blank: 'alarm.noLimit' } as const;
const hasLimit = ({ above, below }: Values): boolean => !isBlank(above) || !isBlank(below);

export const SETTINGS = {
  name: NAME,
  property: { kind: propertyKind, default: 'payload', icon: 'ellipsis-h', hint: 'alarm.propertyHint' },
  above: { ...LIMIT, icon: 'arrow-up', startsSection: true },
  below: {
    ...LIMIT,
    icon: 'arrow-down',
    check: ({ above, below }) => (numberOf(below) > numberOf(above) ? text('rule.limitsCrossed') : undefined),
  },
  hysteresis: {
    default: 0,
    applies: hasLimit,
    kind: numberIn(0, 1e15),
    icon: 'arrows-v',
    hint: 'alarm.hysteresisHint',
    check: ({ above, below, hysteresis }) =>
      numberOf(hysteresis) > numberOf(above) - numberOf(below) ? text('rule.hysteresisTooWide') : undefined,
  },
  delayMs: {
    default: 0,
    applies: hasLimit,
    kind: timeKind,
    label: 'alarm.delay',
    icon: 'hourglass-half',
    suffix: 'suffix.ms',
    hint: 'alarm.delayHint',
  },
  staleMs: {
    kind: timeKind,
    default: 0,
    initial: 10_000,
    label: 'alarm.stale',
    icon: 'clock-o',
    suffix: 'alarm.staleSuffix',
    hint: 'alarm.staleHint',
    startsSection: true,
  },
} satisfies Settings;
