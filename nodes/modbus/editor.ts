import { deviceEditor } from '../../editor/device-node';
import { t } from '../../editor/text';
import { addReadNow } from '../../editor/tools/read-now';
import { addUnitScan } from '../../editor/tools/scan';
import { ADDRESS_COUNT } from '../../lib/registers/field';
import { mayRun } from '../../lib/settings';
import { isBlank, numberOf } from '../../lib/values';
import { READS } from '../../settings/device-node';
import { MODBUS } from './settings';

export const editor = deviceEditor(MODBUS, {
  color: '#a9c4e0',
  extend: {
    address: {
      problem(values) {
        const isPolled = mayRun(values, ...READS) && numberOf(values.pollMs) > 0;
        return isPolled && isBlank(values.address) ? t('rule.pollNeedsAddress') : undefined;
      },
    },
    quantity: {
      problem: ({ address, quantity }) =>
        numberOf(address) + numberOf(quantity) > ADDRESS_COUNT ? t('map.pastEnd') : undefined,
    },
  },
  prepare(dialog) {
    addUnitScan(dialog);
    addReadNow(dialog);
  },
});
