// A listener, on which Node-RED is the Modbus slave.
import { el, note, redraw, table } from '../editor/dom';
import { t } from '../editor/text';
import type { ListenerView } from '../lib/snapshot';
import { hex } from '../lib/text';
import { figure, problemNotes, section, timeOf, type Problem } from './summary';

/** A caller that was turned away is a problem for this long. */
const RECENT_MS = 60_000;

export function listenerState({ state, transport, units, clients }: ListenerView): string {
  if (state !== 'open') return t('monitor.notListening');
  const params = { units: units.join(', '), count: clients.length };
  return t(transport === 'serial' ? 'monitor.listening' : 'monitor.listeningClients', params);
}

export function listenerProblems({ fault, refused, now }: ListenerView): Problem[] {
  const callers = refused
    .filter(({ timestamp }) => now - timestamp < RECENT_MS)
    .map(({ address, reason }): Problem => {
      const key = reason === 'limit' ? 'monitor.tooManyClients' : 'monitor.notAllowed';
      return { severity: 'warning', message: t(key, { address }) };
    });
  return fault === null ? callers : [{ severity: 'error', message: fault }, ...callers];
}

function clientsTable({ clients }: ListenerView): HTMLElement {
  if (clients.length === 0) return note('quiet', t('monitor.noClients'));
  return table(
    [t('monitor.client'), t('monitor.connectedAt'), t('column.requests')],
    clients.map(({ name, since, requests }) => [name, timeOf(since), String(requests)]),
  );
}

export class ListenerDetails {
  private readonly summary = el('div');
  private readonly findings = el('div');
  private readonly clients = el('div');
  private readonly clientsSection = section(t('monitor.clients'), this.clients);
  readonly element = el(
    'div',
    'rio-details',
    this.summary,
    section(t('monitor.findings'), this.findings),
    this.clientsSection,
  );

  show(listener: ListenerView): void {
    const { state, transport, requests, exceptions, malformed } = listener;
    const figures = [
      figure(t('column.requests'), String(requests)),
      ...Object.entries(exceptions).map(([code, count]) =>
        figure(t('monitor.exception', { code: hex(Number(code)) }), String(count)),
      ),
      figure(t('monitor.notModbus'), String(malformed)),
    ];
    const problems = listenerProblems(listener);
    const stateNote = note(state === 'open' ? 'good' : 'error', listenerState(listener));
    this.summary.replaceChildren(stateNote, el('div', 'rio-figures', ...figures));
    this.clientsSection.hidden = transport === 'serial';
    redraw(this.findings, problems, () => problemNotes(problems));
    redraw(this.clients, listener.clients, () => [clientsTable(listener)]);
  }
}
