// The register explorer: a range of a device, live, and what its registers may mean.
import type { Match, Meaning } from '../../lib/explore/meanings';
import { RangeReader, spansOf, type Read, type Span } from '../../lib/explore/range';
import { MOST_READ_REGISTERS, isBitTable, widthOf, type MapField, type RegisterBits } from '../../lib/registers/field';
import type { Values } from '../../lib/settings';
import { oneOf, upTo } from '../../lib/values';
import { messageOf, post } from '../api';
import { controlFor } from '../controls';
import { button, checkbox, el, note, redraw, searchBox, type Child, type Tone } from '../dom';
import { Draft } from '../draft';
import { t } from '../text';
import { openTray } from '../tray';
import { repeatWhileVisible } from '../visible';
import { Grid, NOTATIONS } from './grid';
import { MeaningsTable, matchesTable, type FieldShape } from './meanings';
import { sourceOf, sourceOptions, type Source } from './source';

/** The map that the explorer adds fields to. */
export interface Target {
  readonly registerBits: RegisterBits;
  fields(): MapField[];
  /** Gives the name that the field got, which differs if another has this one. */
  add(field: MapField): string;
}

/** One range, from when it is chosen until another is. */
interface Exploring {
  readonly source: Source;
  readonly reader: RangeReader;
  readonly grid: Grid;
  selected?: Span;
  /** By `performance.now()`. After a failure, the flows get the bus to themselves for a while. */
  restUntil: number;
}

/** Shorter than a connection stays open without a user. */
const PERIOD_MS = 500;
const REST_MS = 5000;
const WIDEST_NUMBER = 4;
const MOST_SELECTED = 60;
const MOST_SPANS_LISTED = 12;

function labelled(label: string, control: HTMLElement): HTMLElement {
  return el('label', 'rio-stacked', el('span', 'rio-suffix', label), control);
}

function controlsOf(draft: Draft): HTMLElement[] {
  return Object.keys(draft.settings).map((name) => labelled(draft.label(name), controlFor(draft, name)));
}

function rangeOf({ address, quantity }: Span): string {
  return quantity > 1 ? `${address}–${address + quantity - 1}` : String(address);
}

function summaryOf({ values, refused }: RangeReader): [Tone, string] {
  if (values.size === 0) return ['warning', t('explorer.allRefused')];
  if (refused.size === 0) return ['good', t('explorer.live')];
  const spans = spansOf(values.keys()).map(rangeOf);
  const parts = [...spans.slice(0, MOST_SPANS_LISTED), ...(spans.length > MOST_SPANS_LISTED ? ['…'] : [])].join(', ');
  return ['good', t('explorer.partly', { parts })];
}

class Explorer {
  readonly element: HTMLElement;
  private readonly options: Draft;
  private readonly view = new Draft({
    notation: {
      kind: oneOf(NOTATIONS),
      default: 'unsigned',
      label: 'explorer.notation',
      choiceLabel: (each) => `explorer.${each}`,
    },
  });
  private readonly status = el('div');
  private readonly sheet = el('div', 'rio-scroll');
  private readonly name = searchBox(t('explorer.name'), () => undefined);
  private readonly added = el('div');
  private readonly shown = searchBox(t('explorer.shown'), () => this.matches.replaceChildren());
  private readonly matches = el('div', 'rio-matches');
  private readonly heading = el('div', 'rio-heading');
  private readonly meanings = new MeaningsTable((shape) => this.add(this.decodedAt, shape));
  private readonly paused: HTMLInputElement;
  private current: Exploring | undefined;
  /** The address whose meanings are on the screen. */
  private decodedAt = 0;

