// What can be wrong with a field beyond its single properties. The editor bundles this file.
import { quote, text, type Text } from '../text';
import { sequence } from '../values';
import {
  ADDRESS_COUNT,
  MOST_READ_REGISTERS,
  bitCountOf,
  isInteger,
  registersIn,
  widthOf,
  type MapField,
  type RegisterMap,
} from './field';

type Layout = Pick<RegisterMap, 'fields' | 'maxRegisters' | 'registerBits'>;

export function addressKey(table: string, address: number): string {
  return `${table} ${address}`;
}

/** The keys of the addresses that only `write` fields have. No read may touch these. */
export function writeOnlyAddresses({ fields, registerBits }: Layout): Set<string> {
  const keysOf = (field: MapField): string[] =>
    sequence(field.address, field.address + widthOf(field, registerBits) - 1).map((at) => addressKey(field.table, at));
  const keys = new Set(fields.filter(({ access }) => access === 'write').flatMap(keysOf));
  if (keys.size === 0) return keys;
  for (const field of fields) if (field.access !== 'write') for (const key of keysOf(field)) keys.delete(key);
  return keys;
}

function ownProblem(field: MapField, { registerBits }: Layout, limit: number): Text | undefined {
  const { type, bit = 0, labels, flags, min = -Infinity, max = Infinity } = field;
  const [width, bits] = [widthOf(field, registerBits), bitCountOf(field)];
  if (field.address + width > ADDRESS_COUNT) return text('rule.pastEnd');
  if (width > limit) return text('rule.tooWide', { limit });
  if ((type === 'bit' || type === 'bits') && bit + bits > registerBits)
    return text('rule.pastRegister', { last: registerBits - 1 });
  if (min > max) return text('rule.minAboveMax');
  if (labels && flags) return text('rule.labelsAndFlags');
  const isOutside = Object.keys(flags ?? {}).some((number) => Number(number) < 0 || Number(number) >= bits);
  return isOutside ? text('rule.flagOutside', { last: bits - 1 }) : undefined;
}

/** Gives a function that tells what is wrong with one field of this map. */
export function fieldChecker(map: Layout): (field: MapField) => Text | undefined {
  const byName = new Map(map.fields.map((field) => [field.name, field]));
  const writeOnly = writeOnlyAddresses(map);
  const limit = registersIn(MOST_READ_REGISTERS, map);

  function sourceProblem(field: MapField, name: string): Text | undefined {
    const source = byName.get(name);
    const params = { source: quote(name), limit };
    if (!source) return text('rule.noSource', params);
    const isPlain = isInteger(source.type) && !source.labels && !source.flags && source.scaleFrom === undefined;
    if (!isPlain || source.access === 'write') return text('rule.badSource', params);
    if (field.access === 'write') return undefined;
    const first = Math.min(field.address, source.address);
    const end = Math.max(...[field, source].map((each) => each.address + widthOf(each, map.registerBits)));
    if (source.table !== field.table || end - first > limit) return text('rule.farSource', params);
    const isParted =
      writeOnly.size > 0 && sequence(first, end - 1).some((at) => writeOnly.has(addressKey(field.table, at)));
    return isParted ? text('rule.partedSource', params) : undefined;
  }

  return (field) =>
    ownProblem(field, map, limit) ??
    (field.scaleFrom === undefined ? undefined : sourceProblem(field, field.scaleFrom));
}
