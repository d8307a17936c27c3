import { el, note, table, type Tone } from '../editor/dom';
import { t } from '../editor/text';
import type { StatusReport, UnitReport } from '../lib/diagnostics/status';

export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly message: string;
}

const STATE_TONES = {
  connected: 'good',
  connecting: 'warning',
  disconnected: 'error',
  online: 'good',
  failing: 'warning',
  offline: 'error',
} as const satisfies Record<string, Tone>;

function stateNote(state: keyof typeof STATE_TONES): HTMLElement {
  return note(STATE_TONES[state], t(`state.${state}`));
}

export function timeOf(timestamp: number): string {
  return new Date(timestamp).toLocaleString(RED.i18n.lang(), { dateStyle: 'short', timeStyle: 'medium' });
}

export function figure(label: string, value: string): HTMLElement {
  return el('div', '', el('b', '', value), el('span', '', label));
}

export function section(title: string, content: HTMLElement): HTMLElement {
  return Object.assign(el('details', 'rio-fold', el('summary', '', title), content), { open: true });
}

export function linkSummary({ link, queue, latencyMs }: StatusReport): HTMLElement[] {
  const since = el('span', 'rio-suffix', t('monitor.since', { time: timeOf(link.since) }));
  const figures = [
    figure(t('monitor.latency'), latencyMs.p95 === null ? '–' : t('common.ms', { ms: Math.ceil(latencyMs.p95) })),
    figure(t('monitor.busy'), `${queue.busyPercent}%`),
    figure(t('monitor.queue'), String(queue.depth)),
    figure(t('monitor.reconnects'), String(link.reconnects)),
  ];
  return [el('div', 'rio-line rio-footer', stateNote(link.state), since), el('div', 'rio-figures', ...figures)];
}

export function problemNotes(problems: readonly Problem[]): HTMLElement[] {
  if (problems.length === 0) return [note('good', t('monitor.healthy'))];
  return problems.map(({ severity, message }) => note(severity, message));
}

export function lastErrorNote({ lastError }: StatusReport): HTMLElement {
  const last = lastError && t('monitor.lastError', { time: timeOf(lastError.timestamp), message: lastError.message });
  return el('div', 'rio-remark', last ?? '');
}

function errorsOf({ timeouts, badFrames, lateReplies, exceptions }: UnitReport): HTMLElement {
  const counts: [string, number][] = [
    [t('monitor.timeouts'), timeouts],
    [t('monitor.badFrames'), badFrames],
    [t('monitor.lateReplies'), lateReplies],
    ...Object.entries(exceptions).map(([code, count]): [string, number] => [t('monitor.exception', { code }), count]),
  ];
  const lines = counts.filter(([, count]) => count > 0).map(([name, text]) => t('common.named', { name, text }));
  return el('span', 'rio-lines', lines.join('\n') || '0');
}

export function units(reports: readonly UnitReport[]): HTMLElement {
  if (reports.length === 0) return note('quiet', t('monitor.noTraffic'));
  return table(
    [t('label.unit'), t('column.state'), t('column.requests'), t('column.errors')],
    reports.map((report) => [String(report.unit), stateNote(report.state), String(report.requests), errorsOf(report)]),
  );
}
