import type { MapField } from '../lib/registers/field';
import { exportCsv } from '../lib/tables/export';
import { download } from './download';

/** Lets the browser save a map's fields as a CSV file. */
export function exportMap(name: string, fields: readonly MapField[]): void {
  download(`${name || 'map'}.csv`, 'text/csv', exportCsv(fields));
}