  constructor(
    private readonly reader: Values,
    private readonly target: Target,
  ) {
    this.options = sourceOptions(reader, { ...target.fields()[0] });
    const [pause, paused] = checkbox(t('trace.pause'), (isPaused) => {
      if (isPaused) this.say('quiet', t('explorer.paused'));
    });
    this.paused = paused;
    const range = el('div', 'rio-line rio-options', ...controlsOf(this.options));
    // On `change`, so that an id or address that is half typed is not read.
    range.addEventListener('change', () => this.start());
    const again = button('refresh', t('explorer.again'), () => this.start());
    const clear = button('eraser', t('explorer.clearMarks'), () => {
      this.current?.grid.clearMarks();
      this.draw();
    });
    const legend = el(
      'div',
      'rio-line rio-legend',
      el('span', 'rio-key-new', t('explorer.changedNow')),
      el('span', 'rio-key-earlier', t('explorer.changedEarlier')),
      el('span', 'rio-named', t('explorer.inMap')),
      el('span', '', `× ${t('explorer.refused')}`),
    );
    const notation = controlFor(this.view, 'notation');
    notation.setAttribute('aria-label', this.view.label('notation'));
    this.view.onChange(() => this.draw());
    this.shown.addEventListener('keydown', ({ key }) => {
      if (key === 'Enter') void this.find();
    });
    for (const live of [this.added, this.matches]) live.setAttribute('aria-live', 'polite');
    const find = button('search', t('explorer.find'), () => void this.find());
    const left = [
      this.status,
      this.sheet,
      el('div', 'rio-line rio-footer', legend, el('div', 'rio-line', notation, clear)),
      el('div', 'rio-line rio-find', labelled(t('explorer.shown'), this.shown), find),
      this.matches,
    ];
    const right = [
      el('div', 'rio-line rio-naming', labelled(t('explorer.name'), this.name), this.added),
      this.heading,
      this.meanings.element,
    ];
    this.name.placeholder = t('explorer.nameExample');
    this.shown.placeholder = t('explorer.shownExample');
    const columns = el('div', 'rio-halves', el('div', 'rio-live', ...left), el('div', 'rio-meanings', ...right));
    this.element = el('div', 'rio-explorer', el('div', 'rio-line rio-options', range, again, pause), columns);
    this.start();
  }

  /** Reads the whole range once. */
  async readRound(): Promise<void> {
    const { current } = this;
    if (!current || this.paused.checked || performance.now() < current.restUntil) return;
    const { reader, grid } = current;
    try {
      grid.startRound();
      while (!(await reader.step())) {
        const done = reader.values.size + reader.refused.size;
        const all = reader.span.quantity;
        if (done < all && this.isReading(current)) this.say('quiet', t('explorer.searching', { done, all }));
        this.draw();
      }
      if (this.isReading(current)) this.say(...summaryOf(reader));
    } catch (error) {
      if (!this.isReading(current)) return;
      current.restUntil = performance.now() + REST_MS;
      this.say('error', messageOf(error));
    }
    this.draw();
    await this.decode();
  }

  private isReading(exploring: Exploring | undefined): boolean {
    return exploring === this.current && !this.paused.checked && this.element.isConnected && !document.hidden;
  }

  private start(): void {
    this.current = undefined;
    this.paused.checked = false;
    this.sheet.replaceChildren();
    this.matches.replaceChildren();
    try {
      this.current = this.explore(sourceOf(this.options, this.reader));
      this.sheet.append(this.current.grid.element);
      this.say('quiet', t('explorer.reading'));
    } catch (error) {
      this.say('error', messageOf(error));
    }
    this.draw();
    void this.decode();
  }

  private explore(source: Source): Exploring {
    const { connection, unit, z, table, span } = source;
    const { registerBits } = this.target;
    const read: Read = async (address, quantity) => {
      if (!this.isReading(exploring)) throw new Error(t('tool.cancelled'));
      const asked = { connection, unit, z, table, address, quantity, registerBits };
      return (await post<{ values: number[] | 'refused' }>('registers/read', asked)).values;
    };
    const limits = isBitTable(table)
      ? { most: span.quantity, widths: [1] }
      : { most: Math.floor((MOST_READ_REGISTERS * 16) / registerBits), widths: [1, 2, WIDEST_NUMBER] };
    const reader = new RangeReader(span, limits, read);
    const grid = new Grid(reader, (address, extend) => this.select(address, extend));
    const exploring: Exploring = { source, reader, grid, restUntil: 0 };
    return exploring;
  }

  /** Values that are not live are greyed. */
  private say(tone: Tone, text: string): void {
    redraw(this.status, [tone, text], () => [note(tone, text)]);
    this.element.classList.toggle('rio-stale', tone === 'error');
  }

