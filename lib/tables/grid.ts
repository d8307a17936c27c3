import type { Text } from '../text';
import type { Draft } from './fields/entry';
import type { Selection } from './guess/selection';
import { isLeftOut, type Report } from './report';
import type { Role } from './roles';

/** The chosen sheet, with what became of each column and row. */
export interface Grid<Words = Text> {
  sections: {
    headerRow: number;
    title: string;
    isUsed: boolean;
    rowCount: number;
    /** In the file's order. */
    columns: { heading: string; role?: Role }[];
  }[];
  rows: {
    number: number;
    cells: string[];
    /** The header row of the used section that it lies in. */
    section?: number;
    /** Its place in `fields`, and how many fields it became. */
    field?: number;
    fieldCount?: number;
    isSkipped?: boolean;
    notes?: Words[];
  }[];
  /** How many of the warnings, from the first, are not about one row. */
  generalWarnings: number;
}

export function gridOf({ sheet, sections, used }: Selection, drafts: Draft[], report: Report): Grid {
  const rows = new Map<number, Grid['rows'][number]>(
    sheet.rows.map(({ number, cells }) => [number, { number, cells }]),
  );
  const mark = (number: number, marks: Partial<Grid['rows'][number]>): unknown =>
    Object.assign(rows.get(number) ?? {}, marks);
  for (const { headerRow, rows: own } of used) for (const { number } of own) mark(number, { section: headerRow });
  drafts.forEach(({ entry: { number } }, index) => {
    const field = rows.get(number)?.field ?? index;
    mark(number, { field, fieldCount: index - field + 1 });
  });
  for (const note of report.notes) {
    mark(note.number, {
      notes: [...(rows.get(note.number)?.notes ?? []), note.reason],
      ...(isLeftOut(note) && { isSkipped: true }),
    });
  }
  return {
    sections: sections.map((section) => ({
      headerRow: section.headerRow,
      title: section.title.replace(/^#+ /, '').slice(0, 60),
      isUsed: used.includes(section),
      rowCount: section.rows.length,
      columns: section.columns.toSorted((a, b) => a.index - b.index).map(({ heading, role }) => ({ heading, role })),
    })),
    rows: [...rows.values()],
    generalWarnings: report.general.size,
  };
}
