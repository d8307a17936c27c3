// What must hold between the fields of a map.
import { memoize } from '../../memoize';
import { MOST_READ_REGISTERS, bitCountOf, isInteger, widthOf, type MapField } from '../../registers/field';
import { quote, text } from '../../text';
import type { Report } from '../report';
import type { Draft } from './entry';

const HALF =
  /[ ,_(-]+(?:(h|hi|high)|l|lo|low)(?: ?(?:word|16 ?bits?))?\)?$|[(（]?(?:(高)|低)(?:16)?[位字]\S?[)）]?$|[ ,(]+(?:(старш)|младш)\S+ слово\)?$/i;

const spaced = (label: string): string => label.replace(/(?<=[a-z])(?=(H|L|Hi|Lo|High|Low)$)/, ' ');

/** "Energy H" and "Energy L" may be one 32-bit value, or two limits. */
export function joinHalves(drafts: Draft[], report: Report): Draft[] {
  const labelsOf = ({ entry }: Draft): string[] =>
    entry.cells
      .filter((cell) => cell.length < 100)
      .map(spaced)
      .filter((cell) => HALF.test(cell));
  const isHigh = (label: string): boolean => HALF.exec(label)?.slice(1).some(Boolean) === true;
  const arePair = (a: string, b: string): boolean =>
    isHigh(a) !== isHigh(b) && a.replace(HALF, '') === b.replace(HALF, '');
  return drafts.filter((second, index) => {
    const first = drafts[index - 1];
    if (!first || ![first, second].every(({ field }) => /int16/.test(field.type))) return true;
    if (second.field.address !== first.field.address + 1 || second.field.table !== first.field.table) return true;
    const label = labelsOf(first).find((one) => labelsOf(second).some((other) => arePair(one, other)));
    if (label === undefined || report.choose('halves', 'apart', label) === 'apart') return true;
    const [high, low] = isHigh(label) ? [first.field, second.field] : [second.field, first.field];
    Object.assign(first.field, {
      name: spaced(first.field.name).replace(HALF, '') || first.field.name,
      type: /float|\breal\b|浮[點点]/i.test(first.entry.remarks.join())
        ? 'float32'
        : high.type === 'int16'
          ? 'int32'
          : 'uint32',
      order: isHigh(label) ? 'ABCD' : 'CDAB',
      scale: low.scale ?? high.scale,
      unit: low.unit ?? high.unit,
      min: undefined,
      max: undefined,
    });
    return false;
  });
}

/** Two values on one address nearly always mean a misprinted address or type. A word may be listed with its parts. */
export function withoutOverlaps(drafts: Draft[]): Draft[] {
  const keyOf = ({ table, address }: MapField, step = 0): string => `${table} ${address + step}`;
  const shared = new Set(drafts.filter(({ field }) => field.byte ?? field.bit).map(({ field }) => keyOf(field)));
  const owners = new Map<string, Draft>();
  return drafts.filter((draft) => {
    const { field, entry } = draft;
    const { source, report } = entry;
    // A byte that has a register to itself is read as the whole register.
    if (field.type === 'uint8' && !field.byte && !source.style.isExport) {
      Object.assign(field, shared.has(keyOf(field)) ? { byte: 'low' } : { type: 'uint16' });
    }
    const lowest = field.byte ? (field.byte === 'high' ? 8 : 0) : field.bit;
    const slots =
      lowest === undefined
        ? Array.from({ length: widthOf(field) }, (_, step) => keyOf(field, step))
        : Array.from({ length: bitCountOf(field) }, (_, step) => `${keyOf(field)} ${lowest + step}`);
    const owner = slots.map((slot) => owners.get(slot)).find(Boolean);
    if (owner && !source.style.isExport) {
      const reason = text('import.overlap', { row: owner.entry.number, name: quote(owner.entry.name) });
      const isKept = report.choose('overlaps', source.style.isProgram ? 'keep' : 'skip') === 'keep';
      report.note(entry, isKept ? 'check' : 'skipped', reason);
      if (!isKept) return false;
    }
    for (const slot of slots) owners.set(slot, draft);
    return true;
  });
}

/** Makes the names unique, and never takes one that a later row has by right. */
export function rename(drafts: Draft[]): void {
  const inTable = new Set(drafts.map(({ field }) => field.name));
  // `__proto__` can't be a payload's key, so it starts as taken.
  const uses = new Map([['__proto__', 1]]);
  for (const { field, entry } of drafts) {
    let count = (uses.get(field.name) ?? 0) + 1;
    while (count > 1 && inTable.has(`${field.name} (${count})`)) count++;
    uses.set(field.name, count);
    if (count === 1) continue;
    field.name = `${field.name} (${count})`;
    entry.report.note(entry, 'renamed', text('import.renamed', { name: quote(field.name) }));
  }
}

/** Points each `scaleFrom` at the nearest field of that name or address. Without its scale factor a value is wrong, so it is left out. */
export function linkScaleFactors(drafts: Draft[]): Draft[] {
  if (!drafts.some(({ field }) => field.scaleFrom)) return drafts;
  const byName = memoize<string, Map<number, MapField>>(() => new Map());
  for (const { entry, field } of drafts) {
    if (isInteger(field.type) && !(field.scaleFrom ?? field.labels ?? field.flags) && field.access !== 'write')
      for (const name of [entry.name, entry.cell('address')])
        byName(`${field.table} ${name}`).set(field.address, field);
  }
  return drafts.filter(({ field, entry }) => {
    if (field.scaleFrom === undefined || entry.source.style.isExport) return true;
    const named = byName(`${field.table} ${field.scaleFrom}`);
    for (let step = 1; step < MOST_READ_REGISTERS; step++) {
      const factor = named.get(field.address - step) ?? named.get(field.address + step);
      if (!factor || step + widthOf(factor.address > field.address ? factor : field) > MOST_READ_REGISTERS) continue;
      field.scaleFrom = factor.name;
      return true;
    }
    entry.report.note(entry, 'skipped', text('import.badScaleFrom', { value: quote(field.scaleFrom) }));
    return false;
  });
}
