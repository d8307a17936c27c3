import { randomInt } from 'node:crypto';
import { AsciiFramer, asciiLength } from './ascii';
import type { Framer } from './framer';
import { MbapFramer } from './mbap';
import { RTU_OVERHEAD, RtuFramer } from './rtu';
import { W90SocketFramer } from './w90-socket';

export interface Protocol {
  /** Its name in messages. */
  readonly title: string;
  framer(datagrams: boolean, anyId?: boolean): Framer;
  /** The bytes on the wire for a PDU of this length. */
  readonly frameLength: (pduLength: number) => number;
  /** A reply names its request, so a late one cannot pass for another. */
  readonly numbered: boolean;
  /** It is made for a serial line: frames need silence between them, and unit 0 is a broadcast. */
  readonly serial: boolean;
}

export const PROTOCOLS = {
  'modbus-tcp': {
    title: 'Modbus TCP',
    // A fixed UDP port can still get replies that were meant for the socket before it.
    framer: (datagrams, anyId = false) => new MbapFramer(datagrams, randomInt(0xffff), anyId),
    frameLength: (pduLength) => pduLength + 7,
    numbered: true,
    serial: false,
  },
  'modbus-rtu': {
    title: 'Modbus RTU',
    framer: () => new RtuFramer(),
    frameLength: (pduLength) => pduLength + RTU_OVERHEAD,
    numbered: false,
    serial: true,
  },
  'modbus-ascii': {
    title: 'Modbus ASCII',
    framer: () => new AsciiFramer(),
    frameLength: asciiLength,
    numbered: false,
    serial: true,
  },
  'w90-socket': {
    title: 'W90 Socket',
    framer: (datagrams) => new W90SocketFramer(datagrams),
    frameLength: (pduLength) => pduLength,
    numbered: false,
    serial: false,
  },
} as const satisfies Record<string, Protocol>;

export type ProtocolName = keyof typeof PROTOCOLS;
