// Field faults of name lookups, listening ports, wrong replies and the gateway node's tools.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const { freePort } = require('../../scripts/node-red');
const { FORGERIES, forging } = require('../support/forged-replies');
const { rtu } = require('../support/frames');
const { slowName } = require('../support/host');
const { afterTest, deploy, simulate, useRig } = require('../support/rig');
const { sleep, until } = require('../support/wait');

const NODES = { r: ['modbus', { address: 0 }], g: ['gateway', {}] };
const findings = async (flow) => (await flow.payload('g')).findings;

describe('field faults of links and diagnostics', () => {
  useRig();

  it('fault 37: a slow lookup is named, is waited for on every transport, and is made once', async () => {
    const name = slowName();
    afterTest(name.remove);
    const nodes = {};
    const sims = [];
    for (const transport of ['tcp', 'udp', 'tcp-listen']) {
      sims.push(await simulate({ 1: 'modbus' }, { transport }));
      nodes[`c-${transport}`] = ['connection', { ...sims.at(-1).connection, host: name.host, expireMs: 300 }];
      nodes[transport] = ['modbus', { connection: `c-${transport}`, address: 0 }];
    }
    const flow = await deploy({}, nodes);
    const onAll = (work) => Promise.all(['tcp', 'udp', 'tcp-listen'].map(work));
    await onAll((id) => flow.fails(id, {}, 'NOT_CONNECTED', /still being looked up/));
    await sleep(3000);
    name.answer();
    await onAll((id) => until(async () => (await flow.input(id)).messages[0]));
    sims[0].cut();
    await until(() => sims[0].connections === 2);
    assert.equal(name.lookups, 1);
  });

  it('fault 37: a search starts its time once the name is found, and ends at once when its node stops', async () => {
    const name = slowName();
    afterTest(name.remove);
    const replyPort = await freePort();
    const sim = await simulate({ 1: 'modbus' }, { search: { port: 0, replyPort } });
    const search = {
      connection: '',
      action: 'discover',
      searchAddress: name.host,
      searchPort: sim.ports[1],
      replyPort,
    };
    const quick = { g: ['gateway', { ...search, searchMs: 200 }] };
    const flow = await deploy({}, { g: ['gateway', { ...search, searchMs: 10_000 }] });
    const stopped = flow.fails('g', {}, 'CLOSED');
    await flow.redeploy({}, quick);
    await stopped;
    const found = flow.payload('g');
    await sleep(250);
    name.answer();
    assert.equal((await found).length, 1);
  });

  it('fault 42: a node that moves to another connection on the same listening port works at once', async () => {
    const sim = await simulate({ 1: 'modbus' }, { transport: 'tcp-listen' });
    const c2 = ['connection', sim.connection];
    const flow = await deploy(sim.connection, { c2, r: NODES.r });
    await flow.ask('r');
    await flow.redeploy(sim.connection, { c2, r: ['modbus', { address: 0, connection: 'c2' }] }, 'nodes');
    assert.deepEqual(await flow.payload('r'), [1000]);
  });

  it('fault 42: a node that moves to another connection with the same local UDP port is never disconnected', async () => {
    const sim = await simulate({ 1: 'modbus' }, { transport: 'udp' });
    const connection = { ...sim.connection, localPort: await freePort() };
    const c2 = ['connection', { ...connection, host: 'localhost' }];
    const flow = await deploy(connection, { c2, r: NODES.r });
    await flow.ask('r');
    await flow.redeploy(connection, { c2, r: ['modbus', { address: 0, connection: 'c2' }] }, 'nodes');
    assert.deepEqual(await flow.payload('r'), [1000]);
    assert.ok(flow.statuses.r.every(({ fill }) => fill !== 'red'));
  });

  it("fault 42: a node that moves does not get the late reply to its old connection's request", async () => {
    // A serial server, which sends each reply to its newest client. The first reply waits for that client.
    const replyTo = (address) => rtu(Buffer.of(1, 3, 2, 0, address));
    const sockets = [];
    const server = net.createServer((socket) => {
      socket.on('error', () => {}).setNoDelay();
      if (sockets.push(socket) === 1) return void socket.resume();
      socket.on('data', (request) => setTimeout(() => socket.write(replyTo(request[3])), 200));
      setTimeout(() => socket.write(replyTo(111)), 50);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    afterTest(() => void server.close());
    const connection = { host: '127.0.0.1', port: server.address().port, protocol: 'modbus-rtu', timeoutMs: 30_000 };
    const c2 = ['connection', connection];
    const flow = await deploy(connection, { c2, r: ['modbus', { address: 111 }] });
    const givenUp = flow.fails('r', {}, 'CLOSED');
    await until(() => sockets[0]?.bytesRead > 0);
    await flow.redeploy(connection, { c2, r: ['modbus', { address: 222, connection: 'c2' }] }, 'nodes');
    await givenUp;
    assert.deepEqual(await flow.payload('r'), [222]);
  });

  describe('fault 45: a scan', () => {
    const start = async () => {
      const sim = await simulate({ 1: 'iWSN-200U', 3: 'iWSN-200R' }, { gateway: { slaveTimeoutMs: 10 } });
      const flow = await deploy(
        { ...sim.connection, expireMs: 1000 },
        { g: ['gateway', { action: 'scan', units: '1-3' }] },
      );
      return { sim, flow, states: async () => (await flow.payload('g')).map(({ state }) => state) };
    };

    it('tries again while the gateway is busy, and calls no unit present because of it', async () => {
      const { sim, states } = await start();
      sim.script = ({ unit }) => void (unit === 1 && (sim.gateway.queueLimit = 0));
      const scan = states();
      await until(() => sim.gateway.queueLimit === 0);
      await sleep(150);
      sim.gateway.queueLimit = 16;
      assert.deepEqual(await scan, ['present', 'silent', 'present']);
      sim.gateway.readCacheMs = 0;
      sim.script = ({ unit }) => ({ exception: unit === 3 ? 6 : 0 });
      assert.deepEqual(await states(), ['present', 'silent', 'busy']);
    });

    it('goes on when one unit makes the device hang up', async () => {
      const { sim, states } = await start();
      sim.script = ({ unit }) => void (unit === 2 && sim.cut());
      assert.deepEqual(await states(), ['present', 'dropped', 'present']);
    });

    it('keeps its results when the link goes down', async () => {
      const { sim, flow } = await start();
      sim.script = ({ unit }) => void (unit === 2 && sim.stop());
      const { payload, cancelled, reason } = await flow.ask('g');
      assert.deepEqual([payload.map(({ model }) => model), cancelled], [['iWSN-200U'], true]);
      assert.match(reason, /refused/);
    });
  });

  it('fault 46: a hundred port checks at once share one socket', async () => {
    const sim = await simulate({ 1: 'modbus' }, { rules: { clientLimit: 10 } });
    const flow = await deploy(sim.connection, { g: ['gateway', { action: 'check-ports', ports: `${sim.ports[0]}` }] });
    await until(() => sim.connections === 1);
    const results = await Promise.all(Array.from({ length: 100 }, () => flow.payload('g')));
    assert.deepEqual([new Set(results.map(([{ state }]) => state)), sim.connections], [new Set(['open']), 2]);
  });

  it('fault 47: a peer that always hangs up after 150 ms gives CONNECTION_DROPPED', async () => {
    const sim = await simulate({ 1: 'modbus' }, { rules: { idleCloseS: 0.15 } });
    const flow = await deploy(sim.connection, { g: NODES.g });
    await until(async () => (await findings(flow))[0]?.code === 'CONNECTION_DROPPED');
  });

  for (const [protocol, transport] of [
    ['modbus-tcp', 'tcp'],
    ['modbus-tcp', 'udp'],
    ['modbus-rtu', 'tcp'],
    ['modbus-ascii', 'tcp'],
  ]) {
    for (const [what, pattern] of [
      ['transaction-id', /transaction id 0, and \d+ was expected.*Tolerate/],
      ['unit-id', /unit id 7, and 1 was expected.*Tolerate/],
      ['length', /4 data bytes, and 2 were expected/],
    ].slice(protocol === 'modbus-tcp' ? 0 : 1)) {
      it(`fault 50: on ${protocol} over ${transport}, a whole reply with the wrong ${what} is described`, async () => {
        const sim = await simulate({ 1: 'modbus' }, { protocol, transport });
        sim.fault({ tamper: forging(protocol, FORGERIES[what]) });
        const flow = await deploy({ ...sim.connection, timeoutMs: 80 }, NODES);
        await flow.fails('r', {}, 'BAD_REPLY', pattern);
        const [finding, ...others] = await findings(flow);
        assert.deepEqual([finding.code, finding.unit, others], ['WRONG_REPLY', 1, []]);
        assert.match(finding.message, pattern);
      });
    }
  }

  it('fault 52: a caller that was turned away is named', async () => {
    const port = await freePort();
    const flow = await deploy({ transport: 'tcp-listen', host: '127.0.0.2', port, expireMs: 50 }, NODES);
    await flow.fails('r', {}, 'NOT_CONNECTED', /has not dialled in/);
    await once(net.connect(port, '127.0.0.1').resume(), 'close');
    await flow.fails('r', {}, 'NOT_CONNECTED', /has not dialled in.*127\.0\.0\.1 was turned away/);
    assert.match((await flow.payload('g')).link.reason, /127\.0\.0\.1 was turned away/);
  });

  it('fault 52: a caller that was turned away is named after the device has hung up at once', async () => {
    const port = await freePort();
    const flow = await deploy({ transport: 'tcp-listen', host: '127.0.0.2', port, expireMs: 50 }, NODES);
    const call = (localAddress) => once(net.connect({ port, host: '127.0.0.1', localAddress }).resume().end(), 'close');
    await flow.fails('r', {}, 'NOT_CONNECTED');
    await call('127.0.0.2');
    await call('127.0.0.1');
    await until(async () => /127\.0\.0\.1 was turned away/.test((await flow.payload('g')).link.reason));
  });
});
