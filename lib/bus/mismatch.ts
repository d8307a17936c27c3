import { WRITE_REPLY_BYTES } from '../framing/framer';
import { couldStart, hexOf, isFrom, type OtherFrame, type Query } from '../framing/framer';
import { standardLength } from '../framing/lengths';
import { text, type Text } from '../text';
import type { BusSettings, Request } from './request';

const STANDARD_WRITES: readonly unknown[] = [0x05, 0x06, 0x0f, 0x10];
const SHOWN_BYTES = 12;

/** The reply that a standard write must get. Undefined for other requests, and where the caller takes any reply. */
export function writeReplyOf({ kind, dialect, pdu, replies }: Request): Buffer | undefined {
  const isStandard = kind === 'write' && !dialect && STANDARD_WRITES.includes(pdu[0]);
  return isStandard && replies[0]?.length === WRITE_REPLY_BYTES ? pdu.subarray(0, WRITE_REPLY_BYTES) : undefined;
}

/** The request, with replies allowed that are wrong in the ways that the user tolerates. */
export function tolerant(request: Request, { tolerate }: BusSettings): Query {
  if (!tolerate?.length) return request;
  const anyLength = tolerate.includes('write-reply') && writeReplyOf(request) !== undefined;
  const replies = request.replies.map((form) =>
    anyLength && !form.refusal ? { ...form, length: 'any' as const } : form,
  );
  return { ...request, replies, anyUnit: tolerate.includes('unit-id') };
}

/** A frame whose length disagrees with its own byte count was damaged on the way, or cut. */
export function isWhole({ pdu }: OtherFrame, request: Request): boolean {
  const isCounted = request.kind === 'read' && !request.dialect;
  return !isCounted || (standardLength(pdu) ?? pdu.length) === pdu.length;
}

/** Says how a whole frame differs from the reply that was expected. */
export function describeMismatch(frame: Omit<OtherFrame, 'kind'>, request: Request, query: Query): Text {
  const { unit, pdu, transaction } = frame;
  if (transaction) return text('wrong.transaction', transaction);
  if (!isFrom(query, unit)) return text('wrong.unit', { got: unit, expected: query.unit });
  const [code = 0, expected = 0] = [pdu[0], query.pdu[0]];
  if ((code & 0x7f) !== expected) return text('wrong.function', { got: code & 0x7f, expected });
  const got = hexOf(pdu.subarray(0, SHOWN_BYTES));
  const writeReply = code === expected ? writeReplyOf(request) : undefined;
  if (writeReply) return text('wrong.writeReply', { got, expected: hexOf(writeReply) });
  const form = query.replies.find((each) => couldStart(each, pdu.subarray(0, 1), 0));
  if (!form || form.length === 'any' || form.length === pdu.length) return text('wrong.content', { got });
  const header = form.starts.length;
  return text('wrong.length', { got: Math.max(0, pdu.length - header), expected: form.length - header });
}
