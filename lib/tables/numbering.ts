import { quote } from '../text';
import { asReference, readAddress, type AddressCell } from './addresses';
import { keyOf, termOf } from './cells';
import { cellOf, type Column, type Columns } from './columns';
import type { Entry } from './entries';
import type { Answer } from './questions';
import type { Report } from './report';
import { readTables } from './tables';
import { readType } from './types';

export type Base = Answer<'base'>;

/** How one address column counts. */
export interface Numbering {
  column: Column;
  radix: 10 | 16;
  base: Base;
}

/** What the base is known from, the best first. */
const GROUNDS = ['heading0', 'hex', 'heading', 'numbers', 'guess'] as const;

interface Finding extends Numbering {
  ground: (typeof GROUNDS)[number];
}

interface Sample {
  entry: Entry;
  cell: AddressCell;
}

/** Some devices put 30000 and up on the wire as printed. PLC numbers tend to start near the bottom of their table. */
const LOW_REFERENCE = 1000;

/** The address columns, the most trustworthy first. */
export function findNumberings(entries: Entry[], columns: Columns, report: Report): Numbering[] {
  const firstIn = ({ column, radix }: Numbering): number => {
    const entry = entries.find((e) => columns.addresses.every((c) => cellOf(e, c) !== ''));
    return (entry && readAddress(cellOf(entry, column), radix)?.numbers[0]?.value) ?? Infinity;
  };
  const used = columns.addresses.filter((column) => entries.some((entry) => cellOf(entry, column) !== ''));
  const [main, ...others] = used
    .map((column) => examine(column, entries, columns, report))
    .sort((a, b) => GROUNDS.indexOf(a.ground) - GROUNDS.indexOf(b.ground) || firstIn(a) - firstIn(b));
  if (!main) return [];

  // "Address 99" beside "Register 100" tells how both count.
  const oneUp = others.filter((other) => other.ground === 'guess' && firstIn(other) === firstIn(main) + 1);
  const isOpen = main.ground === 'guess' && oneUp.length === 0;
  if (isOpen || (report.isAnswered('base') && !main.ground.startsWith('heading'))) {
    main.base = report.ask('base', main.base, { heading: quote(main.column.heading) });
  }
  for (const other of others.filter(({ ground }) => ground === 'guess')) {
    if (oneUp.includes(other)) other.base = '1';
    else if (firstIn(other) === firstIn(main)) other.base = main.base;
  }
  return [main, ...others];
}

function examine(column: Column, entries: Entry[], columns: Columns, report: Report): Finding {
  const radix = radixOf(column, entries, columns, report);
  const samples = entries.flatMap((entry) => {
    const cell = readAddress(cellOf(entry, column), radix);
    return cell ? [{ entry, cell }] : [];
  });
  const [base, ground] = baseOf(keyOf(column.heading), samples, columns);
  return { column, radix, base, ground };
}

function radixOf(column: Column, entries: Entry[], columns: Columns, report: Report): 10 | 16 {
  const heading = termOf(column.heading);
  const saysHex = /hex|\(h\)|0x|(十六|16)[進进]/i.test(heading);
  const saysDecimal = /dec|plc|(十|10)[進进]/i.test(heading);
  if (saysDecimal || columns.isExport) return 10;

  const cells = entries.map((entry) => termOf(cellOf(entry, column)));
  // In "346 (0x015A)" the mark is on the hexadecimal number, so the other is not one.
  if (saysHex) return cells.some((cell) => /^\d+ ?\(/.test(cell)) ? 10 : 16;

  const bare = cells.filter((cell) => /^[\da-f]{1,4}$/i.test(cell));
  const lettered = bare.filter((cell) => /[a-f]/i.test(cell));
  const isPadded = bare.some((cell) => /^0\d{3}$/.test(cell)) && bare.some((cell) => Number(cell) > 9);
  if (lettered.length === 0 && !isPadded) return 10;
  const isHex = lettered.length > 1 || (lettered.length === 1 && bare.every((cell) => cell.length === 4));
  return report.ask('radix', isHex ? '16' : '10', { heading: quote(column.heading) }) === '16' ? 16 : 10;
}

function baseOf(heading: string, samples: Sample[], columns: Columns): [Base, Finding['ground']] {
  if (columns.isOwn && heading === 'address') return ['0', 'heading0'];
  const references = samples.filter((sample) => isReference(sample, columns));
  const numbers = references.flatMap(({ cell }) => cell.numbers.flatMap((n) => asReference(n)?.number ?? []));
  const lowest = numbers.reduce((low, number) => Math.min(low, number), Infinity);
  const areAllReferences = references.length > 0 && references.length === samples.length;

  const saysPlc = /plc|modicon/.test(heading);
  if (/base0|0base|zerobase|[從从]0|protocol|pdu|協定|協議|协议/.test(heading)) {
    if (saysPlc) return ['plc0', 'guess'];
    return ['0', areAllReferences && !columns.table && columns.addresses.length === 1 ? 'guess' : 'heading0'];
  }
  if (saysPlc || /base1|1base|onebase|[從从]1/.test(heading)) {
    if (lowest === 0) return ['plc0', 'guess'];
    return [saysPlc || references.length > 0 ? 'plc' : '1', 'heading'];
  }

  const isHex = ({ cell }: Sample): boolean => cell.numbers.some(({ digits }) => digits === 0);
  if (references.length === 0) {
    if (samples.every(isHex)) return ['0', 'hex'];
    const hasZero = samples.some(({ cell }) => cell.numbers[0]?.value === 0);
    return ['0', hasZero && !/^dec(imal)?$/.test(heading) ? 'numbers' : 'guess'];
  }

  // A spreadsheet strips the zeros from coil 00001.
  const plain = samples.filter((s) => !isReference(s, columns) && !isHex(s) && !holdsBits(s.entry, columns));
  if (plain.some(({ cell }) => (cell.numbers[0]?.digits ?? 0) >= 5)) {
    return [plain.length < references.length ? 'plc' : '0', 'guess'];
  }
  if (lowest === 0) return ['plc0', 'guess'];
  return plain.length > 0 ? ['mixed', 'guess'] : ['plc', lowest <= LOW_REFERENCE ? 'numbers' : 'guess'];
}

/** Whether the address reads as a PLC number that fits the rest of its row. */
function isReference({ entry, cell }: Sample, columns: Columns): boolean {
  const stated = readTables(cellOf(entry, columns.table), columns.table?.role === 'function');
  return cell.numbers.some((number) => {
    const table = asReference(number)?.table;
    if (!table || stated) return table !== undefined && stated?.includes(table) === true;
    return table === 'holding' || table === 'input' || !columns.type || holdsBits(entry, columns);
  });
}

function holdsBits(entry: Entry, columns: Columns): boolean {
  const type = readType(cellOf(entry, columns.type))?.type;
  return type === 'bool' || type === 'bit';
}
