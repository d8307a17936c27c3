// Plans the reads of a set of fields from one unit, and keeps what was learnt about that unit.
import { isBitTable } from '../../registers/field';
import type { Plan } from '../../registers/plan';
import { fewestReads, quickestReads, readOf, split, type Item, type Read } from '../../registers/reads';

/** What is known about reading an item together with the one before it. `doubted`: it failed once, with no refusal. */
type Join = 'untried' | 'doubted' | 'accepted' | 'refused';

interface Rest {
  readonly until: number;
  readonly ms: number;
}

/** A refused field is tried again after the first time, and then ever less often, up to the longest. */
const REST_MS = { first: 1000, longest: 30_000 };
/** The measured cost of a request must change by this factor before the reads are planned anew. */
const REPLAN_FACTOR = 1.15;
/** Beyond this, the cost makes no difference to a plan. */
const MOST_REQUEST_COST = 1e6;

export class Planner {
  /** The fields that the unit refuses, the one that has waited longest first. */
  readonly refused = new Map<Item, Rest>();
  private readonly joins = new Map<Item, Join>();
  private planned: readonly Read[] | undefined;
  /** In bytes of a reply. Undefined until `auto` has read every field once, with no gap. */
  private requestCost: number | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly items: readonly Item[],
  ) {}

  /** With `auto`, each spans at most one gap that is on trial, so that a failure shows which gap it was. */
  get reads(): readonly Read[] {
    return (this.planned ??= this.runs()
      .flatMap((run) => this.divide(run))
      .map(readOf));
  }

  isOnTrial(item: Item): boolean {
    return this.plan.map.maxGap === 'auto' && item.gap > 0 && this.joins.get(item) !== 'accepted';
  }

  setRequestCost(bytes: number): void {
    const cost = Math.min(bytes, MOST_REQUEST_COST);
    const before = this.requestCost;
    if (before !== undefined && cost <= before * REPLAN_FACTOR && cost >= before / REPLAN_FACTOR) return;
    this.requestCost = cost;
    this.planned = undefined;
  }

  setJoin(item: Item, join: Join): void {
    this.joins.set(item, join === 'doubted' && this.joins.get(item) === 'doubted' ? 'refused' : join);
    this.planned = undefined;
  }

  refuse(item: Item, now: number): void {
    const before = this.refused.get(item);
    const ms = before ? Math.min(2 * before.ms, REST_MS.longest) : REST_MS.first;
    this.refused.delete(item);
    this.refused.set(item, { until: now + ms, ms });
    if (!before) this.planned = undefined;
  }

  restore(item: Item): void {
    if (this.refused.delete(item)) this.planned = undefined;
  }

  /** The stretches of items within which any neighbours may be joined. */
  private runs(): Item[][] {
    const { maxGap } = this.plan.map;
    const widest = maxGap !== 'auto' ? maxGap : this.requestCost === undefined ? 0 : Number.MAX_VALUE;
    const runs = split(
      this.items,
      (item, first) =>
        this.refused.has(first) || this.refused.has(item) || item.gap > widest || this.joins.get(item) === 'refused',
    );
    return runs.filter(([first]) => first && !this.refused.has(first));
  }

  private divide(run: Item[]): Item[][] {
    const [{ table }] = run as [Item];
    const limit = this.plan.readLimit(table);
    if (this.requestCost === undefined) return fewestReads(run, limit);
    const addressBytes = isBitTable(table) ? 1 / 8 : this.plan.map.registerBits / 8;
    return quickestReads(run, limit, this.requestCost / addressBytes).flatMap((items) => {
      let trials = 0;
      return split(items, (item) => this.isOnTrial(item) && ++trials % 2 === 0);
    });
  }
}
