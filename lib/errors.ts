import { render } from './render';
import { text, type Text, type TextKey, type TextParams } from './text';

export type ErrorCode =
  | 'BAD_CONFIG'
  | 'BAD_INPUT'
  | 'NOT_CONNECTED'
  | 'QUEUE_FULL'
  | 'EXPIRED'
  | 'UNIT_OFFLINE'
  | 'TIMEOUT'
  | 'BAD_REPLY'
  | 'EXCEPTION'
  | 'VERIFY_FAILED'
  | 'OVERDUE'
  | 'CLOSED';

export interface ErrorCause {
  /** False means that the device surely did not get the request. */
  sent: boolean;
  unit?: number;
  exception?: number;
  /** A write failed in a way that leaves open whether the device carried it out. */
  maybeDone?: true;
}

/** The only kind of error that reaches a flow. */
export class IoError extends Error {
  declare readonly cause: ErrorCause;

  constructor(
    readonly code: ErrorCode,
    readonly text: Text,
    cause: ErrorCause = { sent: false },
    language?: string,
  ) {
    super(render(text, language), { cause });
  }
}

export function badInput(key: TextKey, params?: TextParams): IoError {
  return new IoError('BAD_INPUT', text(key, params));
}

export function badConfig(key: TextKey, params?: TextParams): IoError {
  return new IoError('BAD_CONFIG', text(key, params));
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Gives a code to whatever was thrown. Nothing is known of a foreign error, so it counts as sent. */
export function toIoError(error: unknown): IoError {
  if (error instanceof IoError) return error;
  return new IoError('BAD_REPLY', text('unexpected', { reason: reasonOf(error) }), { sent: true });
}
