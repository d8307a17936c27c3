import type { MapField } from '../../registers/field';
import type { Entry, Source } from './source';

/** A field, with the row that it comes from. */
export interface Draft {
  field: MapField;
  entry: Entry;
  source: Source;
}
