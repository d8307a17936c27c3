import type { Inspected } from '../lib/inspected';
import type { Codec } from '../lib/registers/codec';
import { pointsOf } from './points';

export function registersInHex(registers: Buffer, first: number, count: number): string {
  const digits = registers.toString('hex', 2 * first, 2 * (first + count));
  return digits.toUpperCase().replace(/.{4}(?!$)/g, '$& ');
}

/** `first` is the address at which the registers start. */
export function inspectField(codec: Codec, registers: Buffer, first: number): Inspected {
  const { name, address, unit } = codec.field;
  const words = codec.registerBytes / 2;
  const raw = registersInHex(registers, (address - first) * words, codec.width * words);
  return { name, address, unit, raw, value: codec.valueIn(registers, first) };
}

export function inspectPoints(payload: unknown): Inspected[] {
  return pointsOf(payload, { lists: 'channels' }).map(({ path, value }) => ({ name: path, value }));
}
