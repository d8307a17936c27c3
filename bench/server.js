// Node-RED as a Modbus slave and proxy. This process is the master. Alone: node bench/server.js
const { once } = require('node:events');
const net = require('node:net');
const { freePort } = require('../scripts/node-red');
const { FLOWS, inNodeRed, onTab, percentile, tcpDevices } = require('./harness');

const ROUNDS = 31;
const ROUND_MS = 250;
const REGISTERS = 44;
const READ = Buffer.from('00010000000601040141002c', 'hex');
const REPLY_BYTES = 9 + 2 * REGISTERS;
const FIELDS = Array.from({ length: REGISTERS }, (_, i) => ({ name: `r${i}`, table: 'input', address: 321 + i }));

/** One read at a time for `ms`. Resolves with how long each took. */
async function readFor(ms, port) {
  const socket = net.connect({ port, host: '127.0.0.1', noDelay: true });
  await once(socket, 'connect');
  const [times, until] = [[], performance.now() + ms];
  let askedAt;
  const ask = () => ((askedAt = performance.now()), socket.write(READ));
  socket.on('data', (reply) => {
    times.push(performance.now() - askedAt);
    if (reply.length !== REPLY_BYTES) socket.destroy(new Error(`Port ${port} answered ${reply.toString('hex')}`));
    else if (askedAt < until) ask();
    else socket.destroy();
  });
  ask();
  await once(socket, 'close');
  return times;
}

function flowOf({ ours, proxy, peer, device }) {
  const values = JSON.stringify(Object.fromEntries(FIELDS.map(({ name }, i) => [name, i])));
  return [
    { id: 'map', type: 'remote-io-map', fields: FIELDS },
    { id: 'l1', type: 'remote-io-listener', port: ours },
    { id: 'l2', type: 'remote-io-listener', port: proxy },
    { id: 'c', type: 'remote-io-connection', host: '127.0.0.1', port: device },
    onTab({ id: 'fill', type: 'inject', once: true, payload: values, payloadType: 'json', wires: [['served']] }),
    onTab({ id: 'served', type: 'remote-io-server', listener: 'l1', map: 'map', wires: [] }),
    onTab({ id: 'proxy', type: 'remote-io-server', listener: 'l2', connection: 'c', wires: [] }),
    // The peer's client is not used. It makes the harness install the peer.
    FLOWS.peer({ port: device })[0],
    onTab({
      id: 'peer',
      type: 'modbus-server',
      hostname: '127.0.0.1',
      serverPort: peer,
      // Its shortest delay: it takes 0 for "not set".
      responseDelay: 1,
      delayUnit: 'ms',
      coilsBufferSize: 1000,
      holdingBufferSize: 1000,
      inputBufferSize: 1000,
      discreteBufferSize: 1000,
      wires: [],
    }),
  ];
}

/** `report(name, figure, met)` prints one line. */
async function server({ blockPort }, report) {
  const ports = { ours: await freePort(), peer: await freePort(), proxy: await freePort(), device: blockPort };
  const rates = { ours: [], peer: [], 'ours, 32 masters': [], 'peer, 32 masters': [] };
  const times = { proxy: [], device: [] };
  await inNodeRed(flowOf(ports), async () => {
    // The first round warms up. All take turns, so that a change in the machine's load falls on all.
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [name, list] of Object.entries(rates)) {
        const [who, many] = name.split(',');
        const reads = await Promise.all(Array.from({ length: many ? 32 : 1 }, () => readFor(ROUND_MS, ports[who])));
        if (round > 0) list.push((1000 * reads.flat().length) / ROUND_MS);
      }
      for (const [who, list] of Object.entries(times)) {
        const reads = await readFor(ROUND_MS, ports[who]);
        if (round > 0) list.push(reads);
      }
    }
  });
  for (const masters of ['', ', 32 masters']) {
    const [ours, peer] = ['ours', 'peer'].map((who) => percentile(rates[who + masters], 0.5));
    report(
      `Server${masters} (above the peer)`,
      `${ours.toFixed(0)} reads a second; the peer ${peer.toFixed(0)}`,
      ours > peer,
    );
  }
  const [proxied, direct] = [times.proxy, times.device].map((list) => percentile(list.flat(), 0.99));
  const figure = `${(proxied - direct).toFixed(2)} ms (${proxied.toFixed(2)}, and ${direct.toFixed(2)} direct)`;
  report('Proxy, added to a read (1 ms, p99)', figure, proxied - direct < 1);
}

if (require.main === module) {
  const print = (name, figure, met) => console.log(`${name.padEnd(44)} ${figure}  [${met ? 'met' : 'MISSED'}]`);
  tcpDevices().then((devices) => server(devices, print).finally(devices.stop));
}

module.exports = { server };
