import type { Child } from './dom';
import { Draft } from './draft';
import { settingsOf, type EditorNode } from './red';
import { extendRow, settingRow } from './rows';
import { isBlank, textOf } from './rules';
import type { Settings } from './setting';

export const CONFIG_VERSION = 1;

/** A config node's dialog opens on top of that of the node which uses it. */
export const openDialogs = new Map<string, Dialog>();

function isSame(a: unknown, b: unknown): boolean {
  if (isBlank(a) || isBlank(b)) return isBlank(a) && isBlank(b);
  return typeof a === 'object' || typeof b === 'object'
    ? JSON.stringify(a) === JSON.stringify(b)
    : textOf(a) === textOf(b);
}

/** An open edit dialog. In its form, `data-setting` marks a setting's row, and `data-slot` the place of a tool. */
export class Dialog extends Draft {
  private readonly closing = new AbortController();
  private readonly finishers: (() => void)[] = [];
  readonly closed = this.closing.signal;

  constructor(
    readonly node: EditorNode,
    settings: Settings,
    private readonly root: HTMLElement,
  ) {
    super(settings, settingsOf(node));
    for (const row of root.querySelectorAll<HTMLElement>('[data-setting]')) {
      settingRow(this, row.dataset.setting ?? '', row);
    }
    for (const fold of root.querySelectorAll('details')) this.followRows(fold);
    openDialogs.set(node.id, this);
  }

  /** Puts a tool in its slot, and shows it while it applies. */
  place(slot: string, content: Child[], applies: () => boolean = () => true): void {
    const element = this.find(`[data-slot="${slot}"]`);
    element.append(...content);
    this.watch(() => (element.hidden = !applies()));
  }

  beside(name: string, ...content: Child[]): void {
    extendRow(this.find(`[data-setting="${name}"]`), ...content);
  }

  /** A tool's last chance to change the settings. */
  beforeSave(finish: () => void): void {
    this.finishers.push(finish);
  }

  save(): void {
    for (const finish of this.finishers) finish();
    const { node, saved } = this;
    const values = this.settled();
    for (const [name, { configType }] of Object.entries(this.settings)) {
      const isChanged = !isSame(saved[name], values[name]);
      if (isChanged) node.configVersion ??= CONFIG_VERSION;
      if (isChanged && !configType) node[name] = values[name];
      // Node-RED saves a picker that it finds by its id, and would take "" for a change to a missing setting.
      const picker = configType ? this.root.querySelector<HTMLSelectElement>(`#node-input-${name}`) : null;
      if (picker?.value === '_ADD_' && isBlank(saved[name])) picker.removeAttribute('id');
    }
    this.close();
  }

  close(): void {
    this.closing.abort();
    openDialogs.delete(this.node.id);
  }

  private find(selector: string): HTMLElement {
    const element = this.root.querySelector<HTMLElement>(selector);
    if (!element) throw new Error(`The form has no ${selector}`);
    return element;
  }

  /** A fold goes when none of its settings applies, and opens when one of them is wrong. */
  private followRows(fold: HTMLDetailsElement): void {
    const names = [...fold.querySelectorAll<HTMLElement>('[data-setting]')].map(({ dataset }) => dataset.setting ?? '');
    if (names.length === 0) return;
    this.watch(() => {
      fold.hidden = !names.some((name) => this.applies(name));
      if (names.some((name) => this.problem(name))) fold.open = true;
    });
  }
}
