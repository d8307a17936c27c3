import { badInput, type IoError } from '../errors';
import { roleOf } from './headings';
import type { Row } from './rows';

export function missingColumn(header: Row, column: 'name' | 'address'): IoError {
  return badInput(column === 'name' ? 'import.noNameColumn' : 'import.noAddressColumn', { row: header.number });
}

/** Why none of these rows is the header. The one that names the most columns shows which is missing. */
export function noHeader(rows: Row[]): IoError {
  const [best] = rows
    .map((row) => ({ row, roles: new Set(row.cells.flatMap((cell) => roleOf(cell) ?? [])) }))
    .filter(({ row, roles }) => roles.size > 1 || (row.cells.length > 1 && (roles.has('address') || roles.has('name'))))
    .sort((a, b) => b.roles.size - a.roles.size);
  if (!best) return badInput('import.noHeader');
  return missingColumn(best.row, best.roles.has('address') ? 'name' : 'address');
}
