import type { MapField } from '../lib/registers/field';
import { exportCsv } from '../lib/tables/export';
import { el } from './dom';

/** Lets the browser save a map's fields as a CSV file. */
export function exportMap(name: string, fields: readonly MapField[]): void {
  const href = URL.createObjectURL(new Blob([exportCsv(fields)], { type: 'text/csv' }));
  Object.assign(el('a'), { href, download: `${name || 'map'}.csv` }).click();
  URL.revokeObjectURL(href);
}
