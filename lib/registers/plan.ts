import { badInput } from '../errors';
import { quote } from '../text';
import { isRecord } from '../values';
import { Codec, type Value } from './codec';
import { TABLES, isBitTable, type Order, type Table } from './field';
import { MOST_READ_BITS, MOST_WRITTEN_REGISTERS, type RegisterMap } from './map';

export interface Span {
  readonly table: Table;
  readonly address: number;
  quantity: number;
}

export interface PlannedRead extends Span {
  readonly codecs: Codec[];
}

export interface PlannedWrite {
  readonly table: Table;
  readonly address: number;
  readonly words: number[];
  /** Only these bits of the one register are written; the others must be kept. */
  mask?: number;
}

const byAddress = (a: Codec, b: Codec): number => a.field.address - b.field.address;

function wordsOf(bytes: Buffer): number[] {
  return Array.from({ length: bytes.length / 2 }, (_, index) => bytes.readUInt16BE(2 * index));
}

/** The fewest reads, none of which splits a value. Each starts at the lowest field left, and takes all that fits. */
function planReads(table: Table, codecs: Codec[], limit: number, maxGap: number): PlannedRead[] {
  const reads: PlannedRead[] = [];
  for (const codec of codecs.sort(byAddress)) {
    const { address } = codec.field;
    const end = address + codec.width;
    const last = reads.at(-1);
    if (last && end - last.address <= limit && address - (last.address + last.quantity) <= maxGap) {
      last.quantity = Math.max(last.quantity, end - last.address);
      last.codecs.push(codec);
    } else {
      reads.push({ table, address, quantity: codec.width, codecs: [codec] });
    }
  }
  return reads;
}

/** A map made ready for use: its codecs, and its reads planned once. */
export class Plan {
  readonly codecs: ReadonlyMap<string, Codec>;
  readonly reads: readonly PlannedRead[];

  constructor(
    readonly map: RegisterMap,
    defaultOrder: Order,
  ) {
    // A coil has no bytes to put in order.
    const codecs = map.fields.map((field) =>
      isBitTable(field.table) ? new Codec({ ...field, order: 'ABCD' }, 'ABCD') : new Codec(field, defaultOrder),
    );
    this.codecs = new Map(codecs.map((codec) => [codec.field.name, codec]));
    this.reads = TABLES.flatMap((table) => {
      const limit = isBitTable(table) ? Math.min(MOST_READ_BITS, 16 * map.maxRegisters) : map.maxRegisters;
      const inTable = codecs.filter(({ field }) => field.table === table);
      return planReads(table, inTable, limit, map.maxGap);
    });
  }

  /** Checks every value before anything is sent. `values` are what the device will hold afterwards. */
  writes(payload: unknown): { writes: PlannedWrite[]; values: Record<string, Value> } {
    if (!isRecord(payload) || Object.keys(payload).length === 0) throw badInput('map.notNamed');
    const values: Record<string, Value> = {};
    const writes: PlannedWrite[] = [];
    const limit = Math.min(this.map.maxRegisters, MOST_WRITTEN_REGISTERS);
    const codecs = Object.keys(payload).map((name) => this.writable(name));
    for (const codec of codecs.sort((a, b) => a.field.table.localeCompare(b.field.table) || byAddress(a, b))) {
      const { name, table, address, type } = codec.field;
      const bytes = codec.encode(payload[name]);
      values[name] = codec.decode(bytes, 0);
      const words = wordsOf(bytes);
      const mask = type === 'bit' ? codec.encode(true).readUInt16BE() : undefined;
      const last = writes.at(-1)?.table === table ? writes.at(-1) : undefined;
      const gap = last ? address - (last.address + last.words.length) : Infinity;
      if (last?.mask && mask && gap < 0 && (last.mask & mask) === 0) {
        last.mask |= mask;
        last.words[0] = (last.words[0] ?? 0) | bytes.readUInt16BE();
      } else if (gap < 0) {
        throw badInput('map.overlap', { name: quote(name) });
      } else if (last && gap === 0 && !mask && !last.mask && last.words.length + words.length <= limit) {
        last.words.push(...words);
      } else {
        writes.push({ table, address, words, mask });
      }
    }
    return { writes, values };
  }

  private writable(name: string): Codec {
    const codec = this.codecs.get(name);
    if (!codec) throw badInput('map.unknownField', { name: quote(name) });
    const { table } = codec.field;
    if (table === 'input' || table === 'discrete') throw badInput('map.readOnly', { name: quote(name), table });
    return codec;
  }
}
