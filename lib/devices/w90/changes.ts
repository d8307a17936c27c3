import { toStates, type PushMode } from './protocol';

export interface Change {
  channel: number;
  value: boolean;
}

export function changesBetween(before: number | undefined, inputs: number, again = 0): Change[] {
  const changed = toStates(((before ?? inputs) ^ inputs) | again);
  return toStates(inputs).flatMap((value, channel) => (changed[channel] ? [{ channel, value }] : []));
}

/**
 * What a push means. When only one kind of edge is pushed, the other goes unseen, so a frame that shows no such edge
 * still is one. It can be named when only one channel is at that edge's level.
 */
export function readPush(
  before: number | undefined,
  inputs: number,
  mode: PushMode | undefined,
): { changes: Change[]; isEvent: boolean } {
  if (mode !== 'rising' && mode !== 'falling') return { changes: changesBetween(before, inputs), isEvent: false };
  const atLevel = (mode === 'rising' ? inputs : ~inputs) & 0xff;
  const isOne = (atLevel & (atLevel - 1)) === 0;
  return { changes: changesBetween(before, inputs, isOne ? atLevel : 0), isEvent: true };
}
