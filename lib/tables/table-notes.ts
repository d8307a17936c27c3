import { quote, text } from '../text';
import { oneLine, toAscii } from './cells';
import { orderInText, type OrderPhrase } from './order-phrases';
import { mentionsConversion } from './remarks';
import type { Report } from './report';
import type { Row } from './rows';
import { signInText } from './sign-phrases';

/** The byte order that titles and footnotes give. */
export interface TableOrder extends OrderPhrase {
  cell: string;
  /** The one size of value that they speak of. */
  bits?: number;
}

/** Wording that covers every value, where "Energy is low word first" covers only some. */
const GENERAL = [
  /^(?:notes? ?\d?: ?|\* ?)?(?:all )?(?:(?:32|64)[ -]?bit |multi-?(?:register|word) )?(?:values|data|registers|numbers) (?:are|is|use)\b/i,
  /^(?:notes? ?\d?: ?)?(?:byte|word) order ?(?::|is\b)/i,
  /^(?:[備备]?[註注]意?: ?)?(?:(?:所有|全部)?(?:(?:32|64)位元?)?(?:[數数][據据值]|資料)|字[節节組]?[順顺]?序)/,
];

export function statesOrder(row: Row): boolean {
  return orderInText(textOf(row)) !== undefined;
}

/** Reads titles and footnotes. A scale or a sign in them names no rows, so it is only warned of. */
export function readTableNotes(rows: Row[], report: Report): TableOrder | undefined {
  const orders = rows.flatMap((row): TableOrder[] => {
    const cell = textOf(row);
    const content = toAscii(cell);
    const phrase = orderInText(cell);
    // The order goes only to 32- and 64-bit values, but swapped bytes may be meant for single registers too.
    const maySwapBytes = phrase?.order === 'BADC' || phrase?.order === 'DCBA' || (phrase?.order && !phrase.isCertain);
    if (mentionsConversion(content) || signInText(content) === 'signed' || (maySwapBytes && !/32|64/.test(content))) {
      report.warnAt(row.number, text('import.tableNote', { row: row.number, value: quote(cell) }));
    }
    if (!phrase) return [];
    const sizes = new Set(content.match(/(?:32|64)(?=[ -]?(?:bit|位))/gi));
    const isCertain = phrase.isCertain && GENERAL.some((pattern) => pattern.test(content));
    return [{ ...phrase, cell, isCertain, bits: sizes.size === 1 ? Number([...sizes][0]) : undefined }];
  });
  const [first] = orders;
  if (!first || orders.every(({ order }) => order === first.order)) return orders.find((o) => o.isCertain) ?? first;
  return {
    cell: orders
      .slice(0, 2)
      .map(({ cell }) => cell)
      .join(' / '),
    isCertain: false,
  };
}

function textOf({ cells }: Row): string {
  return oneLine(cells.filter((cell) => cell !== '').join(', '));
}
