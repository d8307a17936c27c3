import { badInput } from '../../errors';
import { tidy } from '../cells/text';
import { MAX_COLUMNS, MAX_LINES, MAX_TABLE_BYTES } from '../limits';
import { questionOf, type Report } from '../report';
import { decode } from './decode';
import { isMarkdown, readMarkdown } from './markdown';
import { readSeparated } from './separated';
import { readSettings } from './settings';
import type { Sheet } from './sheet';
import { alignShortRows } from './short-rows';

/** Turns a file of any known format into grids of text, or refuses it. */
export async function readFile(bytes: Uint8Array, report: Report): Promise<Sheet[]> {
  if (bytes.length > MAX_TABLE_BYTES) throw badInput('import.tooBig');
  const isZip = String.fromCharCode(...bytes.subarray(0, 4)) === 'PK\x03\x04';
  const sheets = isZip ? await (await import('./workbook')).readWorkbook(bytes) : [await readText(bytes, report)];
  for (const sheet of sheets) {
    for (const row of sheet.rows) row.cells = row.cells.slice(0, MAX_COLUMNS).map(tidy);
    // A rule of dashes is as empty as a row of commas.
    sheet.rows = sheet.rows.filter(({ cells }) => cells.some((cell) => !/^[-=+:| ]*$/.test(cell)));
    if (!/spaces|workbook|settings/.test(sheet.format)) alignShortRows(sheet.rows);
  }
  return sheets.filter(({ rows }) => rows.length > 0);
}

async function readText(bytes: Uint8Array, report: Report): Promise<Sheet> {
  // Text that is copied from a web page may keep the fence of its code block.
  const lines = decode(bytes, report)
    .replace(/^```\w*$/gm, '')
    .split(/\r\n?|\n/);
  // Excel hides a "sep=" line, so it has no row number. Spreadsheets can save a great many empty rows below a table.
  if (/^"?sep=."?$/i.test(lines[0] ?? '')) lines.shift();
  lines.length = lines.findLastIndex((line) => /[^\s,;|]/.test(line)) + 1;
  const isCut = report.answer('separator') !== undefined;
  const isDocument = !isCut && isMarkdown(lines);
  // Settings take several lines for a register.
  const settings =
    isCut || isDocument ? undefined : await readSettings(lines.join('\n').replaceAll('\u00a0', ' '), report);
  if ((settings?.rows ?? lines).length > MAX_LINES) throw badInput('import.tooManyRows');
  const html = lines.findIndex((line) => /<table[ >]/i.test(line));
  if (html >= 0 && !settings) report.warn('import.htmlTable', { row: html + 1 });
  // A document may list its registers in plain text, which only an answer brings out.
  if (isDocument) report.offer(questionOf('separator', ''));
  return settings ?? (isDocument ? readMarkdown(lines) : readSeparated(lines, report));
}
