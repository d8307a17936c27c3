import { systemClock } from '../../lib/clock';
import { perBus } from '../../lib/devices/device';
import { DEFAULT_SEARCH, discover, type Search } from '../../lib/diagnostics/discovery';
import { DEFAULT_WINDOW_S } from '../../lib/diagnostics/findings';
import { checkPort } from '../../lib/diagnostics/ports';
import { probeUnit, type ScanResult } from '../../lib/diagnostics/scan';
import { statusOf } from '../../lib/diagnostics/status';
import { badConfig } from '../../lib/errors';
import { render } from '../../lib/render';
import { text } from '../../lib/text';
import { integerIn, numberIn, ranges, sequence } from '../../lib/values';
import { gatewayTimeKind, hostKind, portKind } from '../connection/settings';
import type { Context, NodeKind, Output } from '../../runtime/kind';
import type { Settings } from '../../runtime/settings';
import { wordStatus } from '../../runtime/status';

const DEFAULT_UNITS = sequence(1, 31);
const DEFAULT_PORTS = [502, 503, 504];
const MOST_PORTS = 32;

const scansOn = perBus(() => new Set<AbortController>());

export function searchOf(settings: Settings): Search {
  return {
    searchAddress: settings.get('searchAddress', hostKind, DEFAULT_SEARCH.searchAddress),
    searchPort: settings.get('searchPort', portKind, DEFAULT_SEARCH.searchPort),
    replyPort: settings.get('replyPort', portKind, DEFAULT_SEARCH.replyPort),
    searchMs: settings.get('searchMs', integerIn(10, 10_000), DEFAULT_SEARCH.searchMs),
  };
}

async function scan(context: Context, units: readonly number[]): Promise<Output> {
  const client = context.client();
  const control = new AbortController();
  const results: ScanResult[] = [];
  scansOn(client.bus).add(control);
  try {
    for (const unit of client.bus.settings.protocol === 'w90-socket' ? units.slice(0, 1) : units) {
      if (control.signal.aborted) break;
      const progress = text('status.scanning', { done: results.length, all: units.length });
      context.summarise({ fill: 'blue', shape: 'dot', text: render(progress, context.language) });
      results.push(await probeUnit(client, unit));
    }
    return { payload: results, extra: { cancelled: control.signal.aborted } };
  } finally {
    scansOn(client.bus).delete(control);
    context.summarise(undefined);
  }
}

export const gateway: NodeKind = {
  name: 'gateway',
  defaultAction: 'status',
  wholeBus: true,
  create(context) {
    const { settings, language } = context;
    const units = settings.get('units', ranges(1, 255), DEFAULT_UNITS);
    const ports = settings.get('ports', ranges(1, 65535, MOST_PORTS), DEFAULT_PORTS);
    const search = searchOf(settings);
    const windowMs = 1000 * settings.get('windowS', numberIn(1, 3600), DEFAULT_WINDOW_S);
    const slaveTimeoutMs = settings.optional('slaveTimeoutMs', gatewayTimeKind);
    const readCacheMs = settings.optional('readCacheMs', gatewayTimeKind);

    function status(): Output {
      const { bus } = context.client();
      const assumptions = {
        windowMs,
        slaveTimeoutMs: slaveTimeoutMs ?? bus.settings.slaveTimeoutMs,
        readCacheMs: readCacheMs ?? bus.settings.readCacheMs,
      };
      const report = statusOf(bus, assumptions, language);
      const [worst] = report.findings;
      const count = render(text('status.findings', { count: report.findings.length }), language);
      const fill = worst?.severity === 'error' ? 'red' : 'yellow';
      if (scansOn(bus).size === 0)
        context.summarise(worst ? { fill, shape: 'dot', text: count } : wordStatus('green', 'healthy'));
      // Counts and times move all the time; `onChange` is about the link, the units' states and the findings.
      const gist = [
        report.link.state,
        report.units.map(({ unit, state }) => [unit, state]),
        report.findings.map(({ code, severity, unit }) => [code, severity, unit]),
      ];
      return { payload: report, state: JSON.stringify(gist), stateOnly: true };
    }

    return {
      actions: {
        status: () => Promise.resolve(status()),
        scan: () => scan(context, units),
        'cancel-scan'() {
          const scans = scansOn(context.client().bus);
          for (const control of scans) control.abort();
          return Promise.resolve({ payload: scans.size > 0 });
        },
        async 'check-ports'() {
          const { endpoint } = context.connection().settings;
          if (endpoint.transport === 'serial') throw badConfig('gateway.noHost');
          return { payload: await Promise.all(ports.map((port) => checkPort(endpoint.host, port, systemClock))) };
        },
        discover: async () => ({ payload: await discover(search, systemClock) }),
      },
    };
  },
};
