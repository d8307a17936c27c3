import { badInput } from '../errors';
import { quote } from '../text';
import { ADDRESS_COUNT, TABLES, widthOf, type Field } from '../registers/field';
import type { Place } from './report';

/** Two values on one address nearly always mean a misprinted address or type. A word may be listed with its bits. */
export class Occupancy {
  private readonly owners = new Map<number, Place>();

  claim(field: Field, place: Place): void {
    const first = TABLES.indexOf(field.table) * ADDRESS_COUNT + field.address;
    // Each address has a slot for each of its 16 bits, and one for the whole.
    const slots = Array.from({ length: widthOf(field) }, (_, index) => (first + index) * 17 + (field.bit ?? 16));
    const owner = slots.map((slot) => this.owners.get(slot)).find(Boolean);
    if (owner) throw badInput('import.overlap', { row: owner.row, name: quote(owner.name) });
    for (const slot of slots) this.owners.set(slot, place);
  }
}
