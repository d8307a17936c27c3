// Replies that are whole, and wrong.
const { bytes, rtu } = require('./frames');

/** Each changes the parts of a reply. */
const FORGERIES = {
  'transaction-id': () => ({ id: 0 }),
  'unit-id': () => ({ unit: 7 }),
  length: ({ pdu }) => ({ pdu: Buffer.of(pdu[0], 4, 1, 2, 3, 4) }),
  'write-value': ({ pdu }) => ({ pdu: Buffer.concat([pdu.subarray(0, 3)], 5) }),
  'write-length': ({ pdu }) => ({ pdu: pdu.subarray(0, 3) }),
};

const CODECS = {
  'modbus-tcp': {
    open: (frame) => ({ id: frame.readUInt16BE(0), unit: frame[6], pdu: frame.subarray(7) }),
    close: ({ id, unit, pdu }) => Buffer.of(id >> 8, id & 255, 0, 0, 0, pdu.length + 1, unit, ...pdu),
  },
  'modbus-rtu': {
    open: (frame) => ({ unit: frame[0], pdu: frame.subarray(1, -2) }),
    close: ({ unit, pdu }) => rtu(Buffer.of(unit, ...pdu)),
  },
  'modbus-ascii': {
    open(frame) {
      const body = bytes(frame.toString().slice(1));
      return { unit: body[0], pdu: body.subarray(1, -1) };
    },
    close({ unit, pdu }) {
      const lrc = -pdu.reduce((sum, byte) => sum + byte, unit);
      return Buffer.from(
        `:${Buffer.of(unit, ...pdu, lrc & 255)
          .toString('hex')
          .toUpperCase()}\r\n`,
      );
    },
  },
};

/** Makes a `tamper` for the simulator. */
function forging(protocol, forgery) {
  const { open, close } = CODECS[protocol];
  return (frame) => [close({ ...open(frame), ...forgery(open(frame)) })];
}

module.exports = { FORGERIES, forging };
