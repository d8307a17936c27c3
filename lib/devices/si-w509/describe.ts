import { text, type Text } from '../../text';
import { CLEARING_READS, INPUT_COUNT, POINTS, RELAY_COUNT, TEXTS, type Point } from './addresses';

/** Puts one of our requests into words, for a trace. */
export function describeW509(pdu: Buffer): Text {
  if (pdu.length < 3) return text('trace.w509Read', { name: 'unit', channel: '' });
  const code = pdu[0];
  const address = pdu.readUInt16BE(1);
  for (const [name, clear] of Object.entries(CLEARING_READS)) {
    const channel = address - clear.address;
    if (channel >= 0 && channel < INPUT_COUNT) return text('trace.w509Clear', { name, channel });
  }
  const textName = Object.entries(TEXTS).find(([, each]) => each.code === code && each.address === address)?.[0];
  if (textName) return text('trace.w509Read', { name: textName, channel: '' });
  const [name = '', point] =
    Object.entries<Point>(POINTS)
      .filter(([, each]) => address >= each.address && address < each.address + RELAY_COUNT * each.bytes)
      .at(-1) ?? [];
  const channel = point ? (address - point.address) / point.bytes : '';
  if (pdu.length === 3) return text('trace.w509Read', { name, channel });
  return text('trace.w509Write', { name, channel, value: pdu.readUInt16BE(3) });
}
