import type { Device } from './device';
import { Generic, Meter } from './generic';
import { Concentrator } from './iwsn';
import { W509 } from './si-w509';
import { W90Module } from './w90';

type Make = (unit: number, sensors: readonly number[]) => Device;

export const MODELS = {
  'iWSN-200U': (unit, sensors) => new Concentrator(unit, 'iWSN-200U', sensors),
  'iWSN-200R': (unit, sensors) => new Concentrator(unit, 'iWSN-200R', sensors),
  'iWSN-200E': (unit, sensors) => new Concentrator(unit, 'iWSN-200E', sensors),
  'SI-W509': (unit) => new W509(unit),
  W90: (unit) => new W90Module(unit),
  meter: (unit) => new Meter(unit),
  modbus: (unit) => new Generic(unit),
} satisfies Record<string, Make>;

export type Model = keyof typeof MODELS;
