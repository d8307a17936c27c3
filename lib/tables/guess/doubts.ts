import { quote } from '../../text';
import { looksLikeAddress } from '../cells/address';
import { orderInText } from '../cells/order';
import { mentionsScale } from '../cells/scale';
import { tablesInTitle } from '../cells/table';
import { keyOf, shareOf } from '../cells/text';
import { readType, signInText, widthInText } from '../cells/type';
import { MAX_REMARK_LENGTH } from '../limits';
import type { Report } from '../report';
import { isCounter, type Column } from './columns';
import { isNumber } from './contents';
import { readHeading } from './headings';
import type { Section } from './sections';

/** Says which columns were guessed from their cells alone, and which were left unused though they may matter. */
export function warnOfColumns({ columns, headings }: Section, report: Report): void {
  for (const column of columns) {
    const { role, ground, heading, index } = column;
    const params = { column: heading === '' ? index + 1 : quote(heading) };
    // Cells past the last heading belong to a remark, or cost their row.
    const value = index < (headings.length || Infinity) ? tellingCell(column) : undefined;
    if (value !== undefined) report.warn('import.unusedColumn', { ...params, value: quote(value) });
    if (ground === 'cells' && (role === 'name' || role === 'address' || role === 'scale' || role === 'unit'))
      report.warn(`import.guessed.${role}`, params);
    const isOnlyAddress = role === 'address' && columns.filter((other) => other.role === role).length === 1;
    const holdsOffsets = /offset|偏移/i.test(heading) || column.values.some((cell) => cell.includes('+'));
    const isAnswered = report.given('addressOffset') ?? columns.some((other) => other.role === 'addedAddress');
    if (isOnlyAddress && holdsOffsets && !isAnswered) report.warn('import.offsets', params);
  }
}

/** A cell of an unused column that a map may need: a number, a type, a scale, a byte order or a sign. */
function tellingCell({ role, ground, heading, values }: Column): string | undefined {
  const named = readHeading(heading);
  if (role || ground === 'answer') return undefined;
  // A map is for one device.
  if (/^(device|slave|unit)(id|address)$/.test(keyOf(heading))) return values.find((cell) => cell !== values[0]);
  if (named?.role === 'other' || isCounter(values)) return undefined;
  if (mentionsScale(heading)) return heading;
  if (/swap|revers|precision/i.test(heading) || tablesInTitle(heading).length > 0) return values[0];
  // A second "Format" or "Factor" may say what the first does not.
  if (named?.isExact && /^(type|scale|order|offset|table)$/.test(named.role)) return values[0];
  if (shareOf(values, (cell) => isNumber(cell) || looksLikeAddress(cell)) > 0.5)
    return values.find((cell) => !/^[01]$/.test(cell)) ?? values.find((cell) => cell !== values[0]);
  if (shareOf(values, readType) > 0.3) return values.find(readType);
  return values
    .map((cell) => cell.slice(0, MAX_REMARK_LENGTH))
    .find((cell) => mentionsScale(cell) || (orderInText(cell) ?? signInText(cell) ?? widthInText(cell)));
}
