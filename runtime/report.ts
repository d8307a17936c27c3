import { IoError, toIoError } from '../lib/errors';
import type { Red } from './red';

/** The error as a flow gets it: in Node-RED's language, and naming the unit. */
export function forFlow(RED: Red, thrown: unknown, unit?: number): IoError {
  const { code, text, cause } = toIoError(thrown);
  return new IoError(code, text, unit === undefined ? { ...cause } : { unit, ...cause }, RED.settings.lang);
}
