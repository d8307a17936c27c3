import { isRecord } from '../../values';
import { rounded } from '../cells/number';
import { decimalOf, listOf, settingsAsText, textOf, type Entity, type Settings } from './entity';

const TABLES: Partial<Record<string, string>> = { read: 'input', discrete_input: 'discrete' };
/** All but those that change only when a value is sent. */
const VALUE_FILTERS = /^(?!throttle|heartbeat|debounce|delta|timeout|delayed_|round|skip_initial|.*average|.*median)/;

/** Reads the entries whose platform is `modbus_controller`. */
export function esphomeEntities(root: unknown): Entity[] {
  // A file that is included under one component is only its list.
  if (Array.isArray(root)) return listOf(root).flatMap((entry) => esphomeEntities({ [componentOf(entry)]: entry }));
  if (!isRecord(root)) return [];
  const substitutions = isRecord(root.substitutions) ? root.substitutions : {};
  const substitute = (value: unknown): unknown =>
    typeof value === 'string'
      ? value.replace(/\$\{?(\w+)\}?/g, (whole, key: string) => textOf(substitutions[key]) || whole)
      : value;
  const lambdas = listOf(root.sensor).flatMap(({ platform, lambda }) =>
    platform === 'template' ? textOf(lambda) : [],
  );
  return Object.entries(root).flatMap(([component, entries]) =>
    listOf(entries)
      .filter(({ platform }) => platform === 'modbus_controller')
      .map((entry) => Object.fromEntries(Object.entries(entry).map(([key, value]) => [key, substitute(value)])))
      .map((entry): Settings => ({ lambda: templateOf(entry, lambdas), ...entry }))
      .map((entry) => ({ device: textOf(entry.modbus_controller_id), cells: cellsOf(entry, component) })),
  );
}

/** A sensor that is not shown may hold a raw value, which a template sensor converts. */
function templateOf({ id, name, internal }: Settings, lambdas: string[]): string | undefined {
  const isRaw = !name || textOf(internal) === 'true' || /raw/i.test(textOf(id));
  return isRaw ? lambdas.find((lambda) => lambda.includes(`id(${textOf(id)})`)) : undefined;
}

function componentOf(entry: Settings): string {
  if (entry.value_type ?? entry.optionsmap ?? entry.unit_of_measurement) return 'sensor';
  if (entry.response_size ?? entry.raw_encode) return 'text_sensor';
  return entry.bitmask ? 'binary_sensor' : 'sensor';
}

function cellsOf(entry: Settings, component: string): Entity['cells'] {
  const get = (key: string): string => textOf(entry[key]);
  const table = TABLES[get('register_type')] ?? (get('register_type') || get('modbus_functioncode') || 'holding');
  const isBitTable = table === 'coil' || table === 'discrete';
  const isOnOff = isBitTable || component === 'binary_sensor' || component === 'switch';
  const type = isOnOff ? 'bool' : component === 'text_sensor' ? 'string' : get('value_type') || 'U_WORD';
  // `offset` counts bytes from the address, or in a table of bits, bits.
  const offset = get('byte_offset') || get('offset');
  const shift = Number(offset) / (isBitTable ? 1 : 2);
  const labels = isRecord(entry.optionsmap) ? Object.entries(entry.optionsmap) : [];
  return {
    name: get('name') || get('id'),
    table,
    address: Number.isInteger(shift) ? decimalOf(entry.address, shift) : `${get('address')}, offset ${offset}`,
    type,
    bit: isBitTable ? '' : bitsOf(get('bitmask')),
    bytes: type === 'string' ? get('response_size') || String(2 * Number(get('register_count') || 1)) : '',
    order: /(DWORD|QWORD|FP32)$/.test(type) ? 'ABCD' : '',
    ...conversionOf(entry),
    unit: get('unit_of_measurement'),
    min: get('min_value'),
    max: get('max_value'),
    labels: labels.map(([label, value]) => `${textOf(value)}=${label}`).join('; '),
    access: component === 'output' ? 'write only' : '',
  };
}

/** The bits of a mask as a range. A mask with a gap stays as it is, and its row is skipped. */
function bitsOf(mask: string): string {
  const [, ones, zeros] = /^(1+)(0*)$/.exec(Number(mask).toString(2)) ?? [];
  if (ones === undefined || zeros === undefined) return mask;
  return ones.length >= 16 && zeros === '' ? '' : `${zeros.length}-${zeros.length + ones.length - 1}`;
}

/** The filters that multiply and add make a scale and an offset. Lambdas and other filters are only shown. */
function conversionOf(entry: Settings): Entity['cells'] {
  // A number is multiplied by `multiply` when it is written.
  let [scale, offset] = [1 / Number(textOf(entry.multiply) || 1), 0];
  const others = [
    textOf(entry.lambda) || settingsAsText(entry, /^write_lambda$/),
    settingsAsText(entry, /^custom_command$/),
    /hex|comma/i.test(textOf(entry.raw_encode)) ? 'raw_encode' : '',
  ];
  for (const filter of listOf(entry.filters)) {
    const [factor, added] = [Number(filter.multiply), Number(filter.offset)];
    if (Number.isFinite(factor)) [scale, offset] = [scale * factor, offset * factor];
    else if (Number.isFinite(added)) offset += added;
    else others.push(textOf(filter.lambda) || settingsAsText(filter, VALUE_FILTERS));
  }
  return {
    scale: scale === 1 ? '' : String(rounded(scale)),
    offset: offset === 0 ? '' : String(rounded(offset)),
    formula: others.filter(Boolean).join('; '),
  };
}
