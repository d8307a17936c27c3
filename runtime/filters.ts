// Decide which points of a reading are sent on: for `onChange`, and for `edges`.
import type { Output } from './behaviour';
import { joinPath, type Point } from './points';

export interface Filter {
  /** The points to send, or undefined to send nothing. It notes them as sent. */
  pick(unit: number, output: Output, points: readonly Point[]): readonly Point[] | undefined;
  /** The unit's next reading counts as its first. */
  forget(unit: number): void;
}

export interface ChangeRules {
  readonly deadbandOf: (path: string) => number;
  /** 0 is never. */
  readonly repeatMs: number;
  /** One message holds all the points, so when one is sent, all are. */
  readonly together: boolean;
}

interface Sent {
  readonly state: string | undefined;
  readonly at: number;
  readonly points: Map<string, { readonly value: unknown; readonly at: number }>;
}

/** So that 20.2 is 0.1 away from 20.1, which in binary fractions it is not quite. */
const ROUNDING = 1 - 1e-9;

/** A list is kept as text, since a flow may change the one that it was sent. */
const comparable = (value: unknown): unknown => (Array.isArray(value) ? JSON.stringify(value) : value);
const sensorOf = (output: Output): string => (output.type === 'sensor' ? output.sensor.name : '');

export class ChangeFilter implements Filter {
  private readonly units = new Map<number, Map<string, Sent>>();

  constructor(
    private readonly rules: ChangeRules,
    private readonly now: () => number,
  ) {}

  pick(unit: number, output: Output, points: readonly Point[]): readonly Point[] | undefined {
    const before = this.units.get(unit)?.get(sensorOf(output));
    const isAllNew = !before || before.state !== ('state' in output ? output.state : undefined);
    if (isAllNew || (output.type === 'report' && this.isDue(before.at))) return this.note(unit, output, points, points);
    if (output.type === 'report') return undefined;
    const events = output.type === 'push' ? output.events : undefined;
    const changed = points.filter(({ path, value }) => {
      const last = before.points.get(path);
      return !last || events?.includes(path) || this.isDue(last.at) || this.differs(path, last.value, value);
    });
    const lostPoints = output.type !== 'push' && points.length < before.points.size;
    if (changed.length === 0 && !events && !lostPoints) return undefined;
    return this.note(unit, output, points, this.rules.together ? points : changed);
  }

  /** Notes which of a reading's points were sent, and gives them back. */
  note(unit: number, output: Output, points: readonly Point[], sent: readonly Point[]): readonly Point[] {
    const sensors = this.units.get(unit) ?? new Map<string, Sent>();
    const at = this.now();
    const known = sensors.get(sensorOf(output))?.points ?? (new Map() as Sent['points']);
    for (const { path, value } of sent) known.set(path, { value: comparable(value), at });
    if (output.type !== 'push' && known.size > points.length) {
      const paths = new Set(points.map(({ path }) => path));
      for (const path of known.keys()) if (!paths.has(path)) known.delete(path);
    }
    sensors.set(sensorOf(output), { state: 'state' in output ? output.state : undefined, at, points: known });
    this.units.set(unit, sensors);
    return sent;
  }

  forget(unit: number): void {
    this.units.delete(unit);
  }

  private isDue(sentAt: number): boolean {
    return this.rules.repeatMs > 0 && this.now() - sentAt >= this.rules.repeatMs;
  }

  private differs(path: string, last: unknown, value: unknown): boolean {
    if (Object.is(last, comparable(value))) return false;
    if (typeof last !== 'number' || typeof value !== 'number') return true;
    return !(Math.abs(value - last) < this.rules.deadbandOf(path) * ROUNDING);
  }
}

/** Passes the on/off values that have changed since the reading before. */
export class EdgeFilter implements Filter {
  private readonly units = new Map<number, Map<string, boolean>>();

  constructor(private readonly edge: 'rising' | 'falling' | 'both') {}

  pick(unit: number, output: Output, points: readonly Point[]): readonly Point[] {
    const states = this.units.get(unit) ?? new Map<string, boolean>();
    this.units.set(unit, states);
    const origin = output.type === 'block' ? output.start : sensorOf(output);
    return points.filter(({ path, value }) => {
      const key = joinPath(origin, path);
      const before = states.get(key);
      if (typeof value === 'boolean') states.set(key, value);
      else states.delete(key);
      if (before === undefined || typeof value !== 'boolean') return false;
      const isEdge = before !== value || (output.type === 'push' && output.events?.includes(path));
      return isEdge && (this.edge === 'both' || value === (this.edge === 'rising'));
    });
  }

  forget(unit: number): void {
    this.units.delete(unit);
  }
}
