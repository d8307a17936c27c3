import Papa from 'papaparse';
import { badInput } from '../errors';
import { MAX_FIELDS } from '../registers/field';
import { termOf, tidy } from './cells';
import { headerScore } from './headings';
import { MAX_COLUMNS, MAX_TITLE_ROWS } from './limits';
import { noHeader } from './missing';

export interface Row {
  /** As a spreadsheet numbers it: from 1, with empty rows, and a cell of several lines counting once. */
  number: number;
  cells: string[];
  /** A quotation mark is never closed, so the row may have swallowed those below it. */
  isBroken: boolean;
}

export interface Sheet {
  delimiter: string;
  titles: Row[];
  header: Row;
  body: Row[];
}

const DELIMITERS = ['\t', ',', ';', '|'];
const HEADER_SEARCH_LENGTH = 32_768;
/** Counts empty rows too: enough for a full table that is spaced out. */
const MAX_LINES = 4 * MAX_FIELDS;

/** Cuts the text into rows, with the delimiter that brings out the best header. Empty rows are dropped. */
export function readSheet(content: string): Sheet {
  // Excel hides a "sep=" line, so it has no row number.
  const source = withoutEmptyEnd(content.replace(/\r\n?/g, '\n').replace(/^"?sep=."?\n/i, ''));
  if (source === '') throw badInput('import.empty');

  const tops = DELIMITERS.map((delimiter) => ({
    delimiter,
    top: cut(source.slice(0, HEADER_SEARCH_LENGTH), delimiter).slice(0, MAX_TITLE_ROWS + 1),
  }));
  const [best] = tops
    .flatMap(({ delimiter, top }) => {
      const index = top.findIndex(({ cells }) => headerScore(cells) > 0);
      return index < 0 ? [] : [{ delimiter, index, score: headerScore(top[index]?.cells ?? []) }];
    })
    .sort((a, b) => b.score - a.score);
  const rows = best ? cut(source, best.delimiter) : [];
  const header = best && rows[best.index];
  if (!header) throw noHeader(tops.flatMap(({ top }) => top));

  const body = rows.slice(best.index + 1);
  if (body.length > MAX_FIELDS) throw badInput('import.tooManyRows');
  const sheet = { delimiter: best.delimiter, titles: rows.slice(0, best.index), header, body };
  return withSubheadings(sheet);
}

/** Spreadsheets can save a great many empty rows below a table. */
function withoutEmptyEnd(content: string): string {
  let last = content.length - 1;
  while (last >= 0 && ' \t\n,;|'.includes(content.charAt(last))) last--;
  if (last < 0) return '';
  const end = content.indexOf('\n', last);
  return end < 0 ? content : content.slice(0, end);
}

function cut(source: string, delimiter: string): Row[] {
  const config = { delimiter, newline: '\n', preview: MAX_LINES + 1, fastMode: false } as const;
  const { data, errors } = Papa.parse<string[]>(mendQuotes(source, delimiter), config);
  if (data.length > MAX_LINES) throw badInput('import.tooManyRows');
  const broken = new Set(errors.map(({ row }) => row));
  return data
    .map((cells, index) => ({
      number: index + 1,
      cells: cells.slice(0, MAX_COLUMNS).map(tidy),
      isBroken: broken.has(index),
    }))
    .filter(({ cells }) => cells.some((cell) => !/^:?-*:?$/.test(cell)));
}

/** People type a space before an opening quote, and the clipboard leaves a cell such as `"A" phase` unescaped. */
function mendQuotes(source: string, delimiter: string): string {
  if (delimiter !== '\t') {
    const spaced = new RegExp(
      `(?<=[${delimiter}]) {1,8}(?="[^"${delimiter}\\s][^"]{0,500}" {0,8}(?:[${delimiter}\\n]|$))`,
      'g',
    );
    return source.replace(spaced, '');
  }
  return source.replace(/(?<=^|[\t\n])"[^"\t\n]{1,200}" ?[^"\s][^\t\n]*/g, (cell) => `"${cell.replaceAll('"', '""')}"`);
}

/** Joins a second header row, such as "Dec" and "Hex" under a merged "Address", to the first. */
function withSubheadings(sheet: Sheet): Sheet {
  const [next, ...body] = sheet.body;
  const subheading =
    /^\(?(hex(adecimal)?|dec(imal)?|plc|protocol|base ?[01]|bytes|words|registers|(十六?|1[06])[進进][位制])?\)?$/i;
  if (!next?.cells.every((cell) => subheading.test(termOf(cell)))) return sheet;

  let above = '';
  const cells = Array.from({ length: Math.max(sheet.header.cells.length, next.cells.length) }, (_, index) => {
    const [own, below] = [sheet.header.cells[index] ?? '', next.cells[index] ?? ''];
    above = own || above;
    return below ? `${above} (${below})` : own;
  });
  return { ...sheet, header: { ...sheet.header, cells }, body };
}
