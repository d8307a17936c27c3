export interface Row {
  /** As a spreadsheet numbers it: from 1, with empty rows, and a cell of several lines counting once. */
  number: number;
  cells: string[];
  /** `broken`: a quotation mark is never closed. `short`: it lacks cells, and some don't fit. `moved`: they were moved to fit. */
  mark?: 'header' | 'text' | 'broken' | 'short' | 'moved';
}

/** The grid that a file of any format becomes. */
export interface Sheet {
  name: string;
  /** Without the empty ones. */
  rows: Row[];
  /** `settings` are another program's, whose addresses are sent as written. */
  format: 'tab' | 'commas' | 'semicolon' | 'bar' | 'spaces' | 'markdown' | 'workbook' | 'settings';
}

export function filled({ cells }: Row): string[] {
  return cells.filter((cell) => cell !== '');
}
