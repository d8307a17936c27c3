import { TIMELINE_SECONDS, rounded } from '../lib/bus/series';
import { DEFAULT_WINDOW_S } from '../lib/diagnostics/findings';
import { statusOf } from '../lib/diagnostics/status';
import { traceOf } from '../lib/diagnostics/trace';
import { nameOf } from '../lib/link/endpoint';
import { importTable, MAX_TABLE_BYTES } from '../lib/tables';
import { render } from '../lib/render';
import { integerIn } from '../lib/values';
import { activeConnections } from '../runtime/connection';
import type { Red } from '../runtime/red';
import { DEVICE_ROUTES } from './device-routes';
import { readBytes, serve, type Asked } from './http';

const cursorKind = integerIn(0, Number.MAX_SAFE_INTEGER);

async function parseTable({ request, language }: Asked): Promise<unknown> {
  const { fields, skipped, warnings, questions } = importTable(
    await readBytes(request, MAX_TABLE_BYTES),
    request.query,
  );
  return {
    fields,
    skipped,
    warnings: warnings.map((warning) => render(warning, language)),
    questions: questions.map(({ prompt, options, ...rest }) => ({
      ...rest,
      prompt: render(prompt, language),
      options: options.map(({ value, label }) => ({ value, label: render(label, language) })),
    })),
  };
}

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
  serve(RED, { method: 'post', path: 'maps/parse', permission: 'write', answer: parseTable });
  serve(RED, { method: 'get', path: 'monitor', permission: 'read', answer: monitor });
  for (const route of DEVICE_ROUTES) serve(RED, route);
}
