import type { MapField } from '../../registers/field';

export const SENSOR_COUNT = 31;
export const MODEL_REGISTER = 1;
/** Assumed: no document names the 200R's coil. */
export const DEFAULT_RELAY_COIL = 0;
export const RELAY_MODEL = 'iWSN-200R';

export const MODELS = new Map([
  [0x0898, 'iWSN-200U'],
  [0x0002, RELAY_MODEL],
  [0x0003, 'iWSN-200E'],
]);

/** Where each sensor's registers are. */
export interface BlockLayout {
  /** The first address of sensor 1. */
  readonly blockStart: number;
  /** From one sensor's first address to the next's. */
  readonly blockStep: number;
  readonly blockLength: number;
  /** Whether a block of nothing but zeros is an empty slot. */
  readonly zerosAreEmpty: boolean;
}

/** Assumed to hold for every sensor model; the addresses are documented for the iXN-2VB3. */
export const USUAL_LAYOUT: BlockLayout = {
  blockStart: 0x141,
  blockStep: 0x100,
  blockLength: 44,
  zerosAreEmpty: true,
};

export function blockAddress(sensor: number, { blockStart, blockStep } = USUAL_LAYOUT): number {
  return blockStart + blockStep * (sensor - 1);
}

const VIBRATION = ['meanX', 'meanY', 'meanZ', 'rmsX', 'rmsY', 'rmsZ', 'maxX', 'maxY', 'maxZ', 'composite'];

/** iWSN-100X-CLE or 101X-CLE with the iXN-2VB3 vibration probe, as sensor 1. */
export const IXN_2VB3: readonly MapField[] = VIBRATION.map((name, index) => ({
  name,
  table: 'input',
  address: 346 + index,
  type: 'uint16',
  scale: 0.01,
  unit: 'g',
}));
