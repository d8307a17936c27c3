// Text copied from a PDF: spaces stand between the columns and inside the cells, and an empty cell leaves no trace.
import { badInput } from '../../errors';
import { looksLikeAddress } from '../cells/address';
import { tablesInTitle } from '../cells/table';
import { cached } from '../cells/text';
import { FITS } from '../guess/contents';
import { headerScore, readHeading } from '../guess/headings';
import { MAX_FILLED_ROWS } from '../limits';
import type { Row } from './sheet';
import { isText, spread, textsOf, type Column, type Piece } from './spread';

const PHRASES = /\S+(?: \S+)*/g;
/** "32 ~ 37" and "10, 11, 12" are one word each. */
const WORDS = /(?:(?<!\S)\d\w*(?: ~| ->| &|,) (?=\d)){0,30}\S+/g;
const TITLE = /^#{2,6} \p{L}/u;
const MAX_WORDS = 60;

export function cutAtSpaces(lines: string[]): Row[] {
  // Spreading words over columns is slow, so the rows are counted first.
  if (lines.filter((line) => /\d/.test(line)).length > MAX_FILLED_ROWS) throw badInput('import.tooManyRows');
  const hasGaps = lines.filter((line) => /\S\s{2,}\S/.test(line)).length > lines.length / 3;
  let columns: Column[] = [];
  let above: string[] | undefined;
  /** The line above, if it is a header. */
  let header: string[] | undefined;
  let rowCount = 0;

  function cellsOf(line: string): string[] {
    const [phrases, words] = [piecesOf(line, PHRASES), piecesOf(line, WORDS)];
    const placed = hasGaps ? underHeadings(phrases, columns) : undefined;
    // A cell that is too long goes on in the next line.
    const isAllText = columns.every(({ role }, at) => !placed?.[at] || isText(role) || role === 'range');
    if (above && placed?.[0] === '' && isAllText && tablesInTitle(line).length === 0) {
      for (const [at, text] of placed.entries()) above[at] = `${above[at] ?? ''} ${text}`;
      return [];
    }
    above = undefined;
    if (words.length > MAX_WORDS) return textsOf(phrases);
    const hasAddress = words.some(({ text }) => looksLikeAddress(text));
    if (hasAddress && (TITLE.test(line) || (hasGaps && startsPastAddress(words, columns)))) return [line];
    const headings = headingsOf(phrases, hasAddress && columns.length > 0 ? [] : words);
    if (headings && header && hasGaps && goesOn(headings, columns)) {
      columns = columns.map((column) =>
        columnOf({
          ...column,
          text: textsOf([column, ...headings.filter((piece) => overlap(piece, column))]).join(' '),
        }),
      );
      header.splice(0, Infinity, ...textsOf(columns));
      return [];
    }
    const named = headings?.map(columnOf);
    // A list of codes amid the registers has a header of its own, which is not theirs.
    if (named && (rowCount < 5 || named.some(({ role }) => role === 'address'))) columns = named;
    if (looksLikeAddress(words[0]?.text ?? '')) rowCount++;
    header = headings && textsOf(headings);
    if (header ?? !hasAddress) return header ?? textsOf(phrases);
    if (columns.length === 0) return hasGaps ? phrases.flatMap(cutPhrase) : textsOf(joinWords(words));
    const isRow = columns.some(({ role }, at) => role === 'address' && looksLikeAddress(placed?.[at] ?? ''));
    if (placed && isRow) return (above = placed);
    return (above = phrases.length === columns.length ? textsOf(phrases) : spread(words, columns, phrases.length > 1));
  }
  return lines.map((line, index) => ({
    number: index + 1,
    cells: cellsOf(
      line.replace(/(?<=\S\s)-{3,}(?=\s+\S)|(?<=[\p{L})] )--(?= \p{L})(?=.*---)/gu, (dashes) =>
        ' '.repeat(dashes.length),
      ),
    ),
  }));
}

const overlap = (one: Piece, other: Piece): boolean => one.start < other.end && one.end > other.start;

