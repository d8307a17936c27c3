import { badInput } from '../errors';
import { quote } from '../text';
import { FIELD_TYPES, isBitTable, MAX_STRING_LENGTH, widthOf, type Field, type Table } from '../registers/field';
import { isNothing, termOf } from './cells';
import { cellOf, type Columns } from './columns';
import type { Entry } from './entries';
import type { Location } from './locate';
import type { Report } from './report';
import { isNumeric, readType, type StatedType } from './types';

export type Shape = Pick<Field, 'type' | 'length' | 'bit'>;
type LengthUnit = 'registers' | 'bytes' | 'bits';

const PER_REGISTER: Record<LengthUnit, number> = { registers: 1, bytes: 2, bits: 16 };

/** Settles each row's type, with the length of a string or the number of a bit. */
export class Shapes {
  private readonly lengthUnit: LengthUnit | undefined;

  constructor(
    entries: Entry[],
    private readonly columns: Columns,
    private readonly report: Report,
  ) {
    this.lengthUnit = columns.isOwn ? 'bytes' : (unitIn(columns.length?.heading ?? '') ?? this.unitThatFits(entries));
  }

  /** The bit that the row names, in whichever cell. */
  bitOf(entry: Entry, stated: StatedType | undefined, location: Location): number | undefined {
    const cell = cellOf(entry, this.columns.bit);
    const isBit = stated?.type === 'bit' || stated?.type === 'bool';
    // On a number, "346.0" is a spreadsheet's formatting.
    const inAddress = location.bit === 0 && !isBit ? undefined : location.bit;
    if (isNothing(cell) || /^(0 ?[-~] ?15|15 ?[-~] ?0)$/.test(termOf(cell))) return stated?.bit ?? inAddress;
    const bit = /^(?:bit|b)? ?(\d\d?)(?:[.,]0+)?$/i.exec(termOf(cell))?.[1];
    if (bit === undefined) throw badInput('import.badBit');
    return Number(bit);
  }

  of(entry: Entry, table: Table, stated: StatedType | undefined, location: Location): Shape {
    const shape = this.shapeOf(entry, table, stated, location);
    if (location.span !== undefined && location.span !== widthOf(shape)) {
      throw badInput('import.spanMismatch', { span: location.span, type: shape.type });
    }
    return shape;
  }

  private shapeOf(entry: Entry, table: Table, stated: StatedType | undefined, location: Location): Shape {
    if (isBitTable(table)) {
      if (!stated || stated.type === 'bool' || stated.type === 'bit') return { type: 'bool' };
      throw badInput('import.notABit', { type: stated.type, table });
    }
    const bit = this.bitOf(entry, stated, location);
    if (bit !== undefined || stated?.type === 'bit') {
      if (bit === undefined || bit > 15 || (stated && widthOf(stated) !== 1)) throw badInput('import.badBit');
      return { type: 'bit', bit };
    }
    if (!stated && this.columns.type) throw badInput('import.noType');
    const { type, length, isUnsized } = stated ?? { type: this.report.ask('type', 'uint16') };
    if (type === 'bool') return { type };

    const cell = cellOf(entry, this.columns.length);
    const given = isNothing(cell) ? undefined : readLength(cell);
    if (!isNothing(cell) && !given) throw badInput('import.badLength', { value: quote(cell) });
    const registers = (count: number): number => count / PER_REGISTER[given?.unit ?? this.lengthUnit ?? this.askUnit()];

    if (type === 'string') {
      const bytes = length ?? 2 * (location.span ?? (given ? registers(given.count) : 0));
      if (Number.isInteger(bytes) && bytes >= 1 && bytes <= MAX_STRING_LENGTH) return { type, length: bytes };
      throw badInput('import.stringLength', { max: MAX_STRING_LENGTH });
    }
    if (isUnsized) {
      const width = location.span ?? (given && given.count > 1 ? registers(given.count) : 1);
      const sized = FIELD_TYPES.find((candidate) => candidate === type.replace('16', String(16 * width)));
      if (sized) return { type: sized };
    } else {
      const unit = given?.unit ?? (this.columns.isOwn ? undefined : this.lengthUnit);
      const factors = unit ? [PER_REGISTER[unit]] : Object.values(PER_REGISTER);
      if (!given || factors.some((factor) => given.count === factor * widthOf({ type }))) return { type };
    }
    throw badInput('import.lengthMismatch', { value: quote(cell), type });
  }

  private askUnit(): LengthUnit {
    return this.report.ask('lengthUnit', 'registers', { heading: quote(this.columns.length?.heading ?? '') });
  }

  /** The numbers in the table show what its lengths count: a float32 is 2 registers, or 4 bytes. */
  private unitThatFits(entries: Entry[]): LengthUnit | undefined {
    if (!this.columns.length) return undefined;
    const factors = entries.flatMap((entry) => {
      const stated = readType(cellOf(entry, this.columns.type));
      const given = readLength(cellOf(entry, this.columns.length));
      return stated && given && !stated.isUnsized && isNumeric(stated.type) ? [given.count / widthOf(stated)] : [];
    });
    return (Object.keys(PER_REGISTER) as LengthUnit[]).find(
      (unit) => factors.filter((factor) => factor === PER_REGISTER[unit]).length > factors.length / 2,
    );
  }
}

function readLength(cell: string): { count: number; unit: LengthUnit | undefined } | undefined {
  const [, count, word = ''] = /^(\d{1,4})(?:[.,]0{1,2})? ?(\p{L}*)$/u.exec(termOf(cell)) ?? [];
  const unit = unitIn(word);
  return count === undefined || (word !== '' && !unit) ? undefined : { count: Number(count), unit };
}

function unitIn(words: string): LengthUnit | undefined {
  if (/byte|char|位元組|字[節节符元]/i.test(words)) return 'bytes';
  if (/reg|word|暫存器|寄存器|字(?!串)/i.test(words)) return 'registers';
  return /bit|位元/i.test(words) ? 'bits' : undefined;
}
