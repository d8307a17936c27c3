// What the dialogs of all device nodes have in common.
import { applies, type Values } from '../lib/settings';
import { isBlank, onOff, textOf } from '../lib/values';
import { SET_POLL, type Declaration } from '../settings/device-node';
import { protocolOf } from './connection';
import type { NodeEditor } from './define';
import { choicesOf, extend, type DialogSetting, type DialogSettings } from './setting';
import { t } from './text';
import { addNames } from './tools/names';

interface Parts<D> extends Pick<NodeEditor, 'prepare'> {
  readonly color: string;
  /** By default, the declaration's. */
  readonly title?: () => string;
  readonly extend?: { readonly [Name in keyof D]?: Partial<DialogSetting> };
}

function chosenLabel(settings: DialogSettings, name: string, values: Values): string | undefined {
  const setting = settings[name];
  if (!setting || isBlank(values[name]) || !applies(setting, values)) return undefined;
  return choicesOf(setting, values)?.find(({ value }) => String(value) === textOf(values[name]))?.label;
}

/** Such as "SI-W509: Set a relay (RL2)". */
function actionLabel(title: string, settings: DialogSettings, values: Values): string {
  const action = chosenLabel(settings, 'action', values);
  if (!action || values.action === settings.action?.default || values.action === SET_POLL) return title;
  const channel = chosenLabel(settings, 'channel', values);
  return t('common.named', { name: title, text: channel ? `${action} (${channel})` : action });
}

export function deviceEditor<D extends DialogSettings>(declaration: Declaration<D>, parts: Parts<D>): NodeEditor {
  const { protocols } = declaration;
  const { color, title = (): string => declaration.title } = parts;
  const problem = (values: Values): string | undefined => {
    const protocol = protocolOf(values);
    const fits = !protocols || !protocol || protocols.includes(protocol);
    return fits ? undefined : t('rule.protocol', { list: protocols.join(', ') });
  };
  const settings = extend(extend(declaration.settings, parts.extend ?? {}), { connection: { problem } });
  return {
    palette: { color, label: title },
    outputs: ({ availability }) =>
      isBlank(availability) || onOff.parse(availability) === false ? [undefined] : ['port.values', 'port.availability'],
    settings,
    label: (values) => actionLabel(title(), settings, values),
    prepare(dialog) {
      if (settings.names) addNames(dialog);
      parts.prepare?.(dialog);
    },
  };
}
