import { isBitTable, type Table } from '../../registers/field';
import type { Report } from '../report';
import type { Location } from './location';
import { accessOf } from './meaning';
import type { Entry, Source } from './source';

export interface Located {
  entry: Entry;
  source: Source;
  location: Location;
  /** Its type is a single bit, with no bit number. */
  isOnOff: boolean;
}

const isBit = ({ location, isOnOff }: Located): boolean => (location.table ? isBitTable(location.table) : isOnOff);

/** An answer serves the rows that name no table. If every row of its kind names one, the answer overrules them. */
export function tableChooser(rows: Located[], report: Report): (row: Located) => Table {
  const answer = report.answer('table');
  const [bits, registers] = [rows.filter(isBit), rows.filter((row) => !isBit(row))];
  const isForBits = answer === 'coil' || answer === 'discrete';
  const bitAnswer = report.answer('bitTable') ?? (isForBits ? answer : undefined);
  const areNamed = (kind: Located[]): boolean => kind.every(({ location }) => location.table);
  const overrulesBits = bitAnswer !== undefined && areNamed(bits);
  const overrulesRegisters = answer !== undefined && areNamed(registers) && !(isForBits && bits.length > 0);

  function choose(row: Located, doubt: string | false): Table {
    const { entry, source } = row;
    const isReadOnly = accessOf(entry, source) === 'read';
    const isByAccess = (answer ?? source.style.table) === 'access';
    if (isBit(row) && isByAccess) return bitAnswer ?? (isReadOnly ? 'discrete' : 'coil');
    if (isBit(row)) return report.choose('bitTable', bitAnswer ?? 'coil', !isForBits && doubt);
    const chosen = report.choose('table', source.style.table ?? 'holding', doubt);
    return chosen === 'access' ? (isReadOnly ? 'input' : 'holding') : chosen;
  }

  return (row) => {
    const stated = row.location.table;
    if (stated && !(isBit(row) ? overrulesBits : overrulesRegisters)) return stated;
    const table = choose(row, !stated && row.entry.name);
    if (stated && stated !== table) report.warn('import.overruled', { stated, table });
    return table;
  };
}
