import { anyNumber, onOff } from '../../lib/values';

export type AlarmState = 'normal' | 'high' | 'low' | 'unknown';

export interface Limits {
  readonly above: number | undefined;
  readonly below: number | undefined;
  readonly hysteresis: number;
}

/** So that 0.3 - 0.1 is 0.2, which in binary fractions it is not quite. */
const sum = (first: number, second: number): number =>
  second === 0 ? first : Number((first + second).toPrecision(15));

export function isMissing(value: unknown): boolean {
  return value === undefined || value === null || Number.isNaN(value);
}

/** The state that a value asks for, before any delay. Without limits, any value is normal. */
export function stateOf(value: unknown, limits: Limits, current: AlarmState | undefined): AlarmState {
  const { above, below } = limits;
  if (isMissing(value)) return 'unknown';
  if (above === undefined && below === undefined) return 'normal';

  const analog = typeof value === 'number' || typeof value === 'bigint' ? Number(value) : anyNumber.parse(value);
  const number = analog ?? Number(onOff.parse(value));
  if (Number.isNaN(number)) return 'unknown';
  // With hysteresis, an on/off value could never end its alarm.
  const hysteresis = analog === undefined ? 0 : limits.hysteresis;
  if (above !== undefined && number > sum(above, current === 'high' ? -hysteresis : 0)) return 'high';
  if (below !== undefined && number < sum(below, current === 'low' ? hysteresis : 0)) return 'low';
  return 'normal';
}
