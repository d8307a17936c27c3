import { isRecord } from '../../values';
import { decimalOf, listOf, settingsAsText, textOf, type Entity, type Settings } from './entity';

const PLATFORMS = /^(sensors|binary_sensors|switches|lights|fans|covers|climates)$/;
const SWAPS: Partial<Record<string, string>> = { none: 'ABCD', byte: 'BADC', word: 'CDAB', word_byte: 'DCBA' };
/** Keys that change a value or name more registers. */
const NOT_IMPORTED =
  /^(?!device_|target_temp_register).*(_(template|count|suppress|register|address|scale|offset|order)$|^bit)/;

/** Reads the `modbus:` section, a package that holds one, or a file that one includes. */
export function homeAssistantEntities(root: unknown, depth = 0): Entity[] {
  return listOf(root).flatMap((hub) => {
    if (depth === 0 && hub.address && (hub.input_type ?? hub.data_type ?? hub.slave)) {
      return entitiesOf(hub, /coil|discrete/.test(textOf(hub.input_type)) ? 'binary_sensors' : 'sensors', '');
    }
    return Object.entries(hub).flatMap(([key, value]) => {
      if (!PLATFORMS.test(key))
        return depth < 4 && (key === 'modbus' || isRecord(value)) ? homeAssistantEntities(value, depth + 1) : [];
      const entries = listOf(value).filter((entry) => 'address' in entry);
      return entries.flatMap((entry) => entitiesOf(entry, key, textOf(hub.name)));
    });
  });
}

function entitiesOf(entry: Settings, platform: string, hub: string): Entity[] {
  const get = (key: string): string => textOf(entry[key]);
  const isNumber = platform === 'sensors' || platform === 'climates';
  const table = get('input_type') || get('write_type') || (platform === 'binary_sensors' ? 'coil' : 'holding');
  const [on, off] = [decimalOf(entry.command_on) || '1', decimalOf(entry.command_off) || '0'];
  const hasCodes = table.startsWith('holding') && (on !== '1' || off !== '0');
  const number = get('structure') || get('data_type') || 'int16';
  const type = isNumber ? number : hasCodes || (platform === 'covers' && table !== 'coil') ? 'uint16' : 'bool';
  const cells = {
    name: get('name'),
    table,
    address: decimalOf(entry.address),
    type,
    registers: get('count'),
    order: SWAPS[get('swap')] ?? (get('swap') || (/32|64/.test(type) ? 'ABCD' : '')),
    scale: get('scale'),
    offset: get('offset'),
    unit: get('unit_of_measurement'),
    invalid: get('nan_value'),
    min: get('min_value'),
    max: get('max_value'),
    labels: hasCodes ? `${off}=off; ${on}=on` : '',
    formula: settingsAsText(entry, NOT_IMPORTED),
  };
  const device = `${hub} ${decimalOf(entry.slave ?? entry.device_address) || '1'}`;
  const target = { name: `${cells.name} target`, table: 'holding', address: decimalOf(entry.target_temp_register) };
  // A switch may be read back at another address.
  const [verify] = listOf(entry.verify);
  const state = {
    name: `${cells.name} state`,
    table: textOf(verify?.input_type) || table,
    address: decimalOf(verify?.address),
    labels: '',
  };
  const others = [target, state].filter(({ address }, at) => address !== '' && (at === 0 || address !== cells.address));
  return [{}, ...others].map((own) => ({ device, cells: { ...cells, ...own } }));
}
