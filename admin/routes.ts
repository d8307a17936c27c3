import { TIMELINE_SECONDS, rounded } from '../lib/bus/series';
import { DEFAULT_WINDOW_S } from '../lib/diagnostics/findings';
import { statusOf } from '../lib/diagnostics/status';
import { traceOf } from '../lib/diagnostics/trace';
import { nameOf } from '../lib/link/endpoint';
import { integerIn } from '../lib/values';
import { activeConnections } from '../runtime/connection';
import type { Red } from '../runtime/red';
import { DEVICE_ROUTES } from './device-routes';
import { serve, type Asked } from './http';
import { TABLE_ROUTES } from './table-route';

const cursorKind = integerIn(0, Number.MAX_SAFE_INTEGER);

/** All deployed connections in brief, and the one that `id` names, or else the first, in full. */
function monitor({ request, language }: Asked): Promise<unknown> {
  const { id, after } = request.query;
  const deployed = [...activeConnections].filter((each) => each.id !== undefined);
  const connections = deployed.map(({ id, name, settings, bus }) => ({
    id,
    name,
    address: nameOf(settings.endpoint),
    open: bus?.state.is === 'open',
  }));
  const chosen = deployed.find((each) => each.id === id) ?? deployed[0];
  const bus = chosen?.bus;
  if (!bus) return Promise.resolve({ connections, selected: null });
  const { slaveTimeoutMs, readCacheMs } = bus.settings;
  const cursor = cursorKind.parse(after);
  const seconds = bus.statistics.timeline.latest(TIMELINE_SECONDS, bus.clock.now());
  const selected = {
    id: chosen.id,
    status: statusOf(bus, { windowMs: 1000 * DEFAULT_WINDOW_S, slaveTimeoutMs, readCacheMs }, language),
    timeline: seconds.map(({ exchanges, errors, slowestMs }) => ({ exchanges, errors, slowestMs: rounded(slowestMs) })),
    trace: cursor === undefined ? [] : traceOf(bus).after(cursor, language),
  };
  return Promise.resolve({ connections, selected });
}

export function registerRoutes(RED: Red): void {
  serve(RED, { method: 'get', path: 'monitor', permission: 'read', answer: monitor });
  for (const route of [...TABLE_ROUTES, ...DEVICE_ROUTES]) serve(RED, route);
}
