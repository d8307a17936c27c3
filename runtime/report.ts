import { IoError, toIoError } from '../lib/errors';
import type { Message, Red, RedNode } from './red';

/** The error in Node-RED's language, and naming the unit. */
export function forFlow(RED: Red, thrown: unknown, unit?: number): IoError {
  const { code, text, cause } = toIoError(thrown);
  return new IoError(code, text, unit === undefined ? { ...cause } : { unit, ...cause }, RED.settings.lang);
}

/**
 * An error as Node-RED is given it. A Catch node takes the same properties from this as from an `Error`. But the debug
 * sidebar shows this as its whole text, where it would show an `Error` as an object with the advice cut off.
 */
export class Failure {
  readonly code: IoError['code'];
  readonly message: string;
  readonly cause: IoError['cause'];
  readonly stack: string | undefined;

  constructor({ code, message, cause, stack }: IoError) {
    this.code = code;
    this.message = message;
    this.cause = cause;
    this.stack = stack;
  }

  toString(): string {
    return `Error: ${this.message}`;
  }
}

/** Raises an error outside any input. Catch nodes get it only if there is a message; otherwise it is logged. */
export function raise(
  { RED, node }: { RED: Red; node: RedNode },
  thrown: unknown,
  message?: Message,
  unit?: number,
): void {
  node.error(new Failure(forFlow(RED, thrown, unit)), message);
}
