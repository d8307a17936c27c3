// The settings for pulses and safe states, for every node that can switch an output.
import { type Parsed, type Setting, type Settings, type Values } from '../lib/settings';
import { text } from '../lib/text';
import { integerIn, isBlank, isVariable, numberOf, onOff, type Kind } from '../lib/values';
import { unitKind } from './common';

const DAY_MS = 86_400_000;

export const PULSE = 'pulse';
/** For settings that undo an assumption about a device. */
export const IF_DEVICE_DIFFERS = { fold: 'fold.assumed' } as const;

/** How a type of node switches one output. */
export interface Switching {
  /** The action that sets one output. */
  readonly setAction: string;
  /** Whether the node's own settings name the output, so that no message has to. */
  readonly namesOutput: (values: Values) => boolean;
  /** False where the settings rule out an on/off output, such as a write to a register. */
  readonly canSwitch?: (values: Values) => boolean;
}

type Declared = Omit<Setting, 'kind'>;
type OutputSettings = {
  readonly pulseMs: Declared & { kind: Kind<number>; fromMessage: true };
  readonly safeState: Declared & { kind: Kind<boolean> };
  readonly holdMs: Declared & { kind: Kind<number> };
};

export type ParsedOutputSettings = Parsed<OutputSettings>;

export function isOneOutput({ namesOutput }: Switching, values: Values): boolean {
  const { unit } = values;
  return namesOutput(values) && (isBlank(unit) || isVariable(unit) || unitKind.parse(unit) !== undefined);
}

export function outputSettings(switching: Switching): OutputSettings {
  const actions = [switching.setAction, PULSE];
  const hasSafeState = ({ safeState }: Values): boolean => !isBlank(safeState);
  const hasHold = ({ holdMs }: Values): boolean => !isBlank(holdMs) && numberOf(holdMs) !== 0;
  return {
    pulseMs: {
      kind: integerIn(1, DAY_MS),
      initial: 1000,
      fromMessage: true,
      actions: [PULSE],
      icon: 'clock-o',
      suffix: 'suffix.ms',
    },
    // A setting that is filled in stays in view, so that it is never ignored in silence.
    safeState: {
      kind: onOff,
      actions,
      applies: (values) => hasSafeState(values) || (switching.canSwitch?.(values) ?? true),
      check: (values) =>
        hasSafeState(values) && !isOneOutput(switching, values) ? text('rule.safeStateNeedsOutput') : undefined,
      icon: 'power-off',
      blank: 'blank.safeState',
      choices: ['off', 'on'],
      choiceLabel: (state) => (state === 'on' ? 'common.on' : 'common.off'),
      hint: (values) => (hasSafeState(values) ? 'hint.safeState' : 'hint.noSafeState'),
    },
    holdMs: {
      kind: integerIn(0, DAY_MS),
      actions,
      applies: (values) => hasSafeState(values) || hasHold(values),
      check: (values) => (hasHold(values) && !hasSafeState(values) ? text('rule.holdNeedsSafeState') : undefined),
      icon: 'hourglass-end',
      suffix: 'suffix.ms',
      blank: 'blank.holdMs',
      hint: 'hint.holdMs',
    },
  } satisfies Settings;
}
