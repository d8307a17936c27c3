// Flows for the editor's tests.
const { freePort } = require('../../scripts/node-red');

const TAB = { id: 'tab', type: 'tab', label: 'Test' };

const config = (id, folder, settings) => ({ id, type: `remote-io-${folder}`, ...settings });

/** Lays flow nodes out on the one tab. */
function flowOf(nodes) {
  const isConfig = ({ type }) => /-(connection|map)$/.test(type);
  const place = (node, index) => ({
    z: TAB.id,
    x: 200 + 260 * (index % 3),
    y: 60 + 60 * Math.floor(index / 3),
    wires: [[]],
    ...node,
  });
  return [TAB, ...nodes.filter(isConfig), ...nodes.filter((node) => !isConfig(node)).map(place)];
}

/** A simulated line with one device of each kind, and a connection to it. */
async function plant(settings = {}) {
  const port = await freePort();
  const devices = [
    { model: 'iWSN-200R', unit: 1, sensors: '1,2,7' },
    { model: 'SI-W509', unit: 2 },
    { model: 'meter', unit: 3 },
    { model: 'W90', unit: 4 },
  ];
  return {
    port,
    nodes: [
      config('simulator', 'simulator', { port, devices, ...settings }),
      config('line', 'connection', { host: '127.0.0.1', port, timeoutMs: 250 }),
    ],
  };
}

/** As a person writes them: settings left out, numbers as numbers or as text, lists as text, variables. */
const HAND_WRITTEN = [
  config('serial', 'connection', {
    transport: 'serial',
    path: '${PORT}',
    baudRate: '${BAUD}',
    parity: '${PARITY}',
    echo: '${ECHO}',
  }),
  config('socket', 'connection', { transport: 'udp', protocol: 'w90-socket', host: '127.0.0.1', port: '9' }),
  config('meter-map', 'map', {
    fields: [
      { name: 'volts', table: 'input', address: 0, type: 'float32', unit: 'V' },
      { name: 'energy', table: 'input', address: '0x6', type: 'uint32', scale: 0.001, unit: 'kWh' },
    ],
  }),
  config('sensor-map', 'map', { fields: [{ name: 'x', address: 346, scale: 0.01, unit: 'g' }] }),
  config('iwsn', 'iwsn', { connection: 'line' }),
  config('iwsn-mapped', 'iwsn', { connection: 'line', map: 'sensor-map', sensors: [1, { id: '7', name: 'pump' }] }),
  config('modbus', 'modbus', { connection: 'line' }),
  config('meter', 'modbus', { connection: 'line', unit: '3', map: 'meter-map', onChange: 'on' }),
  config('w509', 'si-w509', { connection: 'line', unit: 2, include: 'inputs, climate', inputChannels: [0, 1] }),
  config('w509-settings', 'si-w509', {
    connection: 'line',
    unit: 2,
    action: 'write-settings',
    values: { invertInputs: false },
  }),
  config('w90', 'w90', { connection: 'line', unit: 4, action: 'set-output', channel: 3 }),
  config('w90-settings', 'w90', { connection: 'socket', action: 'write-settings', values: { powerOn: 5 }, d: true }),
  config('gateway', 'gateway', { action: 'discover', searchAddress: '127.0.0.1' }),
  config('on-serial', 'si-w509', { connection: 'serial', action: '${ACTION}', include: '${GROUPS}', d: true }),
  config('bare-simulator', 'simulator', { gateway: true, d: true }),
];

module.exports = { HAND_WRITTEN, config, flowOf, plant };
