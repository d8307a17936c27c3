import { IoError } from '../errors';
import { text } from '../text';

/** The work's result, or `CLOSED` as soon as the signal says that the node has stopped. */
export function unlessClosed<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(new IoError('CLOSED', text('error.closed')));
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    void work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', stop));
  });
}
