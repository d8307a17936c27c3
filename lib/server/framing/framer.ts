/** A USB adapter holds bytes back for up to 16 ms, so a shorter pause does not show that a frame has ended. */
export const ADAPTER_DELAY_MS = 20;
/** A driver that takes or leaves the line can cause a stray byte or two. A reply's data never starts that early. */
export const MOST_STRAY_BYTES = 2;

export interface Frame {
  /** The transaction id; 0 where the protocol has none. */
  readonly id: number;
  readonly unit: number;
  readonly pdu: Buffer;
}

/** Finds a master's requests in bytes, however they are cut. It keeps at most one frame's bytes, and never throws. */
export interface RequestFramer {
  /** When `flush` must be called, unless more bytes come first. `Infinity` means never. */
  readonly flushAt: number;
  /** The start of the next frame cannot be found any more. Only a new connection helps. */
  readonly broken?: boolean;
  /** Counts the bytes that have come since the end of the last request. */
  readonly bytesSinceRequest: number;
  push(chunk: Buffer, now: number): Frame[];
  /** Nothing has come until `now`. At the end of a datagram, that is `Infinity`. */
  flush(now: number): Frame[];
  /** The bytes of a reply that is sent now. */
  reply(request: Frame, pdu: Buffer): Buffer;
}
