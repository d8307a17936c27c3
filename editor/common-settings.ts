// Settings that several nodes have.
import { configNode, settingsOf, type Values } from './red';
import { anyText, flag, host, integerIn, isBlank, isVariable, oneOf, textOf, wordOf } from './rules';
import { mayBe, resolve, type Setting, type Settings } from './setting';
import { t, type TextKey } from './text';

export type Action = TextKey extends infer Key ? (Key extends `action.${infer Name}` ? Name : never) : never;

export const MODBUS_PROTOCOLS = ['modbus-tcp', 'modbus-rtu', 'modbus-ascii'] as const;
export const ALL_PROTOCOLS = [...MODBUS_PROTOCOLS, 'w90-socket'] as const;
export const portRule = integerIn(1, 65535);
export const addressRule = integerIn(0, 65535);
export const FACTORY_GATEWAY = { slaveTimeoutMs: 300, readCacheMs: 980 };

export const NAME: Setting = { label: 'label.name', icon: 'tag', rule: anyText };

export const UNIT: Setting = {
  label: 'label.unit',
  icon: 'hashtag',
  rule: integerIn(0, 255),
  fallback: 1,
  fromMessage: true,
};

export const SEARCH = {
  searchAddress: { label: 'label.searchAddress', icon: 'bullhorn', rule: host, fallback: '255.255.255.255' },
  searchPort: { label: 'label.searchPort', icon: 'sign-out', rule: portRule, fallback: 57188 },
  replyPort: { label: 'label.replyPort', icon: 'sign-in', rule: portRule, fallback: 54321 },
} satisfies Settings;

/** One of the two gateway settings that cannot be read from the gateway. */
export function gatewayTime(name: keyof typeof FACTORY_GATEWAY): Setting {
  const value = FACTORY_GATEWAY[name];
  return {
    label: `label.${name}`,
    icon: name === 'readCacheMs' ? 'database' : 'hourglass-half',
    suffix: 'suffix.ms',
    rule: integerIn(0, 65535),
    offers: () => [{ value, label: t('common.factoryMs', { value }) }],
  };
}

export function defaultProtocol({ transport }: Values): string {
  if (isVariable(transport)) return '';
  return wordOf(transport) === 'serial' ? 'modbus-rtu' : 'modbus-tcp';
}

/** The protocol of a node's connection; undefined where only the runtime can know. */
export function protocolOf(values: Values): string | undefined {
  const connection = configNode(values.connection);
  if (!connection || isVariable(connection.protocol)) return undefined;
  return wordOf(connection.protocol) || defaultProtocol(connection) || undefined;
}

/** A node's connection as the admin routes take it, deployed or not. */
export function connectionOf(values: Values): Values {
  const connection = configNode(values.connection);
  if (!connection) throw new Error(t('tool.noConnection'));
  return { ...settingsOf(connection), id: connection.id };
}

/** Whether the node can come to run one of these actions. With a blank action, a message can ask for any. */
export function mayRun(...actions: Action[]): (values: Values) => boolean {
  return ({ action }) => isBlank(action) || mayBe(action, ...actions);
}

export function connectionSetting(protocols: readonly string[]): Setting {
  return {
    label: 'label.connection',
    icon: 'plug',
    configType: 'remote-io-connection',
    rule: anyText,
    required: true,
    check(values) {
      const protocol = protocolOf(values);
      return protocol && !protocols.includes(protocol) ? t('rule.protocol', { list: protocols.join(', ') }) : undefined;
    },
  };
}

/** The first action is the default one, which alone can be polled. `hints` say what to send to an action. */
export function flowSettings(
  actions: readonly [Action, ...Action[]],
  hints: Partial<Record<string, TextKey>>,
): Settings {
  const reads = mayRun(actions[0]);
  return {
    name: NAME,
    action: {
      label: 'label.action',
      icon: 'play',
      rule: oneOf(actions, (action) => t(`action.${action}`)),
      fallback: actions[0],
      fromMessage: true,
      hint: ({ action }) => hints[wordOf(action)],
    },
    pollMs: {
      label: 'label.pollMs',
      icon: 'repeat',
      suffix: 'suffix.poll',
      rule: integerIn(0, 86_400_000),
      fallback: 0,
      applies: reads,
    },
    onChange: { label: 'label.onChange', rule: flag, fallback: false, applies: reads },
    output: {
      label: 'label.output',
      icon: 'sign-out',
      rule: oneOf(['object', 'points'], (output) => t(`output.${output}`)),
      fallback: 'object',
    },
    topic: { label: 'label.topic', icon: 'tasks', rule: anyText, blank: 'blank.topic', hint: 'hint.topic' },
  };
}

/** Such as "W90: Set one output (3)". */
export function actionLabel(device: string, settings: Settings, values: Values): string {
  const { action, channel } = settings;
  const chosen =
    action &&
    resolve(action.rule, values)
      .choices?.()
      .find(({ value }) => value === values.action);
  if (!chosen || chosen.value === action.fallback) return device;
  const target = channel?.applies?.(values) && !isBlank(values.channel) ? ` (${textOf(values.channel)})` : '';
  return t('common.named', { name: device, text: chosen.label + target });
}
