import { quote, text } from '../text';
import type { Place, Report } from './report';

/** Hands out names that are unique in the map, and never one that a later row has by right. */
export class Names {
  private readonly inTable: Set<string>;
  /** How often each name has been given out. `__proto__` can't be a payload's key, so it starts as taken. */
  private readonly uses = new Map([['__proto__', 1]]);

  constructor(
    places: readonly Place[],
    private readonly report: Report,
  ) {
    this.inTable = new Set(places.map(({ name }) => name));
  }

  claim(place: Place): string {
    let count = (this.uses.get(place.name) ?? 0) + 1;
    while (count > 1 && this.inTable.has(`${place.name} (${count})`)) count++;
    this.uses.set(place.name, count);
    if (count === 1) return place.name;

    const name = `${place.name} (${count})`;
    this.report.warnRow(place, text('import.renamed', { name: quote(name) }));
    return name;
  }
}
