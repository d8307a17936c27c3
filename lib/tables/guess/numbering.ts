// How the addresses of a section count.
import { isBitTable, type Table } from '../../registers/field';
import { asPlcNumber, readAddress, type AddressCell } from '../cells/address';
import { keyOf, termOf } from '../cells/text';
import type { Entry } from '../fields/entry';
import type { Source } from '../fields/source';
import type { Answer } from '../report';
import type { Column } from './columns';

export type Base = Answer<'base'>;

export interface Numbering {
  column: Column;
  radix: number;
  base: Base;
}

/** How well the base is known. */
const [STATED, USUAL, SHOWN, OPEN] = [0, 1, 2, 3];
/** Some devices put 30000 and up on the wire as printed. PLC numbers start near the bottom of their table. */
const LOW_PLC_NUMBER = 1000;

/** The address columns, the most trustworthy first. */
export function findNumberings(source: Source, entries: Entry[]): Numbering[] {
  const columns = source.columns.address.filter(({ values }) => values.length > 0);
  const common = entries.find(({ cells }) => columns.every(({ index }) => cells[index]));
  const found = columns.map((column) => {
    const radix = radixOf(column, source, columns.length > 1);
    const cells = entries.flatMap((entry) => {
      const cell = readAddress(entry.cells[column.index] ?? '', radix);
      return cell ? [{ entry, cell }] : [];
    });
    const [base, doubt] = baseOf(keyOf(column.heading), cells, source);
    const first = readAddress(common?.cells[column.index] ?? '', radix)?.numbers[0];
    const number = first && (asPlcNumber(first)?.number ?? first.value);
    return { column, radix, base, doubt, first: first?.value ?? 0, number };
  });
  const [main, ...others] = found.sort((a, b) => a.doubt - b.doubt || a.first - b.first);
  if (!main) return [];

  // "Address 99" beside "Register 100" or "40100" shows how both count. Beside "40099" it shows that one of them is odd.
  const isShown = others.some(({ number }) => number === main.first + 1);
  const isOdd = main.doubt !== STATED && others.some(({ first, number }) => number === main.first && first !== number);
  const isOpen = isOdd || (main.doubt === OPEN && !isShown);
  main.base = source.report.choose('base', main.base, isOpen && (main.column.values[0] ?? ''));
  for (const other of others.filter(({ doubt }) => doubt !== STATED)) {
    const isPlc = other.base !== '0';
    if (other.number === main.first + 1) other.base = isPlc ? 'plc' : '1';
    else if (main.base === 'plc' && other.first === main.number) other.base = '1';
    else if (other.first === main.first) other.base = main.base;
    else if (other.number === main.first) other.base = main.base === '1' ? 'plc' : 'plc0';
  }
  return [main, ...others];
}

function radixOf({ heading, values }: Column, { report }: Source, hasSecond: boolean): number {
  const cells = values.map(termOf);
  const bare = cells.filter((cell) => /^[\da-f]{1,4}$/i.test(cell));
  const lettered = bare.filter((cell) => /[a-f]/i.test(cell));
  const saysDecimal = /dec|plc|(十|10)[進进]/i.test(termOf(heading));
  // In "346 (0x015A)" the mark is on the hexadecimal number, so the other is not one.
  const saysHex = /hex|\(h\)|0x|(十六|16)[進进]/i.test(termOf(heading)) && !cells.some((cell) => /^\d+ ?\(/.test(cell));
  // Of two columns, the answer is for the one that does not say.
  if (hasSecond && (saysDecimal || saysHex || bare.length === 0)) return saysHex && !saysDecimal ? 16 : 10;
  if (saysDecimal || saysHex) return Number(report.choose('radix', saysDecimal ? '10' : '16'));

  const padded = bare.find((cell) => /^0\d{3}$/.test(cell) && Number(cell) > 9);
  const isHex = lettered.length > 1 || (lettered.length === 1 && bare.every((cell) => cell.length === 4));
  return Number(report.choose('radix', isHex ? '16' : '10', lettered[0] ?? padded));
}

function baseOf(heading: string, samples: { entry: Entry; cell: AddressCell }[], source: Source): [Base, number] {
  const plc = samples.filter(({ entry, cell }) => isPlcNumber(entry, cell));
  // Our own headings mean protocol addresses, but a person may have typed PLC numbers under them.
  const { base, isProgram } = source.style;
  if (base && heading === 'address') return [base, !isProgram && plc.length === samples.length ? OPEN : STATED];
  const lowest = Math.min(...plc.map(({ cell }) => cell.numbers.map(asPlcNumber).find(Boolean)?.number ?? Infinity));
  const hasFunctions = source.columns.table.length > 0;

  const saysPlc = /plc|modicon/.test(heading);
  const isAllPlc = plc.length === samples.length && !hasFunctions && source.columns.address.length === 1;
  if (!saysPlc && /base0|0base|zerobase|[從从]0|protocol|pdu|wire|協定|協議|协议/.test(heading))
    return ['0', isAllPlc ? OPEN : STATED];
  if (lowest === 0) return ['plc0', OPEN];
  if (saysPlc || /base1|1base|onebase|[從从]1/.test(heading)) return [saysPlc || plc.length > 0 ? 'plc' : '1', SHOWN];

  const isHex = ({ cell }: (typeof samples)[number]): boolean => cell.numbers.some(({ digits }) => digits === 0);
  if (plc.length === 0) {
    if (samples.every(isHex)) return ['0', USUAL];
    return ['0', samples.some(({ cell }) => cell.numbers[0].value === 0) ? SHOWN : OPEN];
  }
  // "40051 (50)" gives both.
  const givesBoth = ({ numbers: [one, other] }: AddressCell): boolean =>
    other !== undefined && asPlcNumber(one)?.number === other.value + 1;
  if (plc.every(({ cell }) => givesBoth(cell))) return ['mixed', SHOWN];

  // A spreadsheet strips the zeros from coil 00001.
  const others = samples.filter((one) => !isPlcNumber(one.entry, one.cell) && !isHex(one) && !isOnOff(one.entry));
  if (others.some(({ cell }) => cell.numbers[0].digits >= 5)) return [others.length < plc.length ? 'plc' : '0', OPEN];
  if (others.length > 0) return ['mixed', OPEN];
  // SunSpec's 40001 is sent as 40000.
  const isSunSpec = samples.some(({ entry }) => /sunspec|sunssf|\bsuns\b/i.test(entry.cells.join()));
  return ['plc', !isSunSpec && lowest <= (hasFunctions ? LOW_PLC_NUMBER : 1) ? SHOWN : OPEN];
}

/** Whether the address reads as a PLC number that fits the rest of its row. */
function isPlcNumber(entry: Entry, cell: AddressCell): boolean {
  const fits = (table: Table): boolean =>
    entry.tables?.includes(table) ?? (!isBitTable(table) || entry.cell('type') === '' || isOnOff(entry));
  return cell.numbers.map(asPlcNumber).some((plc) => plc && fits(plc.table));
}

function isOnOff({ type }: Entry): boolean {
  return type?.type === 'bool' || type?.type === 'bit';
}
