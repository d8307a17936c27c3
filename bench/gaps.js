// maxGap "auto" against the best plan, for a meter on a 9600 bit/s line. Alone: node bench/gaps.js. It needs socat.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { root, startNodeRed } = require('../scripts/node-red');
const { rtu } = require('../test/support/frames');
const { BAUD_RATE, BYTE_MS, bestCycleMs, fields, holes, values } = require('./meter');

const LATENCY_MS = 20;
const LEARNING_CYCLES = 12;
const MEASURED_CYCLES = 9;

/** The meter behind a TCP port. Each reply comes when its last byte would, and the line is silent between frames. */
async function startMeter() {
  let freeAt = 0;
  const server = net.createServer({ noDelay: true }, (socket) => {
    socket.on('error', () => {});
    socket.on('data', async (request) => {
      const [address, quantity] = [request.readUInt16BE(2), request.readUInt16BE(4)];
      const data = Array.from({ length: quantity }, (_, i) => [(address + i) >> 8, address + i]).flat();
      const refused = holes.some((hole) => hole >= address && hole < address + quantity);
      const reply = rtu(Buffer.from(refused ? [1, 0x84, 2] : [1, 4, data.length, ...data]));
      const dueAt = Math.max(performance.now(), freeAt) + LATENCY_MS + BYTE_MS * (request.length + 3.5 + reply.length);
      freeAt = dueAt + 3.5 * BYTE_MS;
      await sleep(Math.ceil(dueAt - performance.now()));
      socket.write(reply);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** Each request to the path `/<id>` reads the map once. */
const readerAt = (id, connection, maxGap) => [
  { id: `${id}-map`, type: 'remote-io-map', fields, maxGap },
  ...[
    { id: `${id}-in`, type: 'http in', method: 'get', url: `/${id}`, wires: [[id]] },
    { id, type: 'remote-io-modbus', connection, map: `${id}-map`, wires: [[`${id}-out`]] },
    { id: `${id}-catch`, type: 'catch', scope: [id], wires: [[`${id}-out`]] },
    { id: `${id}-out`, type: 'http response' },
  ].map((node) => ({ z: 'tab', x: 0, y: 0, ...node })),
];

/** The median time of a reading. Every reading must give every value. */
async function cycleMs(url, count) {
  const times = [];
  for (let cycle = 0; cycle < count; cycle++) {
    const startedAt = performance.now();
    assert.deepEqual(await (await fetch(url)).json(), values);
    times.push(performance.now() - startedAt);
  }
  return times.toSorted((a, b) => a - b)[count >> 1];
}

/** `report(name, figure, met)` prints one line. */
async function gaps(report) {
  const meter = await startMeter();
  const { port } = meter.address();
  const serialPath = path.join(os.tmpdir(), `remote-io-meter-${process.pid}`);
  const socat = spawn('socat', [`PTY,link=${serialPath},raw,echo=0`, `TCP:127.0.0.1:${port},nodelay`]);
  let nodeRed;
  try {
    await once(socat, 'spawn');
    while (!fs.existsSync(serialPath) && socat.exitCode === null) await sleep(20);
    const line = { type: 'remote-io-connection', protocol: 'modbus-rtu' };
    const flows = [
      { id: 'tab', type: 'tab' },
      { id: 'port', ...line, transport: 'serial', path: serialPath, baudRate: BAUD_RATE },
      { id: 'socket', ...line, host: '127.0.0.1', port },
      ...readerAt('serial', 'port', 'auto'),
      ...readerAt('gateway', 'socket', 'auto'),
      ...readerAt('gapless', 'port', 0),
    ];
    nodeRed = await startNodeRed({ flows, packages: [root] });
    await sleep(2500);
    const best = bestCycleMs(LATENCY_MS);
    const figure = (ms) =>
      `${ms.toFixed(0)} ms, ${((100 * ms) / best).toFixed(1)}% of the best plan's ${best.toFixed(0)}`;
    for (const link of ['serial', 'gateway']) {
      await cycleMs(`${nodeRed.url}/${link}`, LEARNING_CYCLES);
      const ms = await cycleMs(`${nodeRed.url}/${link}`, MEASURED_CYCLES);
      report(`Meter, maxGap auto, ${link} (110%)`, figure(ms), ms <= 1.1 * best);
    }
    report('Meter, maxGap 0, serial', figure(await cycleMs(`${nodeRed.url}/gapless`, 3)));
  } finally {
    await nodeRed?.stop();
    socat.kill();
    meter.close();
  }
}

if (require.main === module) gaps((name, figure, met) => console.log(name, figure, met === false ? '[MISSED]' : ''));

module.exports = { gaps };
