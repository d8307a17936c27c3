import type { Dialog } from '../../../editor/dialog';
import { Draft } from '../../../editor/draft';
import { settingRow } from '../../../editor/rows';
import { t, type TextKey } from '../../../editor/text';
import type { Values } from '../../../lib/settings';
import { oneOf } from '../../../lib/values';
import { FACTORY_GATEWAY } from '../../../settings/common';
import { SETTINGS as SIMULATOR } from '../../simulator/settings';

interface Preset {
  label(): string;
  /** Never a real device's host or path: only the user knows which device is theirs. */
  readonly values: Values;
  readonly hint?: TextKey;
}

const NO_GATEWAY = { slaveTimeoutMs: '', readCacheMs: '' };
const LINE = { transport: 'serial', protocol: 'modbus-rtu', dataBits: 8, parity: 'none', stopBits: 1, ...NO_GATEWAY };
const NETWORK = { transport: 'tcp', protocol: 'modbus-tcp', port: 502, ...NO_GATEWAY };

function gatewayPort(number: number): Preset {
  const values = { ...NETWORK, ...FACTORY_GATEWAY, port: 501 + number };
  return { label: () => t('preset.gateway', { number }), values, hint: 'hint.presetGateway' };
}

const PRESETS: Readonly<Record<string, Preset>> = {
  'iwsn-200u': { label: () => 'iWSN-200U / 200R', values: { ...LINE, baudRate: 115200 }, hint: 'hint.presetIwsn' },
  'iwsn-200e': { label: () => 'iWSN-200E', values: NETWORK, hint: 'hint.presetIwsnE' },
  'si-w509': { label: () => 'SI-W509', values: { ...LINE, baudRate: 115200 } },
  'w90-modbus': { label: () => 'W90, Modbus TCP', values: NETWORK, hint: 'hint.presetW90' },
  // No document gives the socket protocol's port, so the one in the dialog stays.
  'w90-socket': {
    label: () => t('protocol.w90-socket'),
    values: { transport: 'tcp', protocol: 'w90-socket', ...NO_GATEWAY },
    hint: 'hint.presetW90',
  },
  'tgw-1': gatewayPort(1),
  'tgw-2': gatewayPort(2),
  'tgw-3': gatewayPort(3),
  simulator: {
    label: () => t('preset.simulator'),
    values: { ...NETWORK, host: '127.0.0.1', port: SIMULATOR.port.default },
    hint: 'hint.presetSimulator',
  },
};

/** A preset only fills in the dialog, and is not saved. */
export function addPresets(dialog: Dialog): void {
  const chosen = ({ preset }: Values): Preset | undefined => PRESETS[String(preset)];
  const draft = new Draft({
    preset: {
      icon: 'magic',
      kind: oneOf(Object.keys(PRESETS)),
      choiceLabel: (id) => PRESETS[id]?.label() ?? id,
      blank: 'blank.preset',
      hint: (values) => chosen(values)?.hint,
    },
  });
  draft.onChange(() => dialog.set(chosen(draft.values)?.values ?? {}));
  dialog.place('preset', [settingRow(draft, 'preset')], { after: 'name' });
}
