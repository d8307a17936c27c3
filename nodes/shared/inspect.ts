import type { Inspected, Output } from './kind';
import { pointsOf } from './points';

export function registersInHex(registers: Buffer, first: number, count: number): string {
  const digits = registers.toString('hex', 2 * first, 2 * (first + count));
  return digits.toUpperCase().replace(/.{4}(?!$)/g, '$& ');
}

export function inspectPoints(output: Pick<Output, 'payload' | 'sparse'>): Inspected[] {
  return pointsOf(output).map(({ path, value }) => ({ name: path, value }));
}
