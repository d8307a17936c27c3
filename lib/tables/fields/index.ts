import { badInput, IoError } from '../../errors';
import { ADDRESS_COUNT, MAX_FIELDS, widthOf, type MapField } from '../../registers/field';
import { unguard } from '../export';
import { warnOfColumns } from '../guess/doubts';
import { findNumberings } from '../guess/numbering';
import type { Selection } from '../guess/selection';
import { MAX_REMARK_LENGTH } from '../limits';
import type { Report } from '../report';
import { conversionOf } from './conversion';
import { findEntries } from './entries';
import type { Draft, Entry } from './entry';
import { readExported } from './exported';
import { locate, withFirstBits } from './location';
import { meaningOf } from './meaning';
import { orderOf, settleOrders } from './orders';
import { scaleColumnReader } from './scale-column';
import { valuesOf } from './several';
import { shapeOf } from './shape';
import { sizesOf } from './sizes';
import { Source } from './source';
import { tableChooser } from './table-choice';
import { noteOf, tablesByTitle, warnOfNotes } from './titles';
import { joinHalves, linkScaleFactors, rename, withoutOverlaps } from './together';

/** Answers that change what a row of an exported map means. */
const OVERRULING =
  /^(base|radix|table|bitTable|scale|order|lengthUnit|range|write|addressOffset)$|Column$|^(column|type|scale):/;

/** These end the import. Any other fault costs only its row. */
const REFUSALS = ['import.badAnswer', 'import.tooManyRows'];

/** Makes fields of the chosen sections. A row that can't be read is left out, with its reason. */
export function readFields({ sheet, sections, used }: Selection, report: Report): Draft[] {
  const titles = tablesByTitle(sheet);
  const sources = used.map((section) => new Source(sheet.format, section, report));
  const entries = sources.map((source) => findEntries(source, titles));
  if (entries.flat().length > MAX_FIELDS) throw badInput('import.tooManyRows');
  const isOverruled = Object.keys(report.answers).some((id) => OVERRULING.test(id) && report.given(id));

  // Each section has its own way to write addresses, sizes and scales.
  const exact: Draft[] = [];
  const rows = sources.flatMap((source, index) => {
    warnOfColumns(source.section, report);
    const own = entries[index] ?? [];
    const numberings = findNumberings(source, own);
    const hasTables = own.some((entry) => entry.tables);
    const located = own.flatMap((entry) => {
      const field = isOverruled ? undefined : readExported(entry);
      if (field) exact.push({ field, entry });
      return field ? [] : unlessSkipped(entry, () => locate(entry, numberings, hasTables));
    });
    const [sizes, readScaleCell] = [sizesOf(source, located), scaleColumnReader(source, own)];
    return withFirstBits(located).map((location) => ({ ...location, sizes, readScaleCell }));
  });
  const tableOf = tableChooser(rows, report);
  let count = exact.length;
  const read = rows.flatMap((location) =>
    unlessSkipped(location.entry, () => {
      const { sizes, readScaleCell } = location;
      const table = tableOf(location);
      return valuesOf(location, table, sizes).map((value) => {
        const { entry, address } = value;
        const shape = shapeOf(value, table, sizes);
        if (address < 0 || address + widthOf(shape) > ADDRESS_COUNT)
          throw entry.fault('import.addressRange', 'address');
        if (++count > MAX_FIELDS) throw badInput('import.tooManyRows');
        const name = entry.source.style.base ? unguard(entry.name) || entry.name : entry.name;
        return completed({ name, table, address, ...shape, ...conversionOf(entry, shape.type, readScaleCell) }, entry);
      });
    }).flat(),
  );
  const whole = joinHalves(read, report);
  const unused = sections.filter((section) => !used.includes(section));
  const notes = [
    ...sheet.rows.map(noteOf),
    ...unused.flatMap(({ rows }) => rows).map(({ cells }) => cells.join(' ').slice(0, MAX_REMARK_LENGTH)),
  ];
  settleOrders(whole, notes.filter(Boolean), report);
  warnOfNotes(sheet, unused, report);

  const drafts = withoutOverlaps([...exact, ...whole].sort((a, b) => a.entry.number - b.entry.number));
  rename(drafts);
  return linkScaleFactors(drafts);
}

function unlessSkipped<Result>(entry: Entry, read: () => Result): Result[] {
  try {
    return [read()];
  } catch (error) {
    if (!(error instanceof IoError) || REFUSALS.includes(error.text.key)) throw error;
    entry.report.note(entry, 'skipped', error.text);
    return [];
  }
}

function completed(field: MapField, entry: Entry): Draft {
  if (entry.cells.some((cell) => cell.includes('\ufffd'))) entry.warn('import.damagedText');
  Object.assign(field, meaningOf(field, entry));
  // An answer changes how an exported row is read, and must not cost what only the export can write.
  const { labels, flags, deadband } = readExported(entry) ?? field;
  return { entry, field: Object.assign(field, { labels, flags, deadband, order: orderOf(field, entry) }) };
}
