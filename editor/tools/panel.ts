import { messageOf } from '../api';
import { button, el, iconButton, note, type Child } from '../dom';
import { t } from '../text';

export interface Run {
  /** Cancelled, replaced by a newer run, or its dialog is closed. It then shows nothing more. */
  isOver(): boolean;
  show(...content: Child[]): void;
  progress(done: number, all: number, text: string): void;
}

/** Where a tool shows its progress and its result. It is hidden until the tool is used. */
export class Panel {
  readonly element: HTMLElement;
  private readonly bar = el('progress');
  private readonly step = el('span', 'rio-suffix');
  private readonly busy: HTMLElement;
  private readonly result = el('div', 'rio-result');
  private current: Run | undefined;

  /** `options` stay above the result. */
  constructor(closed: AbortSignal, title: string, ...options: Child[]) {
    const close = iconButton('remove', t('tool.close'), () => this.hide());
    const cancel = button('stop', t('tool.cancel'), () => {
      this.stop();
      this.result.append(note('quiet', t('tool.cancelled')));
    });
    this.busy = el('div', 'rio-line rio-busy', this.bar, this.step, cancel);
    this.result.setAttribute('aria-live', 'polite');
    const heading = el('div', 'rio-heading', el('span', '', title), close);
    this.element = el('div', 'rio-panel', heading, ...options, this.busy, this.result);
    this.hide();
    closed.addEventListener('abort', () => this.stop());
  }

  open(): void {
    this.element.hidden = false;
    this.element.scrollIntoView({ block: 'nearest' });
  }

  hide(): void {
    this.clear();
    this.element.hidden = true;
  }

  clear(): void {
    this.stop();
    this.result.replaceChildren();
  }

  /** A failure is shown below whatever the work had found until then. */
  start(work: (run: Run) => Promise<void>): void {
    const run: Run = {
      isOver: () => this.current !== run,
      show: (...content) => {
        if (!run.isOver()) this.result.replaceChildren(...content);
      },
      progress: (done, all, text) => {
        if (run.isOver()) return;
        this.bar.value = done / all;
        this.step.textContent = text;
      },
    };
    this.clear();
    this.current = run;
    this.bar.removeAttribute('value');
    this.step.textContent = '';
    this.busy.hidden = false;
    this.open();
    void work(run)
      .catch((error: unknown) => {
        if (!run.isOver()) this.result.append(note('error', messageOf(error)));
      })
      .finally(() => {
        if (run.isOver()) return;
        this.stop();
        this.open();
      });
  }

  private stop(): void {
    this.current = undefined;
    this.busy.hidden = true;
  }
}
