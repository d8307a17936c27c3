import type { NodeEditor } from '../../editor/define';
import { t } from '../../editor/text';
import { isBlank, textOf } from '../../lib/values';
import { SETTINGS } from './settings';

const limit = (sign: string, value: unknown): string => (isBlank(value) ? '' : ` ${sign} ${textOf(value)}`);

export const editor: NodeEditor = {
  palette: { color: '#e8a79c', label: () => t('palette.alarm') },
  settings: SETTINGS,
  label: ({ above, below }) => t('palette.alarm') + [limit('<', below), limit('>', above)].filter(Boolean).join(','),
};
