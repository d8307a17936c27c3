import { badConfig } from '../../lib/errors';
import { fromSetting } from '../../lib/parse';
import { integerIn, isRecord, numberIn, onOff, oneOf, ranges, type Kinds } from '../../lib/values';
import { MODELS, type Model } from '../../simulator/devices/models';
import { FACTORY_SETTINGS, type GatewaySettings } from '../../simulator/gateway';
import { FACTORY_RULES, GATEWAY_LINES, type DeviceSpec, type SimulationSpec } from '../../simulator/simulation';
import type { SocketRules } from '../../simulator/sockets';
import { gatewayTimeKind, portKind } from '../connection/settings';
import type { Settings } from '../../runtime/settings';

const DEFAULT_PORT = 5020;

export const GATEWAY_KINDS: Kinds<GatewaySettings & SocketRules> = {
  slaveTimeoutMs: gatewayTimeKind,
  readCacheMs: gatewayTimeKind,
  queueLimit: integerIn(0, 1000),
  highestUnit: integerIn(1, 254),
  serialProtocol: oneOf(['modbus-rtu', 'modbus-ascii']),
  protocolException: onOff,
  crcException: integerIn(0, 2),
  timeoutException: onOff,
  busyException: onOff,
  idleCloseS: numberIn(0, 65535),
  clientLimit: integerIn(0, 1000),
};

function devicesOf(setting: unknown, hasLines: boolean): DeviceSpec[] {
  const entries: unknown[] = Array.isArray(setting) && setting.length > 0 ? setting : [{}];
  const devices: DeviceSpec[] = [];
  for (const entry of entries) {
    const source = isRecord(entry) ? entry : {};
    const device = {
      model: fromSetting('devices.model', source.model, oneOf(Object.keys(MODELS) as Model[]), 'iWSN-200R'),
      unit: fromSetting('devices.unit', source.unit, integerIn(0, 255), 1),
      line: hasLines ? fromSetting('devices.line', source.line, integerIn(1, GATEWAY_LINES), 1) : 1,
      sensors: fromSetting('devices.sensors', source.sensors, ranges(1, 31), [1, 2, 3]),
    };
    const { unit, line } = device;
    if (devices.some((other) => other.unit === unit && other.line === line))
      throw badConfig('simulator.sameUnit', { unit });
    devices.push(device);
  }
  return devices;
}

export function specOf(settings: Settings): SimulationSpec {
  const isGateway = settings.get('gateway', onOff, false);
  const protocols = isGateway
    ? (['modbus-rtu', 'modbus-ascii'] as const)
    : (['modbus-tcp', 'modbus-rtu', 'modbus-ascii', 'w90-socket'] as const);
  const protocol = settings.get('protocol', oneOf(protocols), protocols[0]);
  const devices = devicesOf(settings.raw.devices, isGateway);
  if (protocol === 'w90-socket' && (devices.length > 1 || devices[0]?.model !== 'W90')) {
    throw badConfig('simulator.needsOneW90');
  }
  const searchPort = settings.optional('searchPort', portKind);
  const spec: SimulationSpec = {
    devices,
    protocol,
    transport: settings.get('transport', oneOf(['tcp', 'udp', 'tcp-client']), 'tcp'),
    port: settings.get('port', integerIn(1, 65535 - GATEWAY_LINES), DEFAULT_PORT),
    animate: settings.get('animate', onOff, true),
    search: searchPort ? { port: searchPort, replyPort: settings.get('replyPort', portKind, 54321) } : undefined,
  };
  if (!isGateway) return spec;
  const factory = { ...FACTORY_SETTINGS, ...FACTORY_RULES };
  const number = (name: 'slaveTimeoutMs' | 'readCacheMs' | keyof SocketRules): number =>
    settings.get(name, GATEWAY_KINDS[name], factory[name]);
  return {
    ...spec,
    gateway: {
      slaveTimeoutMs: number('slaveTimeoutMs'),
      readCacheMs: number('readCacheMs'),
      protocolException: settings.get('protocolException', onOff, factory.protocolException),
    },
    rules: { idleCloseS: number('idleCloseS'), clientLimit: number('clientLimit') },
  };
}
