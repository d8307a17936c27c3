import type { Field } from '../../registers/field';

export const SENSOR_COUNT = 31;
export const BLOCK_REGISTERS = 44;
export const MODEL_REGISTER = 1;
/** Assumed: no document names the 200R's coil. */
export const DEFAULT_RELAY_COIL = 0;
export const RELAY_MODEL = 'iWSN-200R';

export const MODELS = new Map([
  [0x0898, 'iWSN-200U'],
  [0x0002, RELAY_MODEL],
  [0x0003, 'iWSN-200E'],
]);

/** Assumed to hold for every sensor model; it is documented for the iXN-2VB3. */
export function blockAddress(sensor: number): number {
  return 256 * sensor + 0x41;
}

const VIBRATION = ['meanX', 'meanY', 'meanZ', 'rmsX', 'rmsY', 'rmsZ', 'maxX', 'maxY', 'maxZ', 'composite'];

/** iWSN-100X-CLE or 101X-CLE with the iXN-2VB3 vibration probe, as sensor 1. */
export const IXN_2VB3: readonly Field[] = VIBRATION.map((name, index) => ({
  name,
  table: 'input',
  address: 346 + index,
  type: 'uint16',
  scale: 0.01,
  unit: 'g',
}));
