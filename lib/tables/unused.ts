import { quote, text } from '../text';
import { isNothing, keyOf, oneLine, toAscii } from './cells';
import type { Column } from './columns';
import { orderInText } from './order-phrases';
import { mentionsConversion } from './remarks';
import type { Report } from './report';
import type { Sheet } from './rows';
import { signInText } from './sign-phrases';

const FACTOR = /^(?:0[.,]0*1|1 ?\/ ?10+|1(?:[.,]0+)?e-\d+)$/i;
/** Columns of plain values, where 0.1 or 100 is no scale. */
const VALUES = /^(?:default|initial|min|max|example|factory|step)|[默預预][認认設设]|出[廠厂]|最[大小]|[上下]限/;

/** Warns of each column that nothing reads, if a cell in it may bear on a value. */
export function warnOfUnused({ header, body }: Sheet, used: (Column | undefined)[], report: Report): void {
  header.cells.forEach((heading, index) => {
    if (used.some((column) => column?.index === index)) return;
    const cells = [...new Set(body.map((row) => row.cells[index] ?? ''))].filter((c) => c !== heading && !isNothing(c));
    const telling = cells.find(bearsOnValue) ?? (VALUES.test(keyOf(heading)) ? undefined : factorAmong(cells));
    if (telling === undefined) return;
    report.warn(text('import.unusedColumn', { heading: quote(heading), value: quote(oneLine(telling)) }));
  });
}

function bearsOnValue(cell: string): boolean {
  if (/^[\d.,]+$/.test(cell)) return false;
  const content = toAscii(cell);
  return mentionsConversion(content) || orderInText(content) !== undefined || signInText(content) !== undefined;
}

function factorAmong(cells: string[]): string | undefined {
  const arePowers = cells.length > 1 && cells.every((cell) => /^10*$/.test(cell));
  return cells.find((cell) => (arePowers ? cell !== '1' : FACTOR.test(cell)));
}
