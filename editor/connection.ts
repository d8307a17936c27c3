// A node's connection, as its dialog sees it.
import type { Values } from '../lib/settings';
import { isVariable } from '../lib/values';
import { FACTORY_GATEWAY } from '../settings/common';
import { protocolIn } from '../settings/serial';
import { get } from './api';
import { configNode, settingsOf } from './red';
import type { Choice } from './setting';
import { t } from './text';

const BAUD_RATES = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];

/** The protocol of a node's connection; undefined where only the runtime can know. */
export function protocolOf(values: Values): string | undefined {
  const connection = configNode(values.connection);
  return !connection || isVariable(connection.protocol) ? undefined : protocolIn(connection) || undefined;
}

/** A node's connection as the admin routes take it, deployed or not. */
export function connectionOf(values: Values): Values {
  const connection = configNode(values.connection);
  if (!connection) throw new Error(t('tool.noConnection'));
  return settingsOf(connection);
}

async function serialPorts(): Promise<Choice[]> {
  const { installed, ports } = await get<{ installed: boolean; ports: { path: string; label: string }[] }>(
    'serial-ports',
  );
  if (!installed) throw new Error(t('request.noSerialport'));
  return ports.map(({ path, label }) => ({ value: path, label: label ? `${path} (${label})` : path }));
}

const factoryMs = (value: number) => (): Choice[] => [{ value, label: t('common.factoryMs', { value }) }];

/** For `extend`. */
export const SERIAL_OFFERS = {
  path: { offers: serialPorts },
  baudRate: { offers: (): Choice[] => BAUD_RATES.map((value) => ({ value, label: String(value) })) },
};

export const GATEWAY_OFFERS = {
  slaveTimeoutMs: { offers: factoryMs(FACTORY_GATEWAY.slaveTimeoutMs) },
  readCacheMs: { offers: factoryMs(FACTORY_GATEWAY.readCacheMs) },
};
