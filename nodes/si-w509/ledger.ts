import { systemClock } from '../../lib/clock';
import { Totals, type TotalsStore } from '../../lib/totals/totals';
import { badConfig, reasonOf } from '../../lib/errors';
import { memoize } from '../../lib/memoize';
import { render } from '../../lib/render';
import { quote, text } from '../../lib/text';
import type { Connection } from '../../runtime/connection';
import { perUnit } from '../../runtime/kind';
import type { Red, RedNode } from '../../runtime/red';

/** Which totals a node keeps, and where. Nodes that agree on both share them. */
export interface TotalsChoice {
  readonly name: string;
  readonly store: string | undefined;
}

export function checkStore(RED: Red, store: string | undefined): void {
  // Node-RED would fall back on the default store, which may forget the totals at the next restart.
  const configured = Object.keys(RED.settings.contextStorage ?? {});
  if (store === undefined || ['default', ...(configured.length > 0 ? configured : ['memory'])].includes(store)) return;
  throw badConfig('w509.noStore', { store: quote(store) });
}

/** Global context, because Node-RED empties a node's own on every deploy when no store is configured. */
function contextStore(RED: Red, node: RedNode, key: string, store: string | undefined): TotalsStore {
  const { global } = node.context();
  let failing = false;
  return {
    name: key,
    load: () =>
      new Promise((resolve, reject) =>
        global.get(key, store, (error, value) => {
          if (error) reject(badConfig('w509.storeFailed', { reason: reasonOf(error) }));
          else resolve(value);
        }),
      ),
    save: (stored) =>
      new Promise<void>((resolve, reject) => {
        global.set(key, stored, store, (error) => (error ? reject(new Error(reasonOf(error))) : resolve()));
      }).then(
        () => void (failing = false),
        (error: unknown) => {
          if (!failing) node.warn(render(text('w509.storeFailed', { reason: reasonOf(error) }), RED.settings.lang));
          failing = true;
        },
      ),
  };
}

/** All the totals of one module. Each hears of every reading and every clear, whichever node made it. */
export class Ledger {
  private readonly opening = new Map<string, Promise<Totals>>();
  private readonly books: { readonly name: string; readonly totals: Totals }[] = [];

  constructor(private readonly module: string) {}

  /** Also waits for the other nodes' totals, so that none misses what the caller is about to do. */
  async open(RED: Red, node: RedNode, { name, store }: TotalsChoice): Promise<Totals> {
    const id = JSON.stringify([name, store]);
    let opened = this.opening.get(id);
    if (!opened) {
      // A context key is a property expression, in which a dot or a space would mean something.
      const key = ['remoteIoTotals', this.module, name]
        .filter(Boolean)
        .join('_')
        .replace(/[^\w-]/g, (character) => `$${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
      opened = Totals.open(contextStore(RED, node, key, store));
      this.opening.set(id, opened);
      opened.then(
        (totals) => this.books.push({ name, totals }),
        () => this.opening.delete(id),
      );
    }
    if (this.books.length < this.opening.size) await Promise.allSettled(this.opening.values());
    return opened;
  }

  read(channel: number, raw: number): void {
    const at = systemClock.wall();
    for (const { totals } of this.books) totals.read(channel, raw, at);
  }

  cleared(channel: number, confirmed: boolean): void {
    for (const { totals } of this.books) totals.cleared(channel, confirmed);
  }

  reset(name: string, channel: number): void {
    for (const book of this.books) if (book.name === name) book.totals.reset(channel);
  }

  async saved(): Promise<void> {
    await Promise.all(this.books.map(({ totals }) => totals.saved));
  }
}

const ledgersOn = memoize(
  ({ id = '' }: Connection) => perUnit((unit) => new Ledger(`${id}_${unit}`)),
  new WeakMap<Connection, (unit: number) => Ledger>(),
);

export function ledgerOf(connection: Connection, unit: number): Ledger {
  return ledgersOn(connection)(unit);
}
