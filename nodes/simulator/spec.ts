import { badConfig } from '../../lib/errors';
import { parseSettings } from '../../lib/parse-settings';
import type { Values } from '../../lib/settings';
import type { DeviceSpec, SimulationSpec } from '../../simulator/simulation';
import { DEVICE_ON_LINE, SETTINGS, deviceRows } from './settings';

function devicesOf(values: Values, hasLines: boolean): DeviceSpec[] {
  const rows = deviceRows(values);
  const devices: DeviceSpec[] = [];
  for (const row of rows.length > 0 ? rows : [{}]) {
    const device = parseSettings(DEVICE_ON_LINE, hasLines ? row : { ...row, line: 1 }, 'devices.');
    const { unit, line } = device;
    if (devices.some((other) => other.unit === unit && other.line === line))
      throw badConfig('simulator.sameUnit', { unit });
    devices.push(device);
  }
  return devices;
}

export function specOf(values: Values): SimulationSpec {
  const settings = parseSettings(SETTINGS, values);
  const { gateway, protocol, transport, port, animate, searchPort, replyPort } = settings;
  const search = searchPort ? { port: searchPort, replyPort } : undefined;
  const spec = { devices: devicesOf(values, gateway), protocol, transport, port, animate, search };
  if (!gateway) return spec;
  const { slaveTimeoutMs, readCacheMs, protocolException, idleCloseS, clientLimit } = settings;
  return { ...spec, gateway: { slaveTimeoutMs, readCacheMs, protocolException }, rules: { idleCloseS, clientLimit } };
}
