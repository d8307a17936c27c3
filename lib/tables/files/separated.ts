import Papa from 'papaparse';
import { looksLikeAddress } from '../cells/address';
import { tidy } from '../cells/text';
import { headerScore } from '../guess/headings';
import { MAX_COLUMNS } from '../limits';
import { type Answer, type Report } from '../report';
import type { Row, Sheet } from './sheet';
import { cutAtSpaces } from './spaced';

const DELIMITERS = { tab: '\t', commas: ',', semicolon: ';', bar: '|' };
const SEPARATORS = ['tab', 'commas', 'semicolon', 'bar'] as const;
const SAMPLE_LINES = 150;
const SAMPLE_LINE_LENGTH = 2000;

/** Cuts text into cells, with the separator that brings out the best header, or else the most rows with an address. */
export function readSeparated(lines: string[], report: Report): Sheet {
  const top = lines.slice(0, SAMPLE_LINES).map((line) => line.slice(0, SAMPLE_LINE_LENGTH));
  const spaced = top.filter((line) => /\S\s+\S/.test(line) && line.split(/\s+/).some(looksLikeAddress)).length;
  const scores = SEPARATORS.map((separator) => {
    const rows = cut(top, separator).map(({ cells }) => cells.slice(0, MAX_COLUMNS).map(tidy));
    const data = rows.filter((cells) => cells.length > 1 && cells.some(looksLikeAddress));
    // A sentence with a comma can read as a header, but has no table below it.
    const header = data.length >= spaced / 4 ? Math.max(0, ...rows.map(headerScore)) : 0;
    // A decimal comma cuts a row too, but never after its first cell.
    return { separator, header, data: data.length, first: data.filter(([cell = '']) => looksLikeAddress(cell)).length };
  });
  // Spaces cut any text, so they count only where nothing else cuts most of the rows.
  const marked = scores.filter(({ header, data }) => header > 0 || data > spaced / 2);
  const [best] = marked.sort((a, b) => b.header - a.header || b.data + b.first - a.data - a.first);
  const isLoose = !best && !top.some((line) => /\S {2,}\S.* {2,}\S/.test(line));
  const format = report.choose('separator', best?.separator ?? 'spaces', isLoose && '');
  return { name: '', rows: cut(lines, format), format };
}

function cut(lines: string[], separator: Answer<'separator'>): Row[] {
  if (separator === 'spaces') return cutAtSpaces(lines);
  const delimiter = DELIMITERS[separator];
  const source = mendQuotes(lines.join('\n'), delimiter);
  const { data, errors } = Papa.parse<string[]>(source, { delimiter, newline: '\n', fastMode: false });
  const broken = new Set(errors.map(({ row }) => row));
  return data.map((cells, index) => ({ number: index + 1, cells, mark: broken.has(index) ? 'broken' : undefined }));
}

/** People type a space before an opening quote, and the clipboard leaves a cell such as `"A" phase` unescaped. */
function mendQuotes(source: string, delimiter: string): string {
  if (delimiter === '\t') {
    const unescaped = /(?<=^|[\t\n])"[^"\t\n]{1,200}" ?[^"\s][^\t\n]*/g;
    return source.replace(unescaped, (cell) => `"${cell.replaceAll('"', '""')}"`);
  }
  const spaced = `(?<=[${delimiter}]) {1,8}(?="[^"${delimiter}\\s][^"]{0,500}" {0,8}(?:[${delimiter}\\n]|$))`;
  return source.replace(new RegExp(spaced, 'g'), '');
}
