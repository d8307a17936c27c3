// Each kind of output: the node and settings that switch it, and its true state in the simulated device.
const w90 = {
  model: 'W90',
  type: 'w90',
  set: 'set-output',
  output: { channel: 2 },
  isOn: ({ state }) => (state.outputs & 4) > 0,
};

const SWITCHES = {
  'an SI-W509 relay': {
    model: 'SI-W509',
    protocol: 'modbus-rtu',
    type: 'si-w509',
    set: 'set-relay',
    output: { channel: 2 },
    isOn: ({ relays }) => relays[2] === 1,
  },
  'a W90 output on Modbus': { ...w90, protocol: 'modbus-tcp' },
  'a W90 output on its socket protocol': { ...w90, protocol: 'w90-socket' },
  'a Modbus coil': {
    model: 'modbus',
    protocol: 'modbus-tcp',
    type: 'modbus',
    set: 'write',
    output: { table: 'coil', address: 2 },
    isOn: (device) => device.get('coil', 2) === 1,
  },
  "an iWSN-200R's relay": {
    model: 'iWSN-200R',
    protocol: 'modbus-rtu',
    type: 'iwsn',
    set: 'set-relay',
    output: {},
    isOn: ({ relay }) => relay === 1,
  },
};

module.exports = { SWITCHES };
