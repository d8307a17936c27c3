// The simulated plant of the chaos test: its lines, the flow over them, and the faults that strike them.
const { Simulation } = require('../../dist/simulator/simulation');
const { Adapter } = require('../support/pty');

const TIMEOUT_MS = 60;
const SERIAL_TIMEOUT_MS = 150;
const EXPIRE_MS = 200;
const FAULT_RATE = 0.01;

const LINES = [
  { protocol: 'modbus-tcp', transport: 'tcp', models: ['modbus', 'iWSN-200R', 'W90', 'modbus'] },
  { protocol: 'modbus-tcp', transport: 'udp', models: ['modbus', 'iWSN-200R'] },
  { protocol: 'modbus-rtu', transport: 'tcp', models: ['modbus', 'iWSN-200R', 'SI-W509', 'SI-W509'] },
  { protocol: 'modbus-ascii', transport: 'tcp', models: ['modbus', 'modbus'] },
  // Its connection is not told of the echo.
  { protocol: 'modbus-rtu', transport: 'tcp', models: ['modbus', 'SI-W509'], echo: true },
  { protocol: 'w90-socket', transport: 'tcp', models: ['W90'] },
  {
    protocol: 'modbus-rtu',
    transport: 'tcp',
    models: ['modbus', 'iWSN-200R', 'SI-W509'],
    gateway: { slaveTimeoutMs: 40, readCacheMs: 20, protocolException: false },
  },
];

/** They run through socat, a process of its own that a busy machine can hold up, so they get more time. */
const SERIAL_LINES = [
  { protocol: 'modbus-rtu', models: ['modbus', 'iWSN-200R', 'SI-W509'] },
  { protocol: 'modbus-rtu', models: ['modbus', 'SI-W509'], echo: true },
  { protocol: 'modbus-ascii', models: ['modbus', 'modbus'] },
].map((spec) => ({ ...spec, transport: 'tcp', serial: true }));

const block = (unit, sensor) => Array.from({ length: 44 }, (_, i) => 1000 * unit + 50 * sensor + i);
const counters = (unit) => [0, 1, 2, 3, 4].map((n) => 1000 * unit + n);
const pickFrom = (random, count) => Math.floor(random() * count);

/**
 * For each model: its nodes, whether a reading is right, and its switches. A switch has one user, who waits for each
 * command's end, so every write that reaches the device can be put down to one command.
 */
const KINDS = {
  modbus: {
    type: 'modbus',
    settings: { table: 'input', quantity: 3 },
    read: (random) => ({ address: pickFrom(random, 900) }),
    expected: ({ address = 0, device }) => [0, 1, 2].map((i) => 1000 * device.unit + address + i),
    actual: ({ payload }) => payload,
    polled: { address: 0 },
    switches: [0, 1].map((address) => ({ action: 'write', table: 'coil', address })),
    state: (device, n) => device.get('coil', n) === 1,
  },
  'iWSN-200R': {
    type: 'iwsn',
    settings: { sensors: [{ id: 1 }, { id: 2 }, { id: 3 }] },
    prepare: (device) => device.set({ sensors: [null, ...[1, 2, 3].map((sensor) => block(device.unit, sensor))] }),
    expected: ({ sensor, device }) => block(device.unit, sensor.id),
    actual: ({ payload }) => payload,
    switches: [{ action: 'set-relay' }],
    state: (device) => device.relay === 1,
  },
  'SI-W509': {
    type: 'si-w509',
    settings: { include: ['counters'] },
    prepare: (device) => device.set({ counters: counters(device.unit) }),
    expected: ({ device }) => [counters(device.unit), counters(device.unit)],
    actual: ({ payload }) => [payload.counters, payload.pulses.map(({ total }) => total)],
    switches: [0, 1].map((channel) => ({ action: 'set-relay', channel })),
    state: (device, n) => device.relays[n] === 1,
  },
  W90: {
    type: 'w90',
    prepare: (device) => (device.state.inputs = 0xa4),
    expected: () => [false, false, true, false, false, true, false, true],
    actual: ({ payload }) => payload.inputs,
    switches: [0, 1].map((channel) => ({ action: 'set-output', channel })),
    state: (device, n) => Boolean(device.state.outputs & (1 << n)),
  },
};

