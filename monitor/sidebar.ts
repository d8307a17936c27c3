import type { StatusReport } from '../lib/diagnostics/status';
import type { TraceLine } from '../lib/diagnostics/trace';
import { get, messageOf } from '../editor/api';
import { el, note, redraw } from '../editor/dom';
import { t } from '../editor/text';
import { plot, type Second } from './plot';
import { findings, linkSummary, units } from './summary';
import { TraceView } from './trace';
import { repeatWhileVisible } from '../editor/visible';

interface Snapshot {
  connections: { id: string; name: string; address: string }[];
  selected: { id: string; status: StatusReport; timeline: Second[]; trace: TraceLine[] } | null;
}

const TAB_ID = 'remote-io-monitor';
const SHOW_ACTION = 'remote-io:show-bus-monitor';
const PERIOD_MS = 1000;

function section(title: string, content: HTMLElement): HTMLElement {
  return Object.assign(el('details', 'rio-fold', el('summary', '', title), content), { open: true });
}

class Monitor {
  private readonly picker = el('select');
  private readonly notice = el('div', 'rio-notice');
  private readonly parts = { link: el('div'), findings: el('div'), units: el('div'), plot: el('div') };
  private readonly trace = new TraceView();
  private readonly body = el(
    'div',
    'rio-monitor-body',
    this.picker,
    this.parts.link,
    el(
      'div',
      'rio-overview',
      section(t('monitor.findings'), this.parts.findings),
      section(t('monitor.units'), this.parts.units),
      section(t('monitor.plot'), this.parts.plot),
    ),
    this.trace.element,
  );
  readonly element = el('div', 'rio rio-monitor', this.notice, this.body);
  private id = '';

  constructor() {
    this.body.hidden = true;
    this.picker.setAttribute('aria-label', t('label.connection'));
    this.picker.addEventListener('change', () => this.choose(this.picker.value));
  }

  async refresh(): Promise<void> {
    const { id, trace } = this;
    try {
      // Without `after`, the runtime does not even record frames.
      const snapshot = await get<Snapshot>('monitor', trace.isPaused ? { id } : { id, after: trace.cursor });
      if (id === this.id) this.show(snapshot);
    } catch (error) {
      this.showInstead('error', messageOf(error));
    }
  }

  private choose(id: string): void {
    this.id = id;
    this.trace.reset();
  }

  private showInstead(tone: 'error' | 'quiet', text: string): void {
    this.body.hidden = true;
    redraw(this.notice, text, () => [note(tone, text)]);
  }

  private show({ connections, selected }: Snapshot): void {
    if (!selected) {
      this.showInstead('quiet', t('monitor.none'));
      return;
    }
    const { parts, picker } = this;
    const { id, status, timeline, trace } = selected;
    this.body.hidden = false;
    redraw(this.notice, '', () => []);
    // If the runtime chose another connection, these lines were picked by a number that belongs to the old one.
    if (id === this.id) this.trace.add(trace);
    else this.choose(id);

    const options = connections.map(({ id, name, address }) => [name ? `${name} (${address})` : address, id] as const);
    redraw(picker, options, () => options.map(([label, value]) => new Option(label, value)));
    if (picker.value !== id) picker.value = id;
    parts.link.replaceChildren(...linkSummary(status));
    redraw(parts.findings, [status.findings, status.lastError], () => findings(status));
    redraw(parts.units, status.units, () => [units(status.units)]);
    redraw(parts.plot, timeline, () => plot(timeline));
  }
}

let stop: (() => void) | undefined;

export const monitorSidebar = {
  add(): void {
    if (stop) return;
    const monitor = new Monitor();
    RED.actions.add(SHOW_ACTION, () => RED.sidebar.show(TAB_ID));
    RED.sidebar.addTab({
      id: TAB_ID,
      label: t('monitor.tab'),
      name: t('monitor.title'),
      iconClass: 'fa fa-heartbeat',
      content: monitor.element,
      pinned: true,
      enableOnEdit: true,
      action: SHOW_ACTION,
    });
    stop = repeatWhileVisible(monitor.element, PERIOD_MS, () => monitor.refresh());
  },
  remove(): void {
    if (!stop) return;
    stop();
    stop = undefined;
    RED.sidebar.removeTab(TAB_ID);
    RED.actions.remove(SHOW_ACTION);
  },
};
