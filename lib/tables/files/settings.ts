// The settings files of other programs. Those of Home Assistant, ESPHome and ioBroker become grids.
import { badInput } from '../../errors';
import { MAX_FIELDS } from '../../registers/field';
import { quote } from '../../text';
import { isRecord } from '../../values';
import { lookUp } from '../cells/text';
import { MAX_SETTINGS } from '../limits';
import type { Report } from '../report';
import { listOf, textOf, type Entity } from './entity';
import { esphomeEntities } from './esphome';
import { homeAssistantEntities } from './home-assistant';
import type { Row, Sheet } from './sheet';

const SYNTAXES = {
  JSON: /^\s*(?:\{\s*["}]|\[\s*[{[])/,
  XML: /^\s*<[?!a-z]/i,
  YAML: /^ *[\w-]+: *(?:#.*|!\w+.*)?\n(?:\s*#.*\n|\n){0,200} *(?:- | \w+:|-$)|^ *- \w+: .*\n +\w+: /m,
  // After YAML, in which a lambda can have such lines.
  TOML: /^ *\[\[[\w.]+\]\] *$|^ *\w+ = [["]/m,
};
const TOOLS = {
  'Node-RED': /"wires"\s*:/,
  ThingsBoard: /"(?:slaves|timeseries)"\s*:/,
  EdgeX: /\bdeviceResources"?:/,
  Telegraf: /inputs\.modbus|^ *(?:holding_registers|input_registers|discrete_inputs|coils) *= *\[/m,
  openHAB: /^\s*(?:Bridge|Thing) (?:modbus:|poller |data )/m,
};
const IOBROKER_LISTS = { coils: 'coil', disInputs: 'discrete', inputRegs: 'input', holdingRegs: 'holding' };

/** Undefined if the text is no settings file. */
export async function readSettings(source: string, report: Report): Promise<Sheet | undefined> {
  const [tool, syntax] = [lookUp(TOOLS, source), lookUp(SYNTAXES, source)];
  if (tool && (syntax || tool === 'openHAB')) throw badInput('import.otherTool', { tool });
  if (!syntax) return undefined;
  const root =
    syntax === 'JSON' || syntax === 'YAML'
      ? await parse(source.replace(/<<: *(?=!include)/g, 'included: '), syntax)
      : undefined;
  const registers = ioBrokerRegisters(root);
  if (registers.length > 0) return { name: '', rows: numbered(tableOf(registers)), format: 'workbook' };

  const entities = [...esphomeEntities(root), ...homeAssistantEntities(root)];
  if (entities.length === 0) throw badInput('import.otherFormat', { format: syntax });
  const [included] = /^[^#\n]*!include.*/m.exec(source) ?? [];
  if (included) report.warn('import.included', { value: quote(included.trim()) });
  // A map is for one device, so each device is a table of its own.
  const devices = [...new Set(entities.map(({ device }) => device))];
  const rows = devices.flatMap((device) => [
    ...(devices.length > 1 ? [{ cells: [device], mark: 'text' as const }] : []),
    ...tableOf(entities.filter((entity) => entity.device === device).map(({ cells }) => cells)),
  ]);
  return { name: '', rows: numbered(rows), format: 'settings' };
}

/** Every YAML value stays text, and a tag such as `!include` or `!lambda` does nothing. */
async function parse(source: string, format: string): Promise<unknown> {
  if (!/address|modbus/.test(source)) return undefined;
  try {
    return JSON.parse(source);
  } catch {
    // The YAML parser also takes loose JSON, and names the line of an error. It is slow, so the limits come first.
  }
  const count = (pattern: RegExp): number => source.match(pattern)?.length ?? 0;
  if (count(/^[ -]*address:/gm) > MAX_FIELDS) throw badInput('import.tooManyRows');
  if (count(/[:,[{]|- /g) > MAX_SETTINGS) throw badInput('import.tooManySettings');
  const { parseDocument } = await import('yaml');
  const document = parseDocument(source, { schema: 'failsafe', merge: true, uniqueKeys: false, logLevel: 'error' });
  const [error] = document.errors;
  if (error) throw badInput('import.badSyntax', { format, line: error.linePos?.[0].line ?? 1 });
  try {
    return document.toJS({ maxAliasCount: 10_000 });
  } catch {
    throw badInput('import.badAlias');
  }
}

/** A list of registers, or the settings of a whole adapter instance. */
function ioBrokerRegisters(root: unknown): Entity['cells'][] {
  const settings = isRecord(root) && isRecord(root.native) ? root.native : root;
  const lists = Object.entries(IOBROKER_LISTS).flatMap(([key, table]) =>
    listOf(isRecord(settings) && settings[key]).map((register) => ({ ...register, table })),
  );
  return [...listOf(root), ...lists]
    .filter((register) => '_address' in register)
    .map((register) => Object.entries(register).filter(([key]) => key !== 'address'))
    .map((entries) => Object.fromEntries(entries.map(([key, value]) => [key, textOf(value)])));
}

function tableOf(records: Entity['cells'][]): Omit<Row, 'number'>[] {
  const keys = [...new Set(records.flatMap((record) => Object.keys(record)))];
  const used = keys.filter((key) => records.some((record) => record[key]));
  return [
    { cells: used, mark: 'header' },
    ...records.map((record) => ({ cells: used.map((key) => record[key] ?? '') })),
  ];
}

function numbered(rows: Omit<Row, 'number'>[]): Row[] {
  return rows.map((row, index) => ({ ...row, number: index + 1 }));
}
