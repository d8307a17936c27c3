// A map's fields, arranged for a slave: by address, apart for reading and for writing.
import { badConfig } from '../errors';
import { Codec } from '../registers/codec';
import { ADDRESS_COUNT, TABLES, isBitTable, isWritableTable } from '../registers/field';
import type { MapField, Table } from '../registers/field';
import { quote, text } from '../text';
import { ILLEGAL_ADDRESS, Refusal, WHOLE_WORD, type Span } from './pdu';

/** One field of a served map, and its value now. */
export class ServedField {
  readonly codec: Codec;
  readonly name: string;
  readonly mask: number;
  /** The registers that say "no reading". */
  readonly marker: Buffer | undefined;
  /** The field that `scaleFrom` names, and the fields whose `scaleFrom` names this one. */
  powerSource: ServedField | undefined;
  readonly scaled: ServedField[] = [];
  value: unknown = null;
  /** Undefined while there is no value. */
  bytes: Buffer | undefined;
  setAt = -Infinity;
  /** Of the message that set it. */
  topic: string | undefined;

  constructor(readonly field: MapField) {
    this.codec = new Codec(field, 'ABCD');
    this.name = field.name;
    this.mask = this.codec.mask ?? WHOLE_WORD;
    // The marker of a `bit` is a whole register, which would also set its neighbours. A coil has no third state.
    this.marker = field.type === 'bit' || isBitTable(field.table) ? undefined : this.codec.encodeInvalid();
  }

  get end(): number {
    return this.field.address + this.codec.width;
  }
}

const keyOf = (table: Table, address: number): number => TABLES.indexOf(table) * ADDRESS_COUNT + address;

/** The fields at each address. Several share a register only where each has its own bits. */
export class AddressIndex {
  private readonly fields = new Map<number, ServedField[]>();

  /** Up to `maxGap` unused addresses between two fields may be part of a span. */
  constructor(
    fields: readonly ServedField[],
    private readonly use: 'read' | 'write',
    private readonly maxGap: number,
  ) {
    for (const served of fields) {
      const { table, address, access = 'read-write' } = served.field;
      if (!access.includes(use) || (use === 'write' && !isWritableTable(table))) continue;
      for (let key = keyOf(table, address); key < keyOf(table, served.end); key++) {
        const others = this.fields.get(key) ?? [];
        const other = others.find(({ mask }) => mask & served.mask);
        if (other) throw badConfig('server.overlap', { first: quote(other.name), second: quote(served.name) });
        this.fields.set(key, [...others, served]);
      }
    }
  }

  /** The fields in a span. It must hold each of them whole: a value taken in two requests could be half old. */
  within({ table, address, quantity }: Span): ServedField[] | Refusal {
    const found: ServedField[] = [];
    const end = address + quantity;
    const base = keyOf(table, 0);
    for (let at = address, gap = 0; at < end;) {
      const here = this.fields.get(base + at);
      const first = here?.[0];
      if (!first) {
        if (++gap <= this.maxGap && at > address && ++at < end) continue;
        const key = this.use === 'read' ? 'server.noField' : 'server.noWritableField';
        return new Refusal(ILLEGAL_ADDRESS, text(key, { table, address: Math.min(at, end - 1) }));
      }
      if (first.field.address < at || first.end > end) {
        return new Refusal(ILLEGAL_ADDRESS, text('server.splitValue', { name: quote(first.name) }));
      }
      found.push(...here);
      at = first.end;
      gap = 0;
    }
    return found;
  }
}