  private bitsOf({ table }: Source): number {
    return isBitTable(table) ? 1 : this.target.registerBits;
  }

  private draw(): void {
    if (!this.current) return;
    const { source, grid, selected } = this.current;
    const names = new Map<number, string>();
    for (const field of this.target.fields()) {
      // An iWSN has the same registers in both tables.
      if (field.table !== source.table && !('sensor' in this.options.settings)) continue;
      for (const at of upTo(widthOf(field, this.target.registerBits) || 1))
        names.set(field.address + at - source.toField, field.name);
    }
    grid.draw({ notation: this.view.effective('notation'), bits: this.bitsOf(source), selected, names });
  }

  private select(address: number, extend: boolean): void {
    const { current } = this;
    if (!current) return;
    const other = (extend ? current.selected?.address : undefined) ?? address;
    const quantity = Math.min(Math.abs(address - other) + 1, MOST_SELECTED);
    current.selected = { address: Math.min(address, other), quantity };
    this.draw();
    void this.decode();
  }

  private registersAt({ reader }: Exploring, { address, quantity }: Span): object {
    const values = upTo(quantity).map((index) => reader.values.get(address + index) ?? null);
    return { values, registerBits: this.target.registerBits };
  }

  private async decode(): Promise<void> {
    const { current } = this;
    const selected = current?.selected;
    const first = selected && current.reader.values.get(selected.address);
    if (!selected || first === undefined) {
      this.heading.replaceChildren(note('quiet', t('explorer.pick')));
      this.meanings.show([], []);
      return;
    }
    const bits = upTo(this.bitsOf(current.source)).map((bit) => (first >>> bit) & 1);
    const registers = this.registersAt(current, { ...selected, quantity: Math.max(selected.quantity, WIDEST_NUMBER) });
    const asked = { ...registers, textRegisters: selected.quantity };
    try {
      const { meanings = [] } = bits.length > 1 ? await post<{ meanings?: Meaning[] }>('registers/decode', asked) : {};
      if (this.current?.selected !== selected) return;
      this.decodedAt = selected.address;
      const title = t('explorer.selected', { address: selected.address });
      this.heading.replaceChildren(title, el('span', 'rio-suffix', t('explorer.clickToAdd')));
      this.meanings.show(meanings, bits.slice(0, 16));
    } catch (error) {
      this.heading.replaceChildren(note('error', messageOf(error)));
      this.meanings.show([], []);
    }
  }

  private async find(): Promise<void> {
    const { current } = this;
    if (!current) return;
    const { span } = current.source;
    const shown = this.shown.value;
    let content: Child[];
    try {
      if (isBitTable(current.source.table)) throw new Error(t('explorer.noNumbers'));
      const { matches } = await post<{ matches: Match[] }>('registers/find', {
        ...this.registersAt(current, span),
        shown,
      });
      content = matchesTable(matches, span.address, (address, shape) => {
        this.add(address, shape);
        this.select(address, false);
        current.grid.reveal(address);
      });
    } catch (error) {
      content = [note('error', messageOf(error))];
    }
    if (current === this.current && shown === this.shown.value) this.matches.replaceChildren(...content);
  }

  private add(shownAddress: number, shape: FieldShape): void {
    if (!this.current) return;
    const { table, toField } = this.current.source;
    const address = shownAddress + toField;
    const wanted = this.name.value.trim() || [table, address, shape.bit].filter((part) => part !== undefined).join('_');
    const name = this.target.add({ name: wanted, table, address, ...shape });
    this.name.value = '';
    this.added.replaceChildren(note('good', t('explorer.added', { name, address, type: shape.type })));
    this.draw();
  }
}

/** `reader` has the settings and the type of the node whose device is read first, or is empty. */
export function openExplorer(reader: Values, target: Target, onClosed?: () => void): void {
  const explorer = new Explorer(reader, target);
  const stop = repeatWhileVisible(explorer.element, PERIOD_MS, () => explorer.readRound());
  openTray(t('explorer.title'), [explorer.element], () => {
    stop();
    onClosed?.();
  });
}
