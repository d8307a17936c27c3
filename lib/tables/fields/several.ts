// A row may list several values: "DI1-DI8" at 0-7, or "Voltage L1/L2/L3" at 10, 12, 14.
import { badInput } from '../../errors';
import { isBitTable, widthOf, type Table } from '../../registers/field';
import { quote } from '../../text';
import { upTo } from '../../values';
import type { Location } from './location';
import { lengthOf, type Sizes } from './sizes';

const MOST_VALUES = 256;
const NUMBER_RANGE = /(?<![\d.])(\d{1,3}) ?(?:[-~–～]|\.{2,3}|to) ?\p{L}{0,12} ?(\d{1,3})(?![\d.])/u;
const ARRAY = /^(.+?) ?[[*×] ?(\d{1,3})\]?$/;

/** The row as it is, or one for each of its values. */
export function valuesOf(location: Location, table: Table, sizes: Sizes): Location[] {
  const { entry, address, list } = location;
  const [, element, elements] = entry.type ? [] : (ARRAY.exec(entry.cell('type')) ?? []);
  const stated = element ? entry.copy({ type: element }).type : entry.type;
  const names = namesIn(entry.name);
  const isBits = isBitTable(table);
  const isWhole = stated?.type === 'string' || Boolean(location.part ?? stated?.part) || entry.cell('bit') !== '';
  const isSized = isBits || (stated !== undefined && !stated.isUnsized);
  const own = isBits ? 1 : widthOf({ type: stated?.type ?? entry.report.answer('type') ?? 'uint16' });
  const inLength = (): number =>
    isBits || !isSized || entry.source.style.isProgram ? 0 : (lengthOf(entry, sizes, false) ?? 0) / 16;
  const span = isWhole ? 0 : (location.span ?? (stated && elements ? own * Number(elements) : inLength()));
  // With no size of its own, a value is as wide as the name leaves room for.
  const width = !isSized && span === 2 * names.length ? 2 : own;
  const addresses = list ?? (span % width === 0 && span <= MOST_VALUES ? upTo(span / width) : []);
  const isNamed = names.length === addresses.length;
  const isOne = addresses.length < 2 || (!list && !isSized && span === 2 && !isNamed);
  const answer = isOne ? 'none' : entry.report.choose('several', 'named', entry.name);
  if (answer === 'none' || (answer === 'named' && !isNamed && !isBits)) {
    if (list) throw badInput('import.badAddress', { value: quote(entry.cell('address')) });
    return [location];
  }

  const partOf = (cell: string, index: number): string => {
    const parts = cell.split(/ \/ |, /);
    return parts.length === addresses.length ? (parts[index] ?? '') : cell;
  };
  return addresses.map((listed, index) => ({
    table,
    address: list ? listed : address + index * width,
    span: list || width === 1 ? undefined : width,
    entry: entry.copy(
      {
        type: partOf(element ?? entry.cell('type'), index),
        scale: partOf(entry.cell('scale'), index),
        unit: partOf(entry.cell('unit'), index),
        length: '',
      },
      isNamed ? names[index] : `${entry.name} ${index + 1}`,
    ),
  }));
}

/** The names in "Channel 1-4" or "Voltage L1/L2/L3". */
function namesIn(name: string): string[] {
  const [range, first, last] = NUMBER_RANGE.exec(name) ?? [];
  if (range)
    return upTo(Number(last) - Number(first) + 1).map((step) => name.replace(range, `${Number(first) + step}`));
  const [head = '', ...rest] = name.split(/ ?[/,&、] ?| and /);
  // A sentence has commas too.
  if (rest.some((part) => part.split(' ').length > 4)) return [name];
  const shared = rest.every((part) => part.length <= 2) ? head.replace(/\S*$/, '') : '';
  return [head, ...rest.map((part) => shared + part)];
}