/** Such a line is part of a long cell, and its numbers are no addresses. */
function startsPastAddress([first]: Piece[], columns: Column[]): boolean {
  const at = columns.findLastIndex(({ role }) => role === 'address');
  return at >= 0 && (first?.start ?? 0) >= (columns[at + 2]?.start ?? Infinity);
}

/** The second line of a header has each of its words below one heading. */
function goesOn(pieces: Piece[], columns: Column[]): boolean {
  return pieces.every((piece) => columns.filter((column) => overlap(piece, column)).length === 1);
}

/** The cells, if each phrase starts just where a heading does. */
function underHeadings(phrases: Piece[], columns: Column[]): string[] | undefined {
  const cells = columns.map((column) => phrases.find(({ start }) => start === column.start)?.text ?? '');
  return phrases.length > 0 && cells.filter(Boolean).length === phrases.length ? cells : undefined;
}

/** Wide gaps set the headings apart, unless only single words bring out the one for the addresses. */
function headingsOf(phrases: Piece[], words: Piece[]): Piece[] | undefined {
  // A sentence is no header, although some of its words hint at a column.
  const isWordy = (pieces: Piece[]): boolean =>
    pieces.length > 2 && !pieces.some(({ text }) => readHeading(text)?.isExact);
  const headers = [phrases, joinHeadings(words)].filter(
    (pieces) => headerScore(textsOf(pieces)) > 1 && !isWordy(pieces),
  );
  return headers.find((pieces) => pieces.some(({ text }) => readHeading(text)?.role === 'address')) ?? headers[0];
}

function columnOf(heading: Piece): Column {
  const role = readHeading(heading.text)?.role;
  // A unit such as "0.1 V" holds a scale.
  return { ...heading, role, fits: cached((role && FITS[role === 'unit' ? 'scale' : role]) ?? Boolean) };
}

function piecesOf(line: string, pattern: RegExp): Piece[] {
  return [...line.matchAll(pattern)].map(({ 0: text, index }) => ({ text, start: index, end: index + text.length }));
}

function joinWhere(words: Piece[], belongs: (before: string, word: string) => boolean): Piece[] {
  const pieces: Piece[] = [];
  for (const word of words) {
    const last = pieces.at(-1);
    if (last && belongs(last.text, word.text))
      Object.assign(last, { text: `${last.text} ${word.text}`, end: word.end });
    else pieces.push({ ...word });
  }
  return pieces;
}

/** "Data" and "type" are one heading. */
function joinHeadings(words: Piece[]): Piece[] {
  const isAddress = (word: string): boolean => readHeading(word)?.role === 'address';
  // In "Register Name Type", the first word heads the addresses, since no other does.
  const hasOneAddress = words.filter(({ text }) => isAddress(text)).length === 1;
  const isOne = (before: string, word: string): boolean =>
    /^(?!scale$)[ -.0-~]*$/i.test(before) &&
    /^[ -~]*$/.test(word) &&
    readHeading(`${before} ${word}`)?.isExact === true &&
    !(hasOneAddress && isAddress(before) && !isAddress(`${before} ${word}`));
  return joinWhere(words, (before, word) => /^[([]/.test(word) || /\([^)]*$/.test(before) || isOne(before, word));
}

/** The numbers that start a line, and a type such as `uint16`, are cells, however near the next word stands. */
function cutPhrase({ text }: Piece, index: number): string[] {
  const [, numbers = '', rest = ''] = (index === 0 && /^((?:(?:\d+|0x\w+) ){1,2})(\d+$|\p{L}.*)/u.exec(text)) || [
    '',
    '',
    text,
  ];
  const words = rest.split(' ');
  const at = words.findIndex((word) => /\d\)?$/.test(word) && FITS.type?.(word));
  const cells =
    at < 0 ? [rest] : [words.slice(0, at), words.slice(at, at + 1), words.slice(at + 1)].map((run) => run.join(' '));
  return [...numbers.split(' '), ...cells].filter(Boolean);
}

/** With no header to go by, plain words that follow one another are one cell. */
function joinWords(words: Piece[]): Piece[] {
  const isPlain = (word: string): boolean => !looksLikeAddress(word) && !FITS.type?.(word) && !FITS.access?.(word);
  return joinWhere(words, (before, word) => isPlain(before) && isPlain(word));
}
