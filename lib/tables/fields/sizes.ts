// Lengths: those in the length column, and those in types such as `string[8]`.
import { bitCountOf } from '../../registers/field';
import { lookUp, termOf } from '../cells/text';
import { readType } from '../cells/type';
import { QUESTIONS, type Answer } from '../report';
import type { Entry } from './entry';
import type { Location } from './location';
import type { Source } from './source';

type Unit = Answer<'lengthUnit'>;

/** What a section shows of the sizes of its values. */
export interface Sizes {
  inColumn: Unit | undefined;
  inTypes: Unit | undefined;
  /** For each type word, whether its rows always lie two addresses apart, so that INT may mean 32 bits. */
  isSpacedOut: Map<string, boolean>;
}

const BITS: Record<Unit, number> = { registers: 16, bytes: 8, bits: 1 };
const NAMES: Record<Unit, RegExp> = {
  bytes: /byte|char|位元組|字[節节]/i,
  registers: /reg|word|暫存器|寄存器|字/i,
  bits: /bit|位/i,
};

/** A type's own size, or else the gap to the next row's address, shows what a length counts. */
export function sizesOf(source: Source, rows: Location[]): Sizes {
  const [inColumn, inTypes]: [Unit[], Unit[]] = [[], []];
  const isSpacedOut = new Map<string, boolean>();
  const fitting = (count: number, bits: number): Unit[] =>
    QUESTIONS.lengthUnit.filter((unit) => count > 0 && count * BITS[unit] === bits);
  rows.forEach(({ entry, address }, at) => {
    const [word, stated, gap] = [entry.cell('type'), entry.type, (rows[at + 1]?.address ?? NaN) - address];
    const own = stated && !stated.isUnsized && stated.type !== 'string' ? bitCountOf(stated) : 0;
    inColumn.push(...fitting(Number(entry.cell('length')), own >= 16 ? own : 16 * gap));
    if (stated?.type === 'string') inTypes.push(...fitting(stated.length ?? 0, 16 * gap));
    if (gap === 1 || gap === 2) isSpacedOut.set(word, gap === 2 && isSpacedOut.get(word) !== false);
  });
  const named = lookUp(NAMES, source.heading('length')) ?? source.style.lengthUnit;
  // A "Count" of 4 beside a uint32 may be four values.
  const isCount = /^(count|qty|quantity)$/i.test(source.heading('length'));
  const shown = winner(inColumn);
  return {
    inColumn: named ?? (isCount && shown !== 'registers' ? undefined : shown),
    inTypes: winner(inTypes),
    isSpacedOut,
  };
}

function winner(votes: Unit[]): Unit | undefined {
  return QUESTIONS.lengthUnit.find((unit) => votes.filter((vote) => vote === unit).length > 0.75 * votes.length);
}

/** The row's length in bits. `matters`: nothing else gives the size, so an unknown unit is asked for. */
export function lengthOf(entry: Entry, { inColumn, inTypes }: Sizes, matters: boolean): number | undefined {
  const [word, cell, inType] = [entry.cell('type'), entry.cell('length'), entry.type?.length];
  if (inType !== undefined && (cell === '' || !(inColumn ?? entry.report.answer('lengthUnit')))) {
    // STRING(16) and char[16] count characters. Vendors also write string[8] for eight registers.
    const doubt = !inTypes && (/^str\w* ?\[/i.test(word) || !readType(word)) && word;
    return inType * BITS[entry.report.choose('lengthUnit', inTypes ?? 'bytes', doubt)];
  }
  if (cell === '') return undefined;
  const [, count, unit = ''] = /^(\d+)(?:[.,]0+)? ?(\D*)$/.exec(termOf(cell)) ?? [];
  if (count === undefined) throw entry.fault('import.badLength', 'length');
  const doubt = !inColumn && (matters || count !== '1') && cell;
  return Number(count) * BITS[lookUp(NAMES, unit) ?? entry.report.choose('lengthUnit', inColumn ?? 'registers', doubt)];
}
