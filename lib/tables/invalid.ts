import { badInput } from '../errors';
import { quote } from '../text';
import { widthOf, type Field, type FieldType } from '../registers/field';
import { isNothing, termOf } from './cells';
import type { Numbers } from './numbers';

/** The raw value that means "no reading". Vendors print it as a bit pattern, so 0x8000 on an int16 is -32768. */
export function readInvalid(cell: string, type: FieldType, isExport: boolean, numbers: Numbers): Field['invalid'] {
  const term = termOf(cell).replace(/^(-?\d+)[.,]00?$/, '$1');
  if (isNothing(cell) || /^nan$/i.test(term)) return undefined;
  if (isExport && /^'-?\d+$/.test(cell)) return term;

  const bits = 16 * widthOf({ type, length: 2 });
  const [, prefixed, suffixed] = /^0x([\da-f]{1,16})$|^([\da-f]{1,16})h$/i.exec(term.replaceAll(' ', '')) ?? [];
  const hex = prefixed ?? suffixed;
  const isFloat = type.startsWith('float');
  if (hex !== undefined || (/^-?\d+$/.test(term) && !isFloat)) {
    const written = BigInt(hex === undefined ? term : `0x${hex}`);
    const fits = written >= -(1n << BigInt(bits - 1)) && written < 1n << BigInt(bits);
    if (isExport && hex === undefined) return exactly(written);
    if (fits && isFloat) return floatOf(written, bits);
    if (fits) return exactly(type.startsWith('int') ? BigInt.asIntN(bits, written) : BigInt.asUintN(bits, written));
  } else {
    const value = numbers.read(term);
    // In exponent form, a spreadsheet has already cut a 64-bit number short.
    if (value !== undefined && (isFloat || isExport || Number.isSafeInteger(value))) return value;
  }
  throw badInput('import.badInvalid', { value: quote(cell), type });
}

function exactly(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** A map can't hold NaN or an infinity. */
function floatOf(pattern: bigint, bits: number): number | undefined {
  const view = new DataView(new ArrayBuffer(8));
  view.setBigUint64(0, pattern);
  const value = bits === 64 ? view.getFloat64(0) : view.getFloat32(4);
  return Number.isFinite(value) ? value : undefined;
}
