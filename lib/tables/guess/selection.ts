import { badInput } from '../../errors';
import { quote, text } from '../../text';
import { filled, type Sheet } from '../files/sheet';
import type { Report } from '../report';
import { checkColumnAnswers, findSections, mayHoldRegisters, rankOf, type Section } from './sections';

export interface Selection {
  sheet: Sheet;
  /** All that the sheet has. */
  sections: Section[];
  used: Section[];
}

const UNIT_ID = /\b(?:slave(?: id| address)?|unit id)[ :=]{1,3}(\d{1,3})\b/i;

/** Picks a workbook's sheet, and the sections of it that hold registers. */
export function select(sheets: Sheet[], report: Report): Selection {
  const headerRow = report.given('headerRow');
  if (headerRow !== undefined && !/^\d+(,\d+)*$/.test(headerRow)) {
    throw badInput('import.badAnswer', { id: 'headerRow', value: quote(headerRow), allowed: '0, 1, 2, …' });
  }
  const chosen = headerRow?.split(',').map(Number) ?? [];
  const sheet = chooseSheet(sheets, report);
  const sections = findSections(sheet, chosen, report);
  const missing = chosen.find((number) => !sections.some((section) => section.headerRow === number));
  if (missing !== undefined) throw badInput('import.noSuchRow', { row: missing });

  // In a document, which has no sheets, `sheet` counts the tables.
  const nth = sheet.name === '' && chosen.length === 0 ? report.given('sheet') : undefined;
  if (nth) chosen.push(pick(sections, nth, ({ title }) => title.replace(/^#+ /, '')).headerRow);
  const used =
    chosen.length > 0 ? sections.filter((section) => chosen.includes(section.headerRow)) : likeliest(sections);
  checkColumnAnswers(used, report);
  for (const section of chosen.length > 0 ? [] : sections) {
    if (mayHoldRegisters(section) && !used.includes(section))
      report.warn('import.tableLeftOut', { row: section.headerRow || 1 });
  }
  if (countDevices(sheet, used) > 1) report.warn('import.severalDevices');
  return { sheet, sections, used };
}

function countDevices({ format, rows }: Sheet, used: Section[]): number {
  if (format === 'settings' || used.length < 2) return new Set(used.map(({ title }) => title)).size;
  const units = rows.map(filled).map(([words = '', other]) => (other ? undefined : UNIT_ID.exec(words)?.[1]));
  return new Set(units.filter(Boolean)).size;
}

/** Every section whose headings speak of registers, or else the best that could hold some, and those with its header. */
function likeliest(sections: Section[]): Section[] {
  const headed = sections.filter((section) => rankOf(section) === 2);
  if (headed.length > 0) return headed;
  const [best] = sections.toSorted((a, b) => rankOf(b) - rankOf(a) || weightOf(b) - weightOf(a));
  return sections.filter(({ headings }) => headings.join() === best?.headings.join());
}

/** A long list of codes has fewer kinds of column than a short table of registers. */
function weightOf({ rows, columns }: Section): number {
  return rows.length * columns.filter(({ role }) => role).length ** 3;
}

function chooseSheet(sheets: Sheet[], report: Report): Sheet {
  const [first] = sheets;
  if (!first) throw badInput('import.empty');
  if (first.name === '') return first;
  const given = report.given('sheet');
  const ranked = (given ? [] : sheets).map((sheet) => {
    const sections = likeliest(findSections(sheet, [], report));
    return { sheet, rank: Math.max(0, ...sections.map(rankOf)), size: Math.max(0, ...sections.map(weightOf)) };
  });
  const [best, second] = ranked.sort((a, b) => b.rank - a.rank || b.size - a.size);
  const sheet = best?.sheet ?? pick(sheets, given ?? '', ({ name }) => name);
  const options = sheets.map(({ name }) => ({ value: name, label: name }));
  const isOpen = second !== undefined && second.rank === best?.rank;
  report.offer({ id: 'sheet', prompt: text('import.ask.sheet'), chosen: sheet.name, options }, isOpen && '');
  return sheet;
}

/** By its name, or else by its number from 1. */
function pick<Item>(items: Item[], given: string, nameOf: (item: Item) => string): Item {
  const found = items.find((item) => nameOf(item).toLowerCase() === given.toLowerCase()) ?? items[Number(given) - 1];
  if (found) return found;
  const allowed = items.slice(0, 20).map((item, index) => nameOf(item) || index + 1);
  throw badInput('import.badAnswer', { id: 'sheet', value: quote(given), allowed: allowed.join(', ') });
}
