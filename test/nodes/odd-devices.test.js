const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const { freePort } = require('../../scripts/node-red');
const { FORGERIES, forging } = require('../support/forged-replies');
const { afterTest, deploy, simulate, useRig } = require('../support/rig');
const { sleep, until } = require('../support/wait');

const NODES = { r: ['modbus', { address: 0 }], w: ['modbus', { action: 'write', address: 1 }], g: ['gateway', {}] };

/** Serves the simulator's devices on a socket that the test has made. */
function serve(sim, socket) {
  afterTest(() => socket.destroy());
  return socket
    .on('error', () => {})
    .on(
      'data',
      sim.direct(sim.lines[0])((bytes) => socket.write(bytes)),
    );
}

describe('connections to odd devices', () => {
  useRig();

  describe('tolerate', () => {
    for (const [protocol, forgery, tolerate, label] of [
      ['modbus-tcp', 'transaction-id', 'transaction-id', 'Transaction id'],
      ...['modbus-tcp', 'modbus-rtu', 'modbus-ascii'].flatMap((protocol) => [
        [protocol, 'unit-id', 'unit-id', 'Unit id'],
        [protocol, 'write-value', 'write-reply', 'Reply to a write'],
        [protocol, 'write-length', 'write-reply', 'Reply to a write'],
      ]),
    ]) {
      it(`is named by the error for a wrong ${forgery} on ${protocol}, and cures it`, async () => {
        const sim = await simulate({ 1: 'modbus' }, { protocol });
        sim.fault({ tamper: forging(protocol, FORGERIES[forgery]) });
        const flow = await deploy({ ...sim.connection, timeoutMs: 80, tolerate: [] }, NODES);
        const { cause } = await flow.fails('w', { payload: 5 }, 'BAD_REPLY', new RegExp(`"${label}" under Tolerate`));
        assert.equal(cause.maybeDone, true);
        await flow.redeploy({ ...sim.connection, tolerate: [tolerate] }, NODES);
        assert.equal(await flow.payload('w', { payload: 6 }), 6);
        sim.fault({ exception: 2 });
        await flow.fails('w', { payload: 7 }, 'EXCEPTION');
      });
    }

    for (const [protocol, tolerate] of [
      ['modbus-tcp', 'transaction-id'],
      ['modbus-rtu', 'unit-id'],
    ]) {
      it(`takes no late reply for the next one, with ${tolerate} on ${protocol}`, async () => {
        const sim = await simulate({ 1: 'modbus', 2: 'modbus' }, { protocol });
        sim.fault({ tamper: forging(protocol, FORGERIES[tolerate]) });
        const flow = await deploy({ ...sim.connection, tolerate, timeoutMs: 200, retries: 0 }, NODES);
        const next = tolerate === 'unit-id' ? { unit: 2 } : {};
        let late;
        sim.next(
          { tamper: (frame) => (([late] = forging(protocol, FORGERIES[tolerate])(frame)), []) },
          { delayMs: 50 },
        );
        await flow.fails('r', {}, 'TIMEOUT');
        sim.device().set({ holding: [7] });
        const answer = flow.payload('r', next);
        await sleep(20);
        sim.broadcast(late);
        assert.deepEqual(await answer, [next.unit ? 2000 : 7]);
      });
    }
  });

  describe('closeAfterMs', () => {
    it('with 0, dials for each request and for nothing else, and raises no alarm', async () => {
      const sim = await simulate({ 1: 'modbus' });
      const flow = await deploy({ ...sim.connection, closeAfterMs: 0, keepAliveS: 0.01 }, NODES);
      await Promise.all([1, 2, 3].map((payload) => flow.ask('w', { payload })));
      assert.deepEqual(await flow.payload('r'), [1000]);
      await until(() => sim.endpoints[0].endpoint.sockets.size === 0);
      assert.deepEqual([sim.connections, sim.seen.length, (await flow.payload('g')).findings], [4, 4, []]);
      assert.ok(flow.statuses.w.every(({ fill }) => fill === 'green'));
    });

    it('keeps the socket for a series of requests, and works again after an outage', async () => {
      const sim = await simulate({ 1: 'modbus' });
      const flow = await deploy({ ...sim.connection, closeAfterMs: 300, expireMs: 700 }, NODES);
      await Promise.all([flow.ask('r'), flow.ask('r'), flow.ask('r')]);
      await until(() => sim.endpoints[0].endpoint.sockets.size === 0);
      assert.equal(sim.connections, 1);
      await sim.stop();
      await flow.fails('r', {}, 'NOT_CONNECTED', /refused/);
      await sim.start();
      await until(async () => !(await flow.input('r')).error);
    });

    it('lets a silent unit go offline and come back', async () => {
      const sim = await simulate({ 1: 'modbus' });
      const flow = await deploy({ ...sim.connection, closeAfterMs: 0, timeoutMs: 60, retries: 0 }, NODES);
      sim.fault({ silent: true });
      await until(async () => (await flow.input('r')).error.code === 'UNIT_OFFLINE');
      sim.fault({});
      await until(async () => (await flow.payload('g')).units[0].state === 'online');
    });
  });

  it('with broadcast, writes to unit 0 on Modbus TCP without waiting, and never reads it', async () => {
    const sim = await simulate({ 1: 'modbus', 2: 'modbus' }, { gateway: { slaveTimeoutMs: 20 } });
    const flow = await deploy({ ...sim.connection, broadcast: true, timeoutMs: 60_000 }, NODES);
    await flow.fails('r', { unit: 0 }, 'BAD_INPUT', /broadcast/);
    assert.equal(await flow.payload('w', { unit: 0, payload: 77 }), 77);
    await until(() => sim.devices.every((device) => device.get('holding', 1) === 77));
    assert.deepEqual([await flow.payload('r'), (await flow.payload('g')).findings], [[1000], []]);
  });

  describe('a listening port', () => {
    const dial = async (port, options) => {
      const attempt = async () => {
        const socket = net.connect({ port, host: '127.0.0.1', ...options });
        return once(socket, 'connect').then(
          () => socket,
          () => undefined,
        );
      };
      return until(attempt);
    };
    const isDropped = (socket) =>
      new Promise((resolve) =>
        socket
          .on('error', () => {})
          .resume()
          .on('close', resolve),
      );

    it('tells modems apart by their greetings, and lets no other caller displace one', async () => {
      const port = await freePort();
      const listen = (greeting) => ({ transport: 'tcp-listen', port, allowHosts: '127.0.0.0/8', greeting });
      const nodes = {
        ...NODES,
        c2: ['connection', listen('modem10')],
        r2: ['modbus', { address: 0, connection: 'c2' }],
      };
      const flow = await deploy(listen('modem1'), nodes);
      const silent = isDropped(await dial(port));
      const sims = [await simulate({ 1: 'modbus' }), await simulate({ 1: 'modbus' })];
      sims[1].device().set({ holding: [10] });
      serve(sims[1], await dial(port)).write('modem10\r\n');
      serve(sims[0], await dial(port)).write('modem1');
      assert.deepEqual([await flow.payload('r'), await flow.payload('r2')], [[1000], [10]]);
      for (const greeting of ['modem2', 'modem11', 'modem100']) {
        const caller = await dial(port);
        caller.write(greeting);
        await isDropped(caller);
      }
      await silent;
      assert.deepEqual([await flow.payload('r'), (await flow.payload('g')).link.reconnects], [[1000], 0]);
    });

    it('names a caller with the wrong greeting, and refuses two connections that cannot be told apart', async () => {
      const connection = { transport: 'tcp-listen', port: await freePort(), allowHosts: '127.0.0.0/8', expireMs: 100 };
      const nodes = { ...NODES, c2: ['connection', connection], r2: ['modbus', { address: 0, connection: 'c2' }] };
      const flow = await deploy({ ...connection, greeting: 'A' }, nodes);
      await isDropped((await dial(connection.port)).end('B'));
      await flow.fails('r', {}, 'NOT_CONNECTED', /127\.0\.0\.1 was turned away.*Greeting/);
      await flow.fails('r2', {}, 'BAD_CONFIG', /already uses this port/);
    });

    it('listens only at bindAddress', async () => {
      const port = await freePort();
      const flow = await deploy(
        { transport: 'tcp-listen', port, allowHosts: '127.0.0.0/8', bindAddress: '127.0.0.2' },
        NODES,
      );
      serve(await simulate({ 1: 'modbus' }), await dial(port, { host: '127.0.0.2' }));
      assert.deepEqual(await flow.payload('r'), [1000]);
      await assert.rejects(once(net.connect(port, '127.0.0.1'), 'connect'), { code: 'ECONNREFUSED' });
    });
  });

  it('sends UDP from bindAddress', async () => {
    const sim = await simulate({ 1: 'modbus' }, { transport: 'udp' });
    const datagram = once(sim.endpoints[0].endpoint.socket, 'message');
    await (await deploy({ ...sim.connection, bindAddress: '127.0.0.2' }, NODES)).ask('r');
    assert.equal((await datagram)[1].address, '127.0.0.2');
  });

  for (const protocol of ['modbus-tcp', 'modbus-rtu']) {
    it(`shows the vendor and product in a scan on ${protocol}`, async () => {
      const sim = await simulate({ 1: 'modbus', 2: 'meter' }, { protocol });
      const flow = await deploy(sim.connection, { g: ['gateway', { action: 'scan', units: '1-2' }] });
      const [plain, meter] = await flow.payload('g');
      assert.deepEqual([plain.state, plain.exception, plain.vendor], ['present', null, undefined]);
      assert.deepEqual([meter.vendor, meter.product], ['remote-io', 'Simulated meter']);
    });
  }
});
