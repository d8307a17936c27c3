export const INPUT_COUNT = 5;
export const RELAY_COUNT = 6;
export const BAUD_RATES = [9600, 19200, 38400, 57600, 115200] as const;
export const RELAY_STATES = [false, true, 'clock'] as const;
export const GROUPS = ['inputs', 'counters', 'relays', 'latches', 'climate'] as const;
export const MODES = ['value', 'falling', 'rising'] as const;

/** How the four bytes of a counter can be ordered, A being the highest. Assumed: ABCD, like the manual's other values. */
export const COUNTER_ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'] as const;
export type CounterOrder = (typeof COUNTER_ORDERS)[number];

export interface Point {
  readonly read?: number;
  readonly write?: number;
  /** Of channel 0. */
  readonly address: number;
  /** The size of the value, and also the distance from one channel's address to the next. */
  readonly bytes: 1 | 2 | 4;
  /** The highest value that the manual allows. */
  readonly max?: number;
}

/** The manual's address table, with channels numbered as on the terminals. */
export const POINTS = {
  relay: { read: 0x01, write: 0x05, address: 0x1000, bytes: 1, max: 2 },
  powerOn: { read: 0x01, write: 0x05, address: 0x1040, bytes: 1, max: 1 },
  clockHighMs: { read: 0x01, write: 0x05, address: 0x1080, bytes: 2 },
  clockLowMs: { read: 0x01, write: 0x05, address: 0x1100, bytes: 2 },
  modes: { read: 0x01, write: 0x05, address: 0x1180, bytes: 1, max: 2 },
  invertRelays: { read: 0x01, write: 0x05, address: 0x11c0, bytes: 1, max: 1 },
  invertInputs: { read: 0x01, write: 0x05, address: 0x11c1, bytes: 1, max: 1 },
  input: { read: 0x02, address: 0x2000, bytes: 1, max: 1 },
  counter: { read: 0x02, address: 0x2040, bytes: 4 },
  highLatch: { read: 0x02, address: 0x2180, bytes: 1, max: 1 },
  lowLatch: { read: 0x02, address: 0x21c0, bytes: 1, max: 1 },
  temperature: { read: 0x04, address: 0x4640, bytes: 2 },
  humidity: { read: 0x04, address: 0x4650, bytes: 1 },
  baudRate: { read: 0x41, write: 0x42, address: 0x0020, bytes: 1, max: 4 },
  unit: { write: 0x42, address: 0x0030, bytes: 1 },
} as const satisfies Record<string, Point>;

/** Reading these clears something, so they are kept apart from all that can be read. */
export const CLEARING_READS = {
  counter: { code: 0x02, address: 0x2140 },
  latches: { code: 0x02, address: 0x2200 },
} as const;

export const TEXTS = {
  firmware: { code: 0x41, address: 0x0000 },
  name: { code: 0x41, address: 0x0010 },
} as const;

export const REPORT_UNIT = 0x11;
