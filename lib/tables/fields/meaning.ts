// What a row says besides how to read its value: access, limits, labels and the invalid value.
import { bitCountOf, isInteger, isNumeric, type Access, type MapField } from '../../registers/field';
import { quote } from '../../text';
import { readAccess, readNames } from '../cells/meaning';
import { readNumber, rounded } from '../cells/number';
import { readRange } from '../cells/scale';
import { keyOf, oneLine, termOf } from '../cells/text';
import type { Entry } from './entry';

const DECIMAL_RANGE = /\d ?(?:to|bis|[-~～–…]|\.\.) ?[-+]?\d+[.,]\d{1,2}(?![\d.,:=-])/;

export function meaningOf(field: MapField, entry: Entry): Partial<MapField> {
  const { access, name } = entry;
  const description = oneLine(entry.cell('description'));
  return {
    invalid: invalidOf(field, entry),
    ...(namesOf(field, entry) ?? limitsOf(field, entry)),
    access: access === 'read-write' ? undefined : access === 'write' ? writeAccess(entry) : access,
    description: description === '' || description === name ? undefined : description,
  };
}

/** A table that has only R and W may use W for "can also be written". */
function writeAccess(entry: Entry): Access | undefined {
  const hasReadWrite = entry.source.columns.access[0]?.values.some((other) => readAccess(other) === 'read-write');
  const isSure = hasReadWrite === true || keyOf(entry.cell('access')) !== 'w';
  const answer = entry.report.choose('write', isSure ? 'write' : 'read-write', !isSure && entry.name);
  return answer === 'write' ? answer : undefined;
}

function namesOf(field: MapField, entry: Entry): Pick<MapField, 'labels' | 'flags'> | undefined {
  if (!isInteger(field.type) || (field.scale ?? 1) !== 1 || field.offset || field.scaleFrom) return undefined;
  const listed = entry.named.length > 0 ? Object.fromEntries(entry.named) : undefined;
  const inFlags = readNames(entry.cell('flags'), 1);
  const found =
    (listed && (/bit/i.test(entry.cell('type')) ? { flags: listed } : { labels: listed })) ??
    (inFlags && { flags: inFlags.flags ?? inFlags.labels }) ??
    readNames(entry.cell('labels'), 1) ??
    readNames(entry.cell('unit'), 1) ??
    entry.remarks.map((words) => readNames(words)).find(Boolean);
  const fits = (bit: string): boolean => Number(bit) >= 0 && Number(bit) < bitCountOf(field);
  return !found?.flags || (Object.keys(found.flags).every(fits) && !field.type.startsWith('bcd')) ? found : undefined;
}

/** A reading outside its limits is lost, so limits that may be raw or scaled are asked about. */
function limitsOf(field: MapField, entry: Entry): Pick<MapField, 'min' | 'max'> {
  const { type, scale = 1, offset = 0, scaleFrom } = field;
  const range = readRange(entry.cell('range')) ?? readRange(entry.cell('labels')) ?? readRange(entry.cell('unit'));
  const written = [entry.cell('min') || range?.min, entry.cell('max') || range?.max];
  // Limits of 0.0 to 9.9 on a value that counts from 0 to 99 would lose most readings.
  const isWhole = isInteger(type) && field.scale === undefined && !scaleFrom;
  const withDecimals = isWhole ? [...entry.remarks, written.join('~')].find((words) => DECIMAL_RANGE.test(words)) : '';
  if (withDecimals) entry.warn('import.decimalRange', { value: quote(withDecimals) });
  if (withDecimals || !isNumeric(type) || scaleFrom || !written.some(Boolean) || written[0] === written[1]) return {};
  const { style, hasDecimalLimits } = entry.source;
  const isSure = (scale === 1 && offset === 0) || Boolean(range?.unit ?? style.base ?? hasDecimalLimits);
  const meaning = entry.report.choose('range', 'scaled', !isSure && written.join(' … '));
  if (meaning === 'unused') return {};
  const limits = written.map((cell) => {
    // A limit that reads two ways is left out, and does not cost the row.
    const value = readNumber(termOf(cell ?? ''), () => entry.source.decimalMark(cell ?? ''));
    // A spreadsheet may write -40 as (40) or 40-.
    if (/^\([\d.,]+\)$|^[\d.,]+-$/.test(cell ?? '')) entry.warn('import.badNumber', { value: quote(cell) });
    return Number.isNaN(value) ? undefined : meaning === 'raw' ? rounded(value * scale + offset) : value;
  });
  const [min, max] = meaning === 'raw' && scale < 0 ? limits.reverse() : limits;
  // A range that the type can't reach is a misprint, or counts in another way.
  const steps = 2 ** (bitCountOf(field) - Number(type.startsWith('int')));
  const isBeyond = isInteger(type) && scale > 0 && (max ?? 0) > (steps + 1) * scale + offset;
  return isBeyond || (min ?? -Infinity) >= (max ?? Infinity) ? {} : { min, max };
}

/** The raw value that means "no reading". Vendors print it as a bit pattern, so 0x8000 on an int16 is -32768. */
function invalidOf(field: MapField, entry: Entry): MapField['invalid'] {
  const term = termOf(entry.cell('invalid')).replace(/^(-?\d+)[.,]00?$/, '$1');
  if (term === '' || /^nan$/i.test(term) || !isNumeric(field.type)) return undefined;
  const bits = bitCountOf(field);
  const hex = /^0x([\da-f]{1,16})$|^([\da-f]{1,16})h$/i.exec(term.replaceAll(' ', ''))?.slice(1).find(Boolean);
  if (hex === undefined && !(isInteger(field.type) && /^-?\d+$/.test(term))) {
    const value = entry.source.readNumber(term);
    // In exponent form, a spreadsheet has already cut a 64-bit number short.
    if (isInteger(field.type) ? Number.isSafeInteger(value) : Number.isFinite(value)) return value;
  } else {
    const pattern = BigInt(hex === undefined ? term : `0x${hex}`);
    const whole = field.type.startsWith('int') ? BigInt.asIntN(bits, pattern) : BigInt.asUintN(bits, pattern);
    if (pattern >= -(1n << BigInt(bits - 1)) && pattern < 1n << BigInt(bits)) {
      if (isInteger(field.type)) return Number.isSafeInteger(Number(whole)) ? Number(whole) : String(whole);
      const view = new DataView(new BigUint64Array([pattern]).buffer);
      const value = bits === 64 ? view.getFloat64(0, true) : bits === 32 ? view.getFloat32(0, true) : NaN;
      // A map can't hold NaN or an infinity.
      return Number.isFinite(value) ? value : undefined;
    }
  }
  throw entry.fault('import.badInvalid', 'invalid', { type: field.type });
}
