import { systemClock } from '../lib/clock';
import { IoError, toIoError } from '../lib/errors';
import { isBlank } from '../lib/values';
import type { Config, Red, RedNode } from './red';
import { errorStatus } from './status';

/** The error as a flow gets it: in Node-RED's language, and naming the unit. */
export function forFlow(RED: Red, thrown: unknown, unit?: number): IoError {
  const { code, text, cause } = toIoError(thrown);
  return new IoError(code, text, unit === undefined ? { ...cause } : { unit, ...cause }, RED.settings.lang);
}

/** Makes a node whose settings are bad say so: at once, and for every message that it gets. */
export function refuseAll(RED: Red, node: RedNode, config: Config, thrown: unknown): void {
  const error = forFlow(RED, thrown);
  const polls = !isBlank(config.pollMs) && Number(config.pollMs) !== 0;
  node.status(errorStatus(error));
  // A node that polls may never get a message, so it raises one error for Catch, once the whole flow has started.
  const cancel = systemClock.after(0, () => node.error(error, polls ? {} : undefined));
  node.on('input', (_message, _send, done) => done(forFlow(RED, error)));
  node.on('close', (done) => {
    cancel();
    done();
  });
}