/** The switch that a request moves, if it is a write. */
function switchOf(protocol, pdu) {
  if (protocol === 'w90-socket') return pdu[0] === 0x02 ? pdu[1] : undefined;
  return pdu[0] === 0x05 ? pdu[2] : undefined;
}

function randomFault(random, { protocol }, mayDelay) {
  if (random() >= FAULT_RATE) return undefined;
  const faults = [
    { silent: true },
    { loseReply: true },
    { corrupt: true },
    { split: true },
    { duplicate: true },
    { noise: true },
  ];
  if (mayDelay) faults.push({ delayMs: random() * 1.5 * TIMEOUT_MS });
  // Only where replies are numbered can a copy that comes after the next request be told from that request's reply.
  if (protocol === 'modbus-tcp') faults.push({ tamper: (frame) => [frame, frame] });
  return faults[pickFrom(random, faults.length)];
}

async function startLines(withSerial) {
  const lines = [];
  for (const [index, spec] of [...LINES, ...(withSerial ? SERIAL_LINES : [])].entries()) {
    const devices = spec.models.map((model, i) => ({ model, unit: i + 1 }));
    const sim = new Simulation({ ...spec, devices, port: 0 });
    await sim.start();
    for (const device of sim.devices) KINDS[device.model].prepare?.(device);
    sim.lines[0].faults.set(undefined, { echo: spec.echo });
    const adapter = spec.serial ? await new Adapter(`tcp:127.0.0.1:${sim.ports[0]},nodelay`).plug() : undefined;
    const ways = adapter
      ? {
          down: () => adapter.unplug(),
          up: () => adapter.plug(),
          cut: () => adapter.unplug().then(() => adapter.plug()),
        }
      : { down: () => sim.stop(), up: () => sim.start(), cut: async (reset) => sim.cut(reset) };
    const remove = () => Promise.all([adapter?.remove(), sim.stop()]);
    lines.push({ id: `line${index}`, spec, sim, path: adapter?.path, ...ways, remove });
  }
  return lines;
}

/** `revisions` holds a number for each node id; raising one makes that node a changed one. */
function flowOf(lines, revisions, parts) {
  const nodes = [
    { id: 'tab', type: 'tab' },
    { id: 'catch', z: 'tab', x: 0, y: 0, type: 'catch', wires: [] },
  ];
  for (const { id, spec, sim, path } of lines) {
    const { transport, protocol, gateway } = spec;
    const link = { transport, protocol: gateway ? 'modbus-tcp' : protocol, host: '127.0.0.1', port: sim.ports[0] };
    nodes.push({
      id,
      type: 'remote-io-connection',
      ...link,
      ...(path && { transport: 'serial', path, echo: spec.echo }),
      timeoutMs: path ? SERIAL_TIMEOUT_MS : TIMEOUT_MS,
      expireMs: EXPIRE_MS,
      readCacheMs: gateway?.readCacheMs ?? 0,
    });
    for (const { model, unit } of sim.devices) {
      const { type, settings, polled, switches } = KINDS[model];
      const add = (role, more) =>
        nodes.push({
          id: `${id}-${unit}-${role}`,
          z: 'tab',
          x: 0,
          y: 0,
          type: `remote-io-${type}`,
          connection: id,
          unit,
          model,
          wires: [['nowhere']],
          ...more,
        });
      add('read', settings);
      add('poll', { ...settings, ...polled, pollMs: 100 });
      switches.forEach((each, n) => add(`switch${n}`, each));
      for (const part of parts) part.addNodes?.(model, add);
    }
  }
  return nodes.map((node) => (node.type === 'tab' ? node : { ...node, name: `revision ${revisions[node.id] ?? 0}` }));
}

module.exports = { EXPIRE_MS, KINDS, flowOf, pickFrom, randomFault, startLines, switchOf };
