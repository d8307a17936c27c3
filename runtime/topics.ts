// For nodes that take the messages of device nodes.
import type { Message } from './red';

/** For `a/b`: the empty topic, `a` and `a/b`. An availability message with one of these covers the topic. */
export function pathsDownTo(topic: string): string[] {
  const parents = Array.from(topic.matchAll(/(?<=.)\//g), ({ index }) => topic.slice(0, index));
  return topic === '' ? [''] : ['', ...parents, topic];
}

/** What a message from a device node's second output says. */
export function availabilityOf({ payload }: Message): 'online' | 'offline' | undefined {
  return payload === 'online' || payload === 'offline' ? payload : undefined;
}
