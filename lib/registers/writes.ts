// Which requests write a set of named values.
import { badInput } from '../errors';
import { quote } from '../text';
import { isRecord } from '../values';
import type { Codec, Value } from './codec';
import { isWritableTable, type Table } from './field';
import type { Plan } from './plan';

export type NamedValues = Record<string, Value>;

export interface Write {
  readonly table: Table;
  readonly address: number;
  /** One number for each address. */
  readonly contents: number[];
  /** Only these bits of the one register are written; the others must be kept. */
  mask?: number;
}

/** One object of a write's payload. */
export interface Step {
  readonly given: Readonly<Record<string, unknown>>;
  /** By table and address. */
  readonly codecs: readonly Codec[];
}

function writable(plan: Plan, name: string): Codec {
  const codec = plan.named(name);
  const { table, access } = codec.field;
  if (!isWritableTable(table)) throw badInput('map.readOnly', { name: quote(name), table });
  if (access === 'read') throw badInput('map.readAccess', { name: quote(name) });
  return codec;
}

/** The payload is an object, or a list of them. */
export function stepsOf(plan: Plan, payload: unknown): Step[] {
  return Array.from(Array.isArray(payload) && payload.length > 0 ? payload : [payload], (given: unknown) => {
    if (!isRecord(given) || Object.keys(given).length === 0) throw badInput('map.notNamed');
    const codecs = Object.keys(given).map((name) => writable(plan, name));
    codecs.sort(({ field: a }, { field: b }) => a.table.localeCompare(b.table) || a.address - b.address);
    return { given, codecs };
  });
}

/** The scale factors that the steps need and do not write themselves first. */
export function sourcesToRead(steps: readonly Step[]): Set<Codec> {
  const written = new Set<Codec>();
  const sources = new Set<Codec>();
  for (const { codecs } of steps) {
    for (const codec of codecs) written.add(codec);
    for (const { source } of codecs) {
      if (source && !written.has(source)) sources.add(source);
    }
  }
  return sources;
}

function contentsOf(bytes: Buffer, { width, registerBytes }: Codec): number[] {
  return Array.from({ length: width }, (_, index) => bytes.readUIntBE(index * registerBytes, registerBytes));
}

/** The bits of a write-only register are not known, so a write to one of its fields must give them all. */
function checkKeptBits(plan: Plan, { table, address, mask }: Write): void {
  if (mask === undefined) return;
  const parts = plan.unreadablePartsOf(table, address);
  const other = parts.find((part) => (part.mask ?? 0) & ~mask);
  const written = parts.find((part) => ((part.mask ?? 0) & ~mask) === 0);
  if (other) throw badInput('map.unknownBits', { name: quote(written?.field.name), other: quote(other.field.name) });
}

/**
 * Checks every value. `values` are what the device will hold afterwards. `known` has the scale factors by name, and
 * takes in those that the step writes.
 */
export function planStep(
  plan: Plan,
  { given, codecs }: Step,
  known: Map<string, Value>,
): { writes: Write[]; values: NamedValues } {
  for (const { source } of codecs) {
    const name = source?.field.name ?? '';
    if (source && Object.hasOwn(given, name)) known.set(name, source.decode(source.encode(given[name]), 0));
  }
  const values: NamedValues = {};
  const writes: Write[] = [];
  for (const codec of codecs) {
    const { name, table, address, scaleFrom = '' } = codec.field;
    const bytes = codec.encode(given[name], known.get(scaleFrom));
    known.set(name, (values[name] = codec.decode(bytes, 0, known.get(scaleFrom))));
    const contents = contentsOf(bytes, codec);
    const { mask } = codec;
    const last = writes.at(-1)?.table === table ? writes.at(-1) : undefined;
    const gap = last ? address - (last.address + last.contents.length) : Infinity;
    if (last?.mask && mask && gap < 0 && (last.mask & mask) === 0) {
      last.mask += mask;
      last.contents[0] = (last.contents[0] ?? 0) + (contents[0] ?? 0);
    } else if (gap < 0) {
      throw badInput('map.overlap', { name: quote(name) });
    } else if (last && gap === 0 && !mask && !last.mask && last.contents.length + codec.width <= plan.writeLimit) {
      last.contents.push(...contents);
    } else {
      writes.push({ table, address, contents, mask });
    }
  }
  for (const write of writes) checkKeptBits(plan, write);
  return { writes, values };
}
