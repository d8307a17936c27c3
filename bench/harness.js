// What the measures share: the devices' processes, Node-RED with the probe, and the two packages' flows.
const { fork, spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const readline = require('node:readline');
const { setTimeout: sleep } = require('node:timers/promises');
const { root, scratchInstall, startNodeRed } = require('../scripts/node-red');

const PEER = 'node-red-contrib-modbus';
const PEER_VERSION = '5.23.3';

async function tcpDevices() {
  const child = fork(path.join(__dirname, 'tcp-devices.js'));
  const next = async () => (await once(child, 'message'))[0];
  return { ...(await next()), push: (pushes) => (child.send({ pushes }), next()), stop: () => child.disconnect() };
}

async function rtuDevices() {
  const child = spawn('python3', [path.join(__dirname, 'rtu_devices.py')], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = readline.createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async () => (await lines.next()).value;
  const takeLog = async (...dead) => (child.stdin.write(`${dead.join(' ')}\n`), JSON.parse(await next()));
  return { path: await next(), takeLog, stop: () => child.stdin.end() };
}

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

const onTab = (node) => ({ z: 'tab', x: 0, y: 0, ...node });

/** A probe wired to a node and back, with that node's errors coming back too. */
const probed = (id, node) =>
  [
    { id, type: 'bench-probe', wires: [[`${id}-node`]] },
    { id: `${id}-node`, wires: [[id]], ...node },
    { id: `${id}-catch`, type: 'catch', scope: [`${id}-node`], wires: [[id]] },
  ].map(onTab);

const FLOWS = {
  ours: ({ port, path, timeoutMs = 1000, id = 'ours' }) => [
    {
      id: `${id}-line`,
      type: 'remote-io-connection',
      transport: path ? 'serial' : 'tcp',
      host: '127.0.0.1',
      port,
      path,
      timeoutMs,
    },
    ...probed(id, { type: 'remote-io-iwsn', connection: `${id}-line`, profile: 'raw' }),
  ],
  peer: ({ port, path, timeoutMs = 1000 }) => [
    {
      id: 'pc',
      type: 'modbus-client',
      clienttype: path ? 'simpleser' : 'tcp',
      tcpHost: '127.0.0.1',
      tcpPort: port,
      tcpType: 'DEFAULT',
      serialPort: path,
      serialType: 'RTU-BUFFERD',
      serialBaudrate: 115200,
      serialDatabits: 8,
      serialStopbits: 1,
      serialParity: 'none',
      serialConnectionDelay: 100,
      unit_id: 1,
      // Its shortest delay: it takes 0 for "not set".
      commandDelay: 1,
      clientTimeout: timeoutMs,
      bufferCommands: true,
      parallelUnitIdsAllowed: true,
      reconnectOnTimeout: false,
      reconnectTimeout: 2000,
    },
    ...probed('peer', { type: 'modbus-flex-getter', server: 'pc', emptyMsgOnFail: true, wires: [['peer'], []] }),
  ],
};

/** Runs `work` with a fresh Node-RED, and gives it a way to set the probes their jobs. */
async function inNodeRed(nodes, work) {
  const needsPeer = nodes.some(({ type }) => type === 'modbus-client');
  const peer = needsPeer ? [path.join(scratchInstall('peer', [`${PEER}@${PEER_VERSION}`]), PEER)] : [];
  const nodeRed = await startNodeRed({
    flows: [{ id: 'tab', type: 'tab' }, ...nodes],
    packages: [root, path.join(__dirname, 'probe'), ...peer],
    settings: { externalModules: { palette: { denyList: ['@flowfuse/*'] } } },
  });
  try {
    await sleep(2500);
    return await work(async (id, job, options) => {
      const request = {
        method: 'POST',
        headers: { 'Content-Type': 'application/json' },
        body: JSON.stringify({ id, job, ...options }),
      };
      const response = await fetch(`${nodeRed.url}/bench`, request);
      if (!response.ok) throw new Error(`${await response.text()}\n${nodeRed.log}`);
      return response.json();
    });
  } finally {
    await nodeRed.stop();
  }
}

module.exports = { FLOWS, PEER, PEER_VERSION, inNodeRed, onTab, percentile, probed, rtuDevices, tcpDevices };
