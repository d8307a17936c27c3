// Settings that several nodes have.
import type { Setting, Settings } from '../lib/settings';
import { anyText, hostName, integerIn, ranges } from '../lib/values';

export const MODBUS_PROTOCOLS = ['modbus-tcp', 'modbus-rtu', 'modbus-ascii'] as const;
export const SERIAL_PROTOCOLS = ['modbus-rtu', 'modbus-ascii'] as const;
export const ALL_PROTOCOLS = [...MODBUS_PROTOCOLS, 'w90-socket'] as const;
export const FACTORY_GATEWAY = { slaveTimeoutMs: 300, readCacheMs: 980 };

export const portKind = integerIn(1, 65535);
export const unitKind = integerIn(0, 255);
export const addressKind = integerIn(0, 65535);

export const NAME = { kind: anyText, lenient: true, icon: 'tag' } satisfies Setting;
export const UNIT = { kind: unitKind, default: 1, icon: 'hashtag' } satisfies Setting;
export const MAP = { kind: anyText, configType: 'remote-io-map', icon: 'table' } satisfies Setting;

export const SCAN_UNITS = { kind: ranges(1, 255), default: '1-31', icon: 'hashtag' } satisfies Setting;

export const CONNECTION = {
  kind: anyText,
  configType: 'remote-io-connection',
  required: true,
  icon: 'plug',
} satisfies Setting;

/** ICP DAS's UDP search. */
export const SEARCH = {
  searchAddress: { kind: hostName, default: '255.255.255.255', icon: 'bullhorn' },
  searchPort: { kind: portKind, default: 57188, icon: 'sign-out' },
  replyPort: { kind: portKind, default: 54321, icon: 'sign-in' },
  searchMs: { kind: integerIn(10, 10_000), default: 2000, icon: 'clock-o', suffix: 'suffix.ms' },
} satisfies Settings;

/** The two settings of a gateway that cannot be read from it. */
export const GATEWAY_TIMES = {
  slaveTimeoutMs: { kind: integerIn(0, 65535), icon: 'hourglass-half', suffix: 'suffix.ms' },
  readCacheMs: { kind: integerIn(0, 65535), icon: 'database', suffix: 'suffix.ms' },
} satisfies Settings;

/** The same settings, each with something more in common, such as a fold. */
export function eachWith<D extends Settings, const More extends Partial<Setting>>(
  settings: D,
  more: More,
): { [Name in keyof D]: D[Name] & More } {
  const entries = Object.entries(settings).map(([name, setting]) => [name, { ...setting, ...more }]);
  return Object.fromEntries(entries) as { [Name in keyof D]: D[Name] & More };
}
