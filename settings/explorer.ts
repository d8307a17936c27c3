// What the register explorer reads.
import { TABLES } from '../lib/registers/field';
import type { Settings } from '../lib/settings';
import { integerIn, oneOf } from '../lib/values';
import { UNIT, addressKind } from './common';

export const MOST_EXPLORED = 1000;

export const EXPLORED = {
  unit: UNIT,
  table: { kind: oneOf(TABLES), default: 'holding', choiceLabel: (table) => `table.${table}` },
  address: { kind: addressKind, default: 0, label: 'explorer.address' },
  quantity: { kind: integerIn(1, MOST_EXPLORED), default: 100 },
} satisfies Settings;
