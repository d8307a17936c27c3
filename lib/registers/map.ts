import { badConfig, IoError } from '../errors';
import { parseSettings } from '../parse-settings';
import type { Values } from '../settings';
import { quote, text, type Text } from '../text';
import { MAX_FIELDS, type MapField, type RegisterMap } from './field';
import { fieldChecker } from './rules';
import { FIELD_SETTINGS, MAP_SETTINGS, fieldOf, rowsOf } from './settings';

function badField(index: number, name: unknown, problem: Text): IoError {
  return badConfig('map.badField', { number: index + 1, name: quote(name ?? ''), problem });
}

function parseField(row: Values, index: number): MapField {
  try {
    parseSettings(FIELD_SETTINGS, row);
  } catch (error) {
    throw error instanceof IoError ? badField(index, row.name, error.text) : error;
  }
  return fieldOf(row);
}

/** Checks a map as it is stored in a flow. */
export function parseMap(values: Values): RegisterMap {
  const rows = rowsOf(values);
  if (rows.length === 0 || rows.length > MAX_FIELDS) throw badConfig('map.size', { most: MAX_FIELDS });
  const map: RegisterMap = { ...parseSettings(MAP_SETTINGS, values), fields: rows.map(parseField) };
  const problemOf = fieldChecker(map);
  const names = new Set<string>();
  for (const [index, field] of map.fields.entries()) {
    const problem = names.has(field.name) ? text('map.sameName') : problemOf(field);
    if (problem) throw badField(index, field.name, problem);
    names.add(field.name);
  }
  return map;
}

export function unitsOf(fields: readonly MapField[]): Record<string, string> {
  return Object.fromEntries(fields.flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
}

export function deadbandsOf(fields: readonly MapField[]): Map<string, number> {
  return new Map(fields.flatMap(({ name, deadband }) => (deadband === undefined ? [] : [[name, deadband]])));
}
