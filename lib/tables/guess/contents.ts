import { looksLikeAddress, readAddress } from '../cells/address';
import { readAccess, readNames } from '../cells/meaning';
import { readNumber } from '../cells/number';
import { readOrder } from '../cells/order';
import { readRange, readScale } from '../cells/scale';
import { readTables } from '../cells/table';
import { isSentence, termOf } from '../cells/text';
import { readSign, readType, readYes } from '../cells/type';
import type { Heading } from './headings';

export const isNumber = (cell: string): boolean => !Number.isNaN(readNumber(termOf(cell)));
export const isWords = (cell: string): boolean => /\p{L}/u.test(cell) && !looksLikeAddress(cell);

/** Whether a cell could stand in such a column. A role that is missing here takes any text. */
export const FITS: Partial<Record<Heading, (cell: string) => unknown>> = {
  name: isWords,
  subject: isWords,
  address: (cell) => looksLikeAddress(cell) || (/^[r#]|:/i.test(cell) && readAddress(cell)),
  lastAddress: looksLikeAddress,
  table: (cell) => readTables(cell, true),
  type: readType,
  access: (cell) => readAccess(cell) ?? readYes(cell) !== undefined,
  length: (cell) => /^\d+(?:[.,]0+)? ?\p{L}*$/u.test(termOf(cell)),
  scale: (cell) => readScale(cell, readNumber),
  unit: (cell) => !isNumber(cell) && (!isSentence(cell) || readNames(cell)),
  order: (cell) => readOrder(cell) ?? isWords(cell),
  sign: (cell) => readSign(cell),
  range: readRange,
  bit: (cell) => /\d|^(high|low)$/i.test(cell),
  min: isNumber,
  max: isNumber,
  offset: isNumber,
};
