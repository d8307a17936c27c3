import { checkbox, el, icon, iconButton, searchBox } from '../editor/dom';
import { t } from '../editor/text';
import type { TraceLine } from '../lib/diagnostics/trace';
import { wordOf } from '../lib/values';

const MOST_LINES = 500;

interface Entry {
  readonly element: HTMLElement;
  /** As it is filtered and copied. */
  readonly text: string;
  readonly failed: boolean;
  readonly line?: TraceLine;
}

/** A listener's lines name their client. */
function entryOf(line: TraceLine & { client?: string }): Entry {
  const { timestamp, direction, unit, hex, meaning, failed, client } = line;
  const date = new Date(timestamp);
  const time = `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
  const about = [direction === 'out' ? '→' : '←', client, unit !== null && `#${unit}`, meaning]
    .filter(Boolean)
    .join(' ');
  const heading = el('div', '', el('time', '', time), ' ', about);
  const element = el(
    'div',
    `rio-frame rio-frame-${failed ? 'failed' : direction}`,
    heading,
    el('div', 'rio-code', hex),
  );
  return { element, failed, line, text: [time, about, hex].join('\t') };
}

function gapOf(count: number): Entry {
  const text = t('trace.gap', { count });
  return { element: el('div', 'rio-frame rio-suffix', text), text, failed: false };
}

/** The latest frames, newest last. */
export class TraceView {
  readonly element: HTMLElement;
  /** The number of the last line received. */
  cursor = 0;
  isPaused = false;
  private entries: Entry[] = [];
  private onlyFailed = false;
  /** Decided when the list is scrolled, since it also leaves its end whenever the parts above it grow. */
  private follows = true;
  private readonly lines = el('div', 'rio-frames');
  private readonly filter = searchBox(t('trace.filter'), () => this.applyFilter());
  private readonly pause = iconButton('pause', t('trace.pause'), () => this.togglePause());

  constructor() {
    const copy = iconButton('clipboard', t('trace.copy'), () => {
      const shown = this.entries.filter(({ element }) => !element.hidden).map(({ text }) => text);
      RED.clipboard.copyText(shown.join('\n'), $(copy), 'clipboard.copyMessageValue');
    });
    const clear = iconButton('trash', t('trace.clear'), () => this.keep(0));
    const [onlyFailed] = checkbox(t('trace.onlyFailed'), (checked) => {
      this.onlyFailed = checked;
      this.applyFilter();
    });
    const { lines } = this;
    let scrolledTo = 0;
    lines.addEventListener('scroll', () => {
      const isAtEnd = lines.scrollHeight - lines.scrollTop - lines.clientHeight < 20;
      this.follows = isAtEnd || (this.follows && lines.scrollTop >= scrolledTo);
      scrolledTo = lines.scrollTop;
    });
    const heading = el('div', 'rio-heading', el('span', '', t('trace.title')), onlyFailed);
    const tools = el('div', 'rio-line', this.filter, this.pause, copy, clear);
    this.element = el('div', 'rio-trace', heading, tools, this.lines);
  }

  get frames(): TraceLine[] {
    return this.entries.flatMap(({ line }) => line ?? []);
  }

  reset(): void {
    this.cursor = 0;
    this.keep(0);
  }

  add(received: readonly TraceLine[]): void {
    const [first] = received;
    if (!first || this.isPaused) return;
    const { lines } = this;
    const missed = this.cursor > 0 ? first.number - this.cursor - 1 : 0;
    const added = [...(missed > 0 ? [gapOf(missed)] : []), ...received.map(entryOf)];
    this.cursor = received.at(-1)?.number ?? 0;
    this.entries.push(...added);
    lines.append(...added.map(({ element }) => element));
    this.keep(MOST_LINES);
    this.applyFilter();
    if (this.follows) lines.scrollTop = lines.scrollHeight;
  }

  private keep(count: number): void {
    for (const { element } of this.entries.splice(0, Math.max(0, this.entries.length - count))) element.remove();
  }

  private applyFilter(): void {
    const wanted = wordOf(this.filter.value);
    // "#1" is unit 1, and not units 10 to 19 too.
    const needle = /^#\d+$/.test(wanted) ? `${wanted} ` : wanted;
    for (const { element, text, failed } of this.entries) {
      element.hidden = (this.onlyFailed && !failed) || !text.toLowerCase().includes(needle);
    }
  }

  private togglePause(): void {
    this.isPaused = !this.isPaused;
    this.pause.title = t(this.isPaused ? 'trace.resume' : 'trace.pause');
    this.pause.setAttribute('aria-label', this.pause.title);
    this.pause.replaceChildren(icon(this.isPaused ? 'play' : 'pause'));
  }
}
