import { badInput } from '../../errors';
import { bitCountOf } from '../../registers/field';
import { quote } from '../../text';
import { lookUp, termOf } from '../cells/text';
import { readType } from '../cells/type';
import { QUESTIONS, type Answer } from '../report';
import type { Entry, Source } from './source';

type Unit = Answer<'lengthUnit'>;

const BITS: Record<Unit, number> = { registers: 16, bytes: 8, bits: 1 };
const NAMES: Record<Unit, RegExp> = {
  bytes: /byte|char|位元組|字[節节]/i,
  registers: /reg|word|暫存器|寄存器|字/i,
  bits: /bit|位/i,
};

/** Reads the lengths of a section: those in its length column, and those in types such as `string[8]`. */
export class Lengths {
  private readonly inColumn: Unit | undefined;
  private readonly inTypes: Unit | undefined;

  /** `gap` is how far the next row's address lies. With the sizes of the types, it shows what a length counts. */
  constructor(
    private readonly source: Source,
    rows: { entry: Entry; gap: number }[],
  ) {
    const typeOf = (entry: Entry): ReturnType<typeof readType> => readType(source.cell(entry, 'type'));
    const sizes = rows.map(({ entry, gap }) => {
      const stated = typeOf(entry);
      const own = stated && !stated.isUnsized && stated.type !== 'string' ? bitCountOf(stated) : 0;
      return { count: Number(source.cell(entry, 'length')), bits: own >= 16 ? own : 16 * gap };
    });
    const strings = rows.filter(({ entry }) => typeOf(entry)?.type === 'string');
    this.inColumn = lookUp(NAMES, source.heading('length')) ?? source.style.lengthUnit ?? vote(sizes);
    this.inTypes = vote(strings.map(({ entry, gap }) => ({ count: typeOf(entry)?.length ?? 0, bits: 16 * gap })));
  }

  /** `matters`: nothing else gives the size, so an unknown unit is asked for. */
  bitsOf(entry: Entry, matters: boolean): number | undefined {
    const { source } = this;
    const [word, cell] = [source.cell(entry, 'type'), source.cell(entry, 'length')];
    const inType = readType(word)?.length;
    if (inType !== undefined && cell === '') {
      // STRING(16) and char[16] count characters. Vendors also write string[8] for eight registers.
      const doubt = !this.inTypes && /^str\w* ?\[/i.test(word) && word;
      return inType * BITS[source.report.choose('lengthUnit', this.inTypes ?? 'bytes', doubt)];
    }
    if (cell === '') return undefined;
    const [, count, rest = ''] = /^(\d+)(?:[.,]0+)? ?(\D*)$/.exec(termOf(cell)) ?? [];
    if (count === undefined) throw badInput('import.badLength', { value: quote(cell) });
    if (inType !== undefined && !source.report.answer('lengthUnit') && !this.inColumn) return 8 * inType;
    const doubt = !this.inColumn && (matters || count !== '1') && cell;
    return (
      Number(count) *
      BITS[lookUp(NAMES, rest) ?? source.report.choose('lengthUnit', this.inColumn ?? 'registers', doubt)]
    );
  }
}

/** The unit that fits most rows, if it fits far more than any other. */
function vote(sizes: { count: number; bits: number }[]): Unit | undefined {
  const votes = QUESTIONS.lengthUnit.map((unit) => ({
    unit,
    count: sizes.filter(({ count, bits }) => count > 0 && count * BITS[unit] === bits).length,
  }));
  const [best, second] = votes.sort((a, b) => b.count - a.count);
  return best && second && best.count > 3 * second.count ? best.unit : undefined;
}
