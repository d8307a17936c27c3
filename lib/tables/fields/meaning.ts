// What a row says besides how to read its value: access, limits, labels and the invalid value.
import { badInput } from '../../errors';
import { bitCountOf, isInteger, isNumeric, type Access, type MapField } from '../../registers/field';
import { quote } from '../../text';
import { readAccess, readNames } from '../cells/meaning';
import { rounded } from '../cells/number';
import { readRange } from '../cells/scale';
import { keyOf, oneLine, termOf } from '../cells/text';
import { readYes } from '../cells/type';
import type { Entry, Source } from './source';

export function meaningOf(field: MapField, entry: Entry, source: Source): Partial<MapField> {
  const names = namesOf(field, entry, source);
  const access = accessOf(entry, source);
  const description = oneLine(source.cell(entry, 'description'));
  return {
    invalid: invalidOf(field, source.cell(entry, 'invalid'), source),
    ...(names ?? limitsOf(field, entry, source)),
    access: access === 'read-write' ? undefined : access === 'write' ? writeAccess(entry, source) : access,
    description: description === '' || description === entry.name ? undefined : description,
  };
}

export function accessOf(entry: Entry, source: Source): Access | undefined {
  const cell = source.cell(entry, 'access');
  const isYes = readYes(cell);
  if (isYes === undefined) return readAccess(cell);
  return isYes === /^r(ead)?o(nly)?$/.test(keyOf(source.heading('access'))) ? 'read' : 'read-write';
}

/** A table that has only R and W may use W for "can also be written". */
function writeAccess(entry: Entry, source: Source): Access | undefined {
  const cell = source.cell(entry, 'access');
  const isSure =
    keyOf(cell) !== 'w' || source.columns('access')[0]?.values.some((other) => readAccess(other) === 'read-write');
  const guess = isSure || !/^(writ(e?able))?$/.test(keyOf(source.heading('access'))) ? 'write' : 'read-write';
  return source.report.choose('write', guess, !isSure && entry.name) === 'write' ? 'write' : undefined;
}

function namesOf(field: MapField, entry: Entry, source: Source): Pick<MapField, 'labels' | 'flags'> | undefined {
  if (!isInteger(field.type) || (field.scale ?? 1) !== 1 || field.offset || field.scaleFrom) return undefined;
  const listed = entry.named.length > 0 ? Object.fromEntries(entry.named) : undefined;
  const inFlags = readNames(source.cell(entry, 'flags'), 1);
  const found =
    (listed && (/bit/i.test(source.cell(entry, 'type')) ? { flags: listed } : { labels: listed })) ??
    (inFlags && { flags: inFlags.flags ?? inFlags.labels }) ??
    readNames(source.cell(entry, 'labels'), 1) ??
    readNames(source.cell(entry, 'unit'), 1) ??
    source
      .remarks(entry)
      .map((words) => readNames(words))
      .find(Boolean);
  const fits = Object.keys(found?.flags ?? {}).every(
    (bit) => Number(bit) >= 0 && Number(bit) < bitCountOf(field) && !field.type.startsWith('bcd'),
  );
  return fits ? found : undefined;
}

/** A reading outside its limits is lost, so limits that may be raw or scaled are asked about. */
function limitsOf(field: MapField, entry: Entry, source: Source): Pick<MapField, 'min' | 'max'> {
  const { type, scale = 1, offset = 0, scaleFrom } = field;
  const range = (['range', 'labels', 'unit'] as const).map((role) => readRange(source.cell(entry, role))).find(Boolean);
  const written = [source.cell(entry, 'min') || range?.min, source.cell(entry, 'max') || range?.max];
  if (!isNumeric(type) || scaleFrom || !written.some(Boolean) || written[0] === written[1]) return {};
  const isScaled = scale !== 1 || offset !== 0;
  const isSure = !isScaled || range?.unit !== undefined || source.style.base !== undefined || source.hasDecimalLimits;
  const meaning = source.report.choose('range', 'scaled', !isSure && written.join(' … '));
  if (meaning === 'unused') return {};
  const limits = written.map((cell) => {
    const value = tolerantly(() => source.readNumber(termOf(cell ?? '')));
    return Number.isNaN(value) ? undefined : meaning === 'raw' ? rounded(value * scale + offset) : value;
  });
  const [min, max] = meaning === 'raw' && scale < 0 ? limits.reverse() : limits;
  // A range that the type can't reach is a misprint, or counts in another way.
  const steps = 2 ** (bitCountOf(field) - Number(type.startsWith('int')));
  const isBeyond = isInteger(type) && scale > 0 && (max ?? 0) > (steps + 1) * scale + offset;
  return isBeyond || (min ?? -Infinity) >= (max ?? Infinity) ? {} : { min, max };
}

/** A limit that can't be read does not cost the row. */
function tolerantly(read: () => number): number {
  try {
    return read();
  } catch {
    return NaN;
  }
}

/** The raw value that means "no reading". Vendors print it as a bit pattern, so 0x8000 on an int16 is -32768. */
function invalidOf(field: MapField, cell: string, source: Source): MapField['invalid'] {
  const term = termOf(cell).replace(/^(-?\d+)[.,]00?$/, '$1');
  if (term === '' || /^nan$/i.test(term) || !isNumeric(field.type)) return undefined;
  const bits = bitCountOf(field);
  const hex = /^0x([\da-f]{1,16})$|^([\da-f]{1,16})h$/i.exec(term.replaceAll(' ', ''))?.slice(1).find(Boolean);
  if (hex === undefined && !(isInteger(field.type) && /^-?\d+$/.test(term))) {
    const value = source.readNumber(term);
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
  throw badInput('import.badInvalid', { value: quote(cell), type: field.type });
}
