import type { MapField } from '../../../../lib/registers/field';
import type { Grid } from '../../../../lib/tables/grid';

export interface Question {
  id: string;
  prompt: string;
  chosen: string;
  options: { value: string; label: string }[];
}

/** The answer of `maps/parse` with `grid=1`. */
export interface Parsed {
  fields: MapField[];
  skipped: number;
  warnings: string[];
  questions: Question[];
  choices: Question[];
  grid: Grid<string>;
}

export interface Answers {
  get(id: string): string | undefined;
  /** Undefined takes the answer back. The table is then read again. */
  set(id: string, value: string | undefined): void;
}
