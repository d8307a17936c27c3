export interface Point {
  /** Such as `inputs/3`; empty when the payload is a plain value. */
  readonly path: string;
  readonly value: unknown;
}

/** How a node's payloads divide into points. */
export interface PointRules {
  /** By default each entry of a list is a point. With `channels`, null stands for a channel that was not asked for. */
  readonly lists?: 'channels' | 'whole';
  /** By path. They replace the node's own deadband. */
  readonly deadbands?: ReadonlyMap<string, number>;
}

export function joinPath(...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join('/');
}

export function pointsOf(payload: unknown, { lists }: PointRules = {}): Point[] {
  const points: Point[] = [];
  const visit = (value: unknown, path: string): void => {
    const isList = Array.isArray(value);
    if (
      typeof value !== 'object' ||
      value === null ||
      ArrayBuffer.isView(value) ||
      (isList && path && lists === 'whole')
    ) {
      points.push({ path, value });
      return;
    }
    const skipsNull = isList && lists === 'channels';
    for (const [key, item] of Object.entries(value)) if (!skipsNull || item !== null) visit(item, joinPath(path, key));
  };
  visit(payload, '');
  return points;
}

/** Up to this many entries, every point gets a full copy of a property such as `units`. */
const MOST_COPIED = 64;

/**
 * Gives each point its copy of a message property. Copying one with an entry for each of many fields would take
 * quadratic time, here and wherever Node-RED clones the message. So a point gets only its own entry of a long list, and
 * of a long record it owns its own entry and inherits the others.
 */
export function copierOf(value: unknown): (path: string) => unknown {
  if (typeof value !== 'object' || value === null) return () => value;
  if (Object.keys(value).length <= MOST_COPIED) return () => structuredClone(value);
  if (Array.isArray(value)) {
    const entries = new Set<unknown>(value);
    return (path) => (entries.has(path) ? [path] : []);
  }
  const all = value as Record<string, unknown>;
  return (path) => Object.setPrototypeOf(Object.hasOwn(all, path) ? { [path]: all[path] } : {}, all) as unknown;
}
