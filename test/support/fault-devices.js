// Each kind of device, described so that one story can be told of all: a read with a known answer, and a switch.
const BLOCK = (unit, sensor) => Array.from({ length: 44 }, (_, i) => 1000 * unit + 50 * sensor + i);

/** `read(unit, n)` and `value(unit, n)` give reads of one shape and different answers, for n = 0 and 1. */
const DEVICES = {
  modbus: {
    model: 'modbus',
    prepare() {},
    read: (unit, n = 0) => ['modbus', { unit, table: 'input', address: 10 + 5 * n, quantity: 2 }],
    value: (unit, n = 0) => [0, 1].map((i) => 1000 * unit + 10 + 5 * n + i),
    pick: (payload) => payload,
    write: (unit) => ['modbus', { unit, action: 'write', table: 'coil', address: 3 }],
    isWrite: ({ pdu }) => pdu[0] === 5,
    isOn: (device) => device.get('coil', 3) === 1,
  },
  iwsn: {
    model: 'iWSN-200R',
    prepare: (device) => device.set({ sensors: { 1: BLOCK(device.unit, 1), 2: BLOCK(device.unit, 2) } }),
    read: (unit, n = 0) => ['iwsn', { unit, sensors: [{ id: n + 1 }] }],
    value: (unit, n = 0) => BLOCK(unit, n + 1),
    pick: (payload) => payload,
    write: (unit) => ['iwsn', { unit, action: 'set-relay' }],
    isWrite: ({ pdu }) => pdu[0] === 5,
    isOn: (device) => device.relay === 1,
  },
  'si-w509': {
    model: 'SI-W509',
    prepare: (device) => device.set({ counters: [1000 * device.unit, 1000 * device.unit + 1] }),
    read: (unit, n = 0) => ['si-w509', { unit, include: ['counters'], inputChannels: String(n) }],
    value: (unit, n = 0) => 1000 * unit + n,
    pick: ({ counters }) => counters.find((counter) => counter !== null),
    write: (unit) => ['si-w509', { unit, action: 'set-relay', channel: 3 }],
    isWrite: ({ pdu }) => pdu[0] === 5,
    isOn: (device) => device.relays[3] === 1,
  },
  w90: {
    model: 'W90',
    prepare: (device) => (device.state.inputs = device.unit),
    read: (unit) => ['w90', { unit }],
    value: (unit) => unit,
    pick: ({ inputs }) => inputs.reduce((mask, state, n) => mask | (state << n), 0),
    write: (unit) => ['w90', { unit, action: 'set-output', channel: 3 }],
    isWrite: ({ pdu }) => pdu[0] === 5 || pdu[0] === 2,
    isOn: (device) => device.state.outputs === 8,
  },
};

function devicesOn({ protocol }) {
  if (protocol === 'w90-socket') return ['w90'];
  if (protocol === 'modbus-ascii') return ['modbus'];
  return protocol === 'modbus-rtu' ? ['modbus', 'iwsn', 'si-w509'] : ['modbus', 'iwsn', 'w90'];
}

module.exports = { DEVICES, devicesOn };
