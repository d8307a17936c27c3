import type { BusSettings } from '../../lib/bus/request';
import { badConfig } from '../../lib/errors';
import { PROTOCOLS, type ProtocolName } from '../../lib/framing/protocols';
import type { Endpoint } from '../../lib/link/endpoint';
import { text } from '../../lib/text';
import { anyText, integerIn, numberIn, onOff, oneOf, type Kind } from '../../lib/values';
import type { Settings } from '../../runtime/settings';

const HOUR_MS = 3_600_000;

export const portKind = integerIn(1, 65535);
export const gatewayTimeKind = integerIn(0, 65535);
export const hostKind: Kind<string> = {
  parse: (value) =>
    /^(?:[\w.-]{1,253}|[\da-f.]*:[\da-f.]*:[\da-f:.]*(?:%\w+)?)$/i.exec(anyText.parse(value) ?? '')?.[0],
  expected: text('kind.host'),
};

function endpointOf(settings: Settings): Endpoint {
  const transport = settings.get('transport', oneOf(['serial', 'tcp', 'udp', 'tcp-listen']), 'tcp');
  if (transport === 'serial') {
    return {
      transport,
      path: settings.get('path', anyText),
      baudRate: settings.get('baudRate', integerIn(50, 4_000_000), 115200),
      dataBits: settings.get('dataBits', oneOf([7, 8]), 8),
      parity: settings.get('parity', oneOf(['none', 'even', 'odd']), 'none'),
      stopBits: settings.get('stopBits', oneOf([1, 2]), 1),
    };
  }
  const address = { host: settings.get('host', hostKind), port: settings.get('port', portKind, 502) };
  if (transport !== 'udp') return { transport, ...address };
  return { transport, ...address, localPort: settings.get('localPort', integerIn(0, 65535), 0) };
}

export function busSettingsOf(settings: Settings): BusSettings {
  const endpoint = endpointOf(settings);
  const onSerial = endpoint.transport === 'serial';
  const names = (Object.keys(PROTOCOLS) as ProtocolName[]).filter((name) => !onSerial || PROTOCOLS[name].serial);
  const protocol = settings.get('protocol', oneOf(names), onSerial ? 'modbus-rtu' : 'modbus-tcp');
  if (onSerial && protocol === 'modbus-rtu' && endpoint.dataBits !== 8) throw badConfig('connection.rtuNeedsEight');
  return {
    endpoint,
    protocol,
    echo: PROTOCOLS[protocol].serial && settings.get('echo', onOff, false),
    timeoutMs: settings.get('timeoutMs', integerIn(1, HOUR_MS), 1000),
    retries: settings.get('retries', integerIn(0, 10), 1),
    gapMs: settings.get('gapMs', integerIn(0, HOUR_MS), 0),
    settleMs: settings.get('settleMs', integerIn(0, HOUR_MS), 0),
    queueLimit: settings.get('queueLimit', integerIn(1, 100_000), 1000),
    expireMs: settings.get('expireMs', integerIn(1, HOUR_MS), 3000),
    keepAliveS: settings.get('keepAliveS', numberIn(0, 86_400), 60),
    slaveTimeoutMs: settings.optional('slaveTimeoutMs', gatewayTimeKind),
    readCacheMs: settings.optional('readCacheMs', gatewayTimeKind),
  };
}
