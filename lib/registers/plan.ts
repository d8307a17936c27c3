import { badConfig, badInput } from '../errors';
import { quote } from '../text';
import { sequence } from '../values';
import { codecsOf, type Codec } from './codec';
import {
  MOST_READ_BITS,
  MOST_READ_REGISTERS,
  MOST_WRITTEN_REGISTERS,
  isBitTable,
  registersIn,
  type Order,
  type RegisterMap,
  type Table,
} from './field';
import { itemsOf, type Item } from './reads';
import { addressKey, writeOnlyAddresses } from './rules';

/** A map made ready for use. */
export class Plan {
  readonly codecs: ReadonlyMap<string, Codec>;
  /** All but the `write` fields, in the map's order. */
  readonly readable: readonly Codec[];
  /** The most addresses in one write. */
  readonly writeLimit: number;
  private readonly writeOnly: ReadonlySet<string>;
  /** The fields that have only a part of a register that cannot be read. */
  private readonly unreadableParts: readonly Codec[];

  constructor(
    readonly map: RegisterMap,
    defaultOrder: Order,
  ) {
    const codecs = codecsOf(map.fields, defaultOrder, map.registerBits);
    this.codecs = new Map(codecs.map((codec) => [codec.field.name, codec]));
    this.readable = codecs.filter(({ field }) => field.access !== 'write');
    this.writeLimit = registersIn(MOST_WRITTEN_REGISTERS, map);
    this.writeOnly = writeOnlyAddresses(map);
    this.unreadableParts = codecs.filter(({ mask, field }) => mask && !this.mayRead(field.table, field.address));
  }

  /** The fields to read, in the map's order. Without names, all that can be read. */
  select(names?: readonly string[]): readonly Codec[] {
    if (!names && this.readable.length === 0) throw badConfig('map.nothingToRead');
    if (!names) return this.readable;
    const wanted = new Set(names.map((name) => this.named(name)));
    for (const { field } of wanted) {
      if (field.access === 'write') throw badInput('map.writeAccess', { name: quote(field.name) });
    }
    return this.readable.filter((codec) => wanted.has(codec));
  }

  named(name: string): Codec {
    const codec = this.codecs.get(name);
    if (!codec) throw badInput('map.unknownField', { name: quote(name) });
    return codec;
  }

  mayRead(table: Table, address: number): boolean {
    return !this.writeOnly.has(addressKey(table, address));
  }

  /** The fields of a register whose bits would be cleared by a write of others, since they cannot be read and kept. */
  unreadablePartsOf(table: Table, address: number): Codec[] {
    return this.unreadableParts.filter(({ field }) => field.table === table && field.address === address);
  }

  /** The most addresses in one read. */
  readLimit(table: Table): number {
    const { map } = this;
    return isBitTable(table) ? Math.min(MOST_READ_BITS, 16 * map.maxRegisters) : registersIn(MOST_READ_REGISTERS, map);
  }

  itemsOf(codecs: readonly Codec[]): Item[] {
    const isBarred = (table: Table, from: number, to: number): boolean =>
      this.writeOnly.size > 0 && sequence(from, to - 1).some((address) => !this.mayRead(table, address));
    return itemsOf(codecs, isBarred);
  }
}
