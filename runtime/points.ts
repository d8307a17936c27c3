import type { Output } from './kind';

export interface Point {
  /** Such as `inputs/3`; empty when the payload is a plain value. */
  readonly path: string;
  readonly value: unknown;
}

export function joinPath(...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join('/');
}

export function pointsOf({ payload, sparse }: Pick<Output, 'payload' | 'sparse'>): Point[] {
  const points: Point[] = [];
  const visit = (value: unknown, path: string): void => {
    if (typeof value !== 'object' || value === null) {
      points.push({ path, value });
      return;
    }
    const skipsNull = sparse && Array.isArray(value);
    for (const [key, item] of Object.entries(value)) if (!skipsNull || item !== null) visit(item, joinPath(path, key));
  };
  visit(payload, '');
  return points;
}

interface Seen {
  state: string | undefined;
  values: Map<string, unknown>;
}

/** Remembers what a node last sent, point by point, for `onChange`. */
export class ChangeFilter {
  private readonly seen = new Map<string, Seen>();

  /** Undefined if there is nothing new; otherwise the points that are. */
  changes(unit: number, output: Output): Point[] | undefined {
    const { key = '', state, events, partial } = output;
    const id = `${unit}/${key}`;
    const before = this.seen.get(id);
    const allNew = !before || before.state !== state;
    if (output.stateOnly && !allNew) return undefined;
    const points = pointsOf(output);
    const changed = points.filter(
      ({ path, value }) => allNew || events?.includes(path) || !Object.is(before.values.get(path), value),
    );
    const values = new Map(partial ? before?.values : []);
    for (const { path, value } of points) values.set(path, value);
    this.seen.set(id, { state, values });
    return allNew || events || changed.length > 0 || values.size !== before.values.size ? changed : undefined;
  }
}
