// Text copied from a PDF: spaces stand between the columns and inside the cells, and an empty cell leaves no trace.
import { looksLikeAddress } from '../cells/address';
import { isNothing } from '../cells/text';
import { FITS } from '../guess/contents';
import { headerScore, readHeading, type Heading } from '../guess/headings';
import type { Row } from './sheet';

interface Piece {
  text: string;
  start: number;
  end: number;
}

type Column = Piece & { role: Heading | undefined };

const PHRASES = /\S+(?: \S+)*/g;
const WORDS = /\S+/g;
const MAX_WORDS = 60;
const FREE_TEXT: Heading[] = ['name', 'subject', 'description', 'remarks', 'labels'];

export function cutAtSpaces(lines: string[]): Row[] {
  const hasGaps = lines.filter((line) => /\S\s{2,}\S/.test(line)).length > lines.length / 3;
  let columns: Column[] = [];
  return lines.map((line, index) => {
    const [phrases, words] = [piecesOf(line, PHRASES), piecesOf(line, WORDS)];
    const row = (pieces: Piece[]): Row => ({ number: index + 1, cells: pieces.map(({ text }) => text) });
    if (words.length > MAX_WORDS) return row(phrases);
    const headings = phrases.length > 1 ? phrases : joinHeadings(words);
    if (headerScore(row(headings).cells) > 1) {
      columns = headings.map((heading) => ({ ...heading, role: readHeading(heading.text)?.role }));
      return row(headings);
    }
    if (phrases.length === columns.length || !words.some(({ text }) => looksLikeAddress(text))) return row(phrases);
    if (columns.length === 0) return row(hasGaps ? phrases : joinWords(words));
    return { number: index + 1, cells: spread(words, columns, phrases.length > 1) };
  });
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

/** With no header to go by, plain words that follow one another are one cell. */
function joinWords(words: Piece[]): Piece[] {
  const isPlain = (word: string): boolean => !looksLikeAddress(word) && !FITS.type?.(word) && !FITS.access?.(word);
  return joinWhere(words, (before, word) => isPlain(before) && isPlain(word));
}

/** Gives each column a run of the words, or none, so that the runs fit their columns best. */
function spread(words: Piece[], columns: Column[], hasGaps: boolean): string[] {
  // best[n] is the best way to spread the first n words over the columns so far.
  let best = [{ score: 0, runs: [] as Piece[][] }];
  for (const column of columns) {
    const before = best;
    best = Array.from({ length: words.length + 1 }, (_, end) => {
      const ways = before.slice(0, end + 1).map(({ score, runs }, start) => {
        const run = words.slice(start, end);
        return { score: score + fit(run, column) + (hasGaps ? placing(run, column) : 0), runs, run };
      });
      const { score, runs, run } = ways.reduce((one, other) => (other.score >= one.score ? other : one));
      return { score, runs: [...runs, run] };
    });
  }
  return best.at(-1)?.runs.map(textOf) ?? [];
}

function textOf(run: Piece[]): string {
  return run.map(({ text }) => text).join(' ');
}

function fit(run: Piece[], { role }: Column): number {
  if (run.length === 0) return role === 'name' || role === 'address' ? -2 : 0;
  if (!role || FREE_TEXT.includes(role)) return 1;
  if (run.length > 3) return -2 * run.length;
  const text = textOf(run);
  if (isNothing(text)) return 2;
  if (role === 'unit') return run.length === 1 || FITS.scale?.(text) ? 1.5 : -run.length;
  if (!FITS[role]) return run.length === 1 ? 1.5 : -run.length;
  if (!FITS[role](text)) return -2 * run.length;
  // "unsigned long" is one type, but "0.1 V" and "40001 2" are more likely two cells.
  return role === 'type' || role === 'range' ? 1.5 + 2 * run.length : 4 - run.length;
}

/** Where the text keeps its layout, a cell stands under its heading and has no wide gap inside. */
function placing(run: Piece[], column: Column): number {
  const [first, last] = [run[0], run.at(-1)];
  if (!first || !last) return 0;
  const gaps = run.filter((word, index) => word.start - (run[index - 1]?.end ?? word.start) > 1).length;
  return (first.start === column.start ? 2 : first.start < column.end && last.end > column.start ? 1 : 0) - 4 * gaps;
}
