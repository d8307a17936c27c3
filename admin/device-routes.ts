// What the dialogs ask of devices. Nothing here writes to one.
import { readdir } from 'node:fs/promises';
import type { Bus } from '../lib/bus/bus';
import { systemClock, within } from '../lib/clock';
import { MODBUS_PROTOCOLS, requireProtocol } from '../lib/devices/device';
import { discover } from '../lib/diagnostics/discovery';
import { probeUnit } from '../lib/diagnostics/scan';
import { Iwsn } from '../lib/devices/iwsn/driver';
import { readSettings } from '../lib/devices/si-w509/settings';
import { W509Wire } from '../lib/devices/si-w509/wire';
import { W90 } from '../lib/devices/w90/driver';
import { badConfig, badInput, IoError } from '../lib/errors';
import { nameOf } from '../lib/link/endpoint';
import { loadSerialPort, portIdentity } from '../lib/link/serial';
import { parseMap } from '../lib/registers/map';
import { quote, text } from '../lib/text';
import { fromInput } from '../lib/parse';
import { isRecord, oneOf } from '../lib/values';
import { searchOf } from '../nodes/gateway/runtime';
import { sensorIdKind } from '../nodes/iwsn/sensors';
import { NODE_KINDS } from '../nodes/device-nodes';
import { DEFAULT_UNIT, unitKind } from '../runtime/flow-node';
import { dialogSettings, withClient } from './borrow';
import type { Asked, Route } from './http';

const BY_ID = '/dev/serial/by-id';
const OPEN_LIMIT_MS = 4000;

function unitIn(source: unknown): number {
  return dialogSettings({ unit: isRecord(source) ? source.unit : undefined }).get('unit', unitKind, DEFAULT_UNIT);
}

/** By-id names first: they survive replugging, where ttyUSB numbers may swap. */
async function serialPorts(): Promise<unknown> {
  const stable = (await readdir(BY_ID).catch(() => [])).map((name) => `${BY_ID}/${name}`);
  const Port = await loadSerialPort();
  // Listing fails where there is no udevadm, as in many containers.
  const listed = ((await Port?.list().catch(() => undefined)) ?? []) as { path: string; manufacturer?: string }[];
  const covered = new Set(stable.map(portIdentity));
  const others = listed.filter(({ path }) => !covered.has(portIdentity(path)));
  return {
    installed: Port !== undefined,
    ports: [
      ...stable.map((path) => ({ path, label: portIdentity(path) })),
      ...others.map(({ path, manufacturer = '' }) => ({ path, label: manufacturer })),
    ],
  };
}

async function whenOpen(bus: Bus): Promise<void> {
  let listener = (): void => undefined;
  const decided = new Promise<void>((resolve) => {
    listener = () => {
      if (bus.state.is !== 'opening') resolve();
    };
  });
  bus.linkListeners.add(listener);
  listener();
  await within(systemClock, OPEN_LIMIT_MS, decided);
  bus.linkListeners.delete(listener);
  if (bus.state.is === 'open') return;
  const problem = text('error.notConnected', { reason: bus.failures.whyNotOpen(bus.state) });
  throw new IoError('NOT_CONNECTED', text('error.atLink', { link: nameOf(bus.settings.endpoint), problem }));
}

function testConnection({ body }: Asked): Promise<unknown> {
  return withClient(body.connection, async (client, { id }) => {
    await whenOpen(client.bus);
    return { borrowed: id !== undefined, ...(await probeUnit(client, unitIn(body))) };
  });
}

function probeSensor({ body }: Asked): Promise<unknown> {
  const sensor = fromInput('sensor', body.sensor, sensorIdKind);
  return withClient(body.connection, async (client) => {
    requireProtocol(client.bus, 'iWSN', MODBUS_PROTOCOLS);
    await whenOpen(client.bus);
    return { sensor, present: (await new Iwsn(client, unitIn(body)).block(sensor)) !== undefined };
  });
}

/** Builds the node as its dialog has it now, and lets it read once. */
function readNow({ RED, body, language }: Asked): Promise<unknown> {
  const settings = dialogSettings(body.node);
  const kind = NODE_KINDS.find(({ name }) => `remote-io-${name}` === settings.raw.type);
  if (!kind) throw badInput('admin.unknownType', { type: quote(settings.raw.type) });
  return withClient(body.connection, async (client, connection) => {
    const ignore = (): void => undefined;
    const behaviour = kind.create({
      RED,
      settings,
      language,
      node() {
        throw badConfig('admin.notDeployed');
      },
      connection: () => connection,
      client: () => client,
      map() {
        if (!isRecord(body.map)) throw badConfig('node.noConfigNode', { name: 'map' });
        return parseMap(body.map);
      },
      publish: ignore,
      poll: ignore,
      summarise: ignore,
    });
    await whenOpen(client.bus);
    return { rows: (await behaviour.inspect?.(unitIn(settings.raw))) ?? [] };
  });
}

function deviceSettings({ body }: Asked): Promise<unknown> {
  const type = fromInput('type', body.type, oneOf(['remote-io-si-w509', 'remote-io-w90']));
  return withClient(body.connection, async (client) => {
    await whenOpen(client.bus);
    if (type === 'remote-io-w90') return { settings: await new W90(client, unitIn(body)).readSettings() };
    requireProtocol(client.bus, 'SI-W509', MODBUS_PROTOCOLS);
    return { settings: await readSettings(new W509Wire(client, unitIn(body))) };
  });
}

async function findDevices({ body }: Asked): Promise<unknown> {
  // No default here: only a search that names its target is sent.
  if (!body.searchAddress) throw badInput('admin.noSearchAddress');
  return { devices: await discover(searchOf(dialogSettings(body)), systemClock) };
}

export const DEVICE_ROUTES: readonly Route[] = [
  { method: 'get', path: 'serial-ports', permission: 'write', answer: serialPorts },
  { method: 'post', path: 'probe', permission: 'write', answer: testConnection },
  { method: 'post', path: 'probe-sensor', permission: 'write', answer: probeSensor },
  { method: 'post', path: 'read', permission: 'write', answer: readNow },
  { method: 'post', path: 'device-settings', permission: 'write', answer: deviceSettings },
  { method: 'post', path: 'discover', permission: 'write', answer: findDevices },
];
