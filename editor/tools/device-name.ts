import type { ScanResult } from '../../lib/diagnostics/scan';
import { t } from '../text';

/** The model, if we know it, or else what the device says of itself. */
export function deviceName({ model, vendor, product }: ScanResult): string {
  return model ?? ([vendor, product].join(' ').trim() || t('scan.unknownModel'));
}
