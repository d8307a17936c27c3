// What every node that uses a connection declares.
import { mayRun, type Parsed, type Setting, type Settings, type Values } from '../lib/settings';
import { text } from '../lib/text';
import {
  anyText,
  integerIn,
  isBlank,
  isRecord,
  numberIn,
  onOff,
  oneOf,
  ranges,
  textOf,
  wordOf,
  type Kind,
} from '../lib/values';
import type { EditorKey } from '../locales/keys';
import { CONNECTION, NAME, UNIT, eachWith, unitKind } from './common';

type Action = EditorKey extends infer Key ? (Key extends `action.${infer Name}` ? Name : never) : never;

/** Every such node has this action too. A node that is set to it polls, and its messages set the period. */
export const SET_POLL = 'set-poll';

export const pollKind = integerIn(0, 86_400_000);
const READ_ONLY_ACTION = /^(?:read|identify$|scan$|set-poll$)/;

export function onlyReads(action: string): boolean {
  return READ_ONLY_ACTION.test(action);
}

function isWriter({ action }: Values): boolean {
  return /^[\w-]+$/.test(wordOf(action)) && !onlyReads(wordOf(action));
}

const unitList = ranges(1, 255);
const unitsKind: Kind<number | number[]> = {
  parse: (value) => unitKind.parse(value) ?? unitList.parse(value),
  expected: text('kind.units', { one: unitKind.expected }),
  control: 'number',
};

/** One unit id, or a list such as "1-5,9" for a node that may read. */
const UNITS = {
  ...UNIT,
  kind: (values): Kind<number | number[]> => (isWriter(values) ? unitKind : unitsKind),
  fromMessage: true,
  hint: (values) => (isWriter(values) ? undefined : 'hint.unitList'),
} satisfies Setting;

/** The first action is the default, and the one that a poll runs. `hints` say what to send to an action. */
export function actionSetting<const A extends Action>(
  actions: readonly [A, ...A[]],
  hints: Partial<Record<A, EditorKey>>,
): Omit<Setting, 'kind'> & { kind: Kind<A | typeof SET_POLL>; default: A; fromMessage: true } {
  const allHints: Partial<Record<string, EditorKey>> = { ...hints, [SET_POLL]: 'send.setPoll' };
  return {
    kind: oneOf([...actions, SET_POLL]),
    default: actions[0],
    // A new node has its action filled in, so that a stray msg.action cannot move a relay.
    initial: actions[0],
    fromMessage: true,
    icon: 'play',
    choiceLabel: (action) => `action.${action}`,
    hint: ({ action }) => allHints[wordOf(action)],
    startsSection: true,
  };
}

export const HEAD = { name: NAME, connection: CONNECTION, unit: UNITS } satisfies Settings;

/** The actions under which a node reads by itself. */
export const READS = ['read', SET_POLL] as const;

export const POLLING = {
  pollMs: { kind: pollKind, default: 0, initial: 1000, actions: READS, icon: 'repeat', suffix: 'suffix.poll' },
  onChange: { kind: onOff, default: false, actions: READS, applies: ({ output }) => wordOf(output) !== 'edges' },
} satisfies Settings;

const namesKind: Kind<ReadonlyMap<string, string>> = {
  parse(value) {
    if (!isRecord(value)) return undefined;
    const names = Object.entries(value).map(([path, name]) => [path, textOf(name)] as const);
    const filled = names.filter(([, name]) => name !== '');
    // Two points with one topic could not be told apart.
    return new Set(filled.map(([, name]) => name)).size === filled.length ? new Map(filled) : undefined;
  },
  expected: text('kind.names'),
  control: 'none',
};

const filtersChanges = ({ onChange, output }: Values): boolean =>
  onOff.parse(onChange) !== false && textOf(onChange) !== '' && wordOf(output) !== 'edges';

export const MESSAGES = eachWith(
  {
    output: {
      kind: oneOf(['object', 'points', 'edges']),
      default: 'object',
      icon: 'sign-out',
      choices: (values) => (mayRun(values, ...READS) ? ['object', 'points', 'edges'] : ['object', 'points']),
      choiceLabel: (output) => `output.${output}`,
      hint: ({ output }) => (wordOf(output) === 'edges' ? 'hint.edges' : undefined),
    },
    edge: {
      kind: oneOf(['both', 'rising', 'falling']),
      default: 'both',
      actions: READS,
      applies: ({ output }) => !['', 'object', 'points'].includes(wordOf(output)),
      icon: 'level-up',
      choiceLabel: (edge) => `edge.${edge}`,
    },
    deadband: {
      kind: numberIn(0, 1e15),
      default: 0,
      actions: READS,
      applies: filtersChanges,
      icon: 'arrows-v',
      hint: 'hint.deadband',
    },
    repeatMs: {
      kind: pollKind,
      default: 0,
      actions: READS,
      applies: filtersChanges,
      icon: 'history',
      suffix: 'suffix.repeat',
    },
    topic: { kind: anyText, icon: 'tasks', blank: 'blank.topic', hint: 'hint.topic' },
    names: { kind: namesKind, initial: {}, actions: READS },
    availability: { kind: onOff, default: false, hint: 'hint.availability' },
  },
  { fold: 'fold.output' },
);

/** What the shared runtime reads. A node about a whole bus has no unit, and only some of the message settings. */
export type SharedSettings = Parsed<typeof POLLING & Pick<typeof MESSAGES, 'output' | 'topic' | 'repeatMs'>> &
  Partial<Parsed<typeof HEAD & typeof MESSAGES>> & {
    readonly action: (message: Values) => string;
    readonly topicPerSensor?: boolean;
  };

/** The dialog's form for an action that writes a device's own settings. */
export const DEVICE_VALUES = {
  kind: { parse: (value) => (isRecord(value) ? value : undefined), expected: text('kind.record'), control: 'none' },
  lenient: true,
  initial: {},
} satisfies Setting<Values>;

/** The form belongs to the action that the node is set to, so a message cannot turn it to another use. */
export function formOrPayload({ action, values }: Values, message: Values): unknown {
  return !isBlank(action) && isRecord(values) && Object.keys(values).length > 0 ? values : message.payload;
}

/** A type of device node, for both the runtime and the editor. */
export interface Declaration<D extends Settings = Settings> {
  /** The device's name, for labels and errors. */
  readonly title: string;
  /** What its connection must speak. Without them the node is about a whole bus, and may do without a connection. */
  readonly protocols?: readonly string[];
  readonly settings: D;
}
