// What titles and footnotes say of the rows.
import type { Table } from '../../registers/field';
import { quote, type TextKey } from '../../text';
import { looksLikeAddress } from '../cells/address';
import { mentionsScale } from '../cells/scale';
import { tablesInTitle } from '../cells/table';
import { readType, signInText } from '../cells/type';
import { filled, type Row, type Sheet } from '../files/sheet';
import { mayHoldRegisters, rankOf, type Section } from '../guess/sections';
import { MAX_REMARK_LENGTH } from '../limits';
import type { Report } from '../report';

const SHIFTS_ADDRESSES =
  /\b(?:1|one)[ -](?:based|indexed)|\bbase 1\b|\b(?:subtract|minus) (?:1|one)\b|(?:base address|基地址)\W{1,3}(?:0x)?0*[1-9a-f][\da-f]*\b/i;
const LISTS_REGISTER = /^(?:[-+] )?(?:reg(?:ister)? )?(?:0x[\da-f]{4}|[0134]\d{4})\b ?[-–:]? ?\p{L}/iu;
const MAX_NOTES = 3;
const MAX_TITLE_LENGTH = 80;

/** The text of a row that is not cut into cells. */
export function noteOf(row: Row): string {
  const [words = '', other] = filled(row);
  return other === undefined ? words.slice(0, MAX_REMARK_LENGTH) : '';
}

/** For each row, the table that the nearest title above it names. A Markdown title holds until the next of its level. */
export function tablesByTitle({ name, rows }: Sheet): Map<Row, Table | undefined> {
  let named = tablesInTitle(name);
  let level = Infinity;
  return new Map(
    rows.map((row) => {
      const words = noteOf(row);
      const own = /^#+(?= )/.exec(words)?.[0].length ?? Infinity;
      const found = words.length > MAX_TITLE_LENGTH ? [] : tablesInTitle(words);
      const isProse = row.mark === 'text' && own === Infinity && level < Infinity && named.length > 0;
      if ((found.length > 0 && !isProse) || (own < Infinity && own <= level)) [named, level] = [found, own];
      return [row, named.length === 1 ? named[0] : undefined];
    }),
  );
}

/** Points out what stands outside the tables in use, and may change a value or list one more. */
export function warnOfNotes({ rows }: Sheet, unused: Section[], report: Report): void {
  // Those that list registers have a warning of their own, or the user has left them out.
  const isChosen = report.given('headerRow') ?? report.given('sheet');
  const isKnown = (section: Section): boolean => (isChosen ? rankOf(section) > 0 : mayHoldRegisters(section));
  const others = new Set(unused.flatMap((section) => (isKnown(section) ? [] : section.rows)));
  const notes = rows.map((row) => ({
    row: row.number,
    words: others.has(row) ? filled(row).join(' ').slice(0, MAX_REMARK_LENGTH) : noteOf(row),
    isOutside: row.mark === 'text' || others.has(row),
  }));
  const warn = (key: TextKey, matters: (note: (typeof notes)[number]) => unknown): void => {
    for (const { row, words } of notes.filter((note) => note.words && matters(note)).slice(0, MAX_NOTES))
      report.warn(key, { row, value: quote(words) });
  };
  warn('import.tableNote', ({ words }) => mentionsScale(words) || SHIFTS_ADDRESSES.test(words) || signInText(words));
  warn('import.registerInText', ({ words, isOutside }) => isOutside && listsRegister(words));
}

function listsRegister(line: string): boolean {
  const words = line.split(/[\s|(),]+/).filter(Boolean);
  const hasType = words.some((word) => /\d|^(float|real|bool)$/i.test(word) && readType(word));
  const isRow = hasType || line.split('|').length > 3;
  return LISTS_REGISTER.test(line) || (isRow && words.slice(0, 3).some(looksLikeAddress));
}
