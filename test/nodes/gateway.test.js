const assert = require('node:assert/strict');
const dgram = require('node:dgram');
const { once } = require('node:events');
const { freePort } = require('../../scripts/node-red');
const { afterTest, deploy, simulate, useRig } = require('../support/rig');
const { sleep, until } = require('../support/wait');

const GATEWAY = { gateway: { slaveTimeoutMs: 30, readCacheMs: 0 } };

describe('remote-io-gateway', () => {
  useRig();

  it("reports the connection's traffic, and adds none", async () => {
    const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
    const flow = await deploy(
      { ...sim.connection, retries: 0, timeoutMs: 150 },
      { r: ['modbus', { address: 0 }], g: ['gateway', {}] },
    );
    sim.next({}, { exception: 2 }, { silent: true }, { corrupt: true });
    for (const unit of [1, 1, 2, 2, 2]) await flow.input('r', { unit });
    sim.cut();
    await until(() => sim.connections === 2);
    const { link, queue, latencyMs, units, firstError, lastError } = await until(async () => {
      const status = await flow.payload('g');
      return status.link.state === 'connected' && status;
    });
    assert.deepEqual([link.reconnects, queue.depth, sim.seen.length], [1, 0, 5]);
    assert.ok(latencyMs.p50 > 0 && latencyMs.p50 <= latencyMs.p99 && queue.busyPercent > 0);
    assert.deepEqual(units, [
      { unit: 1, state: 'online', requests: 2, timeouts: 0, badFrames: 0, lateReplies: 0, exceptions: { '0x02': 1 } },
      { unit: 2, state: 'online', requests: 3, timeouts: 1, badFrames: 1, lateReplies: 0, exceptions: {} },
    ]);
    assert.deepEqual([firstError.code, lastError.code, lastError.unit], ['EXCEPTION', 'BAD_REPLY', 2]);
  });

  it('with onChange, sends its status only when a state or a finding changes', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, {
      r: ['modbus', { address: 0 }],
      g: ['gateway', { pollMs: 5, onChange: true }],
    });
    await flow.ask('r');
    await until(() => flow.out.some(({ payload }) => payload.units?.length));
    const count = flow.out.length;
    await flow.ask('r');
    await sleep(40);
    assert.equal(flow.out.length, count + 1);
  });

  it('names every exception, and says when a write may have been carried out', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { w: ['modbus', { action: 'write', address: 0 }] });
    const open = [0x04, 0x05, 0x0b, 0x41, 0x42, 0x43, 0x4b, 0x52];
    for (const exception of [1, 2, 3, 6, 7, 8, 0x0a, 0xcd, ...open]) {
      sim.next({ exception });
      const { message, cause } = await flow.fails('w', { payload: 1 }, 'EXCEPTION');
      assert.doesNotMatch(message, /not a standard one/);
      assert.equal(cause.exception, exception);
      assert.equal(/may have been carried out/.test(message), open.includes(exception), message);
    }
    assert.equal(sim.seen.length, 16);
  });

  describe('scan', () => {
    const MODELS = { 1: 'iWSN-200U', 2: 'SI-W509', 4: 'modbus', 5: 'modbus', 6: 'modbus' };
    const summary = (list) => list.map(({ unit, state, model }) => [unit, state, model]);

    for (const [where, options] of [
      ['behind a gateway', GATEWAY],
      ['on an RTU line', { protocol: 'modbus-rtu' }],
    ]) {
      it(`finds and names the units ${where}, with harmless reads that leave no mark`, async () => {
        const sim = await simulate(MODELS, options);
        sim.fault({ exception: 2 }, 5);
        sim.fault({ corrupt: true }, 6);
        const flow = await deploy({ ...sim.connection, timeoutMs: 150 }, { g: ['gateway', { units: '1-4,5,6' }] });
        const found = await flow.payload('g', { action: 'scan' });
        assert.deepEqual(summary(found), [
          [1, 'present', 'iWSN-200U'],
          [2, 'present', 'SI-W509'],
          [3, 'silent', null],
          [4, 'present', null],
          [5, 'present', null],
          [6, 'garbled', null],
        ]);
        assert.deepEqual([found[4].exception, found[0].latencyMs > 0, found[2].latencyMs], [2, true, null]);
        assert.ok(
          sim.seen.every(
            ({ hex, unit }) =>
              /^(04 00 01 00 01|03 00 D2 00 01|11|2B 0E 01 00)$/.test(hex) || (unit === 2 && hex === '41 00 10'),
          ),
        );
        assert.ok(flow.statuses.g.some(({ text }) => text === 'scanning 3/6'));
        const { units, findings, lastError, link } = await flow.payload('g');
        assert.deepEqual([units, findings, lastError, link.reconnects], [[], [], null, 0]);
      });
    }

    for (const protocol of ['modbus-tcp', 'w90-socket']) {
      it(`names a W90 on ${protocol}`, async () => {
        const sim = await simulate({ 1: 'W90' }, { protocol });
        const flow = await deploy(sim.connection, { g: ['gateway', { action: 'scan', units: '1' }] });
        assert.deepEqual(summary(await flow.payload('g')), [[1, 'present', 'W90']]);
      });
    }

    it('lets normal traffic through, and can be cancelled', async () => {
      const sim = await simulate({ 1: 'iWSN-200U' }, GATEWAY);
      const flow = await deploy(sim.connection, {
        g: ['gateway', { action: 'scan', units: '2-247' }],
        stop: ['gateway', { action: 'cancel-scan' }],
        r: ['iwsn', { sensors: [{ id: 1 }, { id: 2 }, { id: 3 }] }],
      });
      const scan = flow.ask('g');
      await until(() => sim.seen.length > 2);
      assert.equal((await flow.input('r')).messages.length, 3);
      assert.match(sim.seen.map(({ unit }) => (unit === 1 ? 'r' : '.')).join(''), /^\.+rrr\.*$/);
      assert.equal(await flow.payload('stop'), true);
      const { payload, cancelled } = await scan;
      assert.ok(cancelled && payload.length < 246);
      assert.equal(await flow.payload('stop'), false);
    });

    it('fails, and calls no unit silent, when the link is down', async () => {
      const flow = await deploy(
        { host: '127.0.0.1', port: await freePort(), expireMs: 50 },
        { g: ['gateway', { action: 'scan' }] },
      );
      await flow.fails('g', {}, 'NOT_CONNECTED');
    });
  });

  it('checks which ports accept a connection', async () => {
    const sim = await simulate({ 1: 'modbus' }, { ...GATEWAY, rules: { clientLimit: 1 } });
    const [taken, free] = sim.ports;
    const closed = await freePort();
    const flow = await deploy(sim.connection, {
      g: ['gateway', { action: 'check-ports', ports: `${taken},${free},${closed}` }],
    });
    await flow.connected('g');
    assert.deepEqual(await flow.payload('g'), [
      { port: taken, open: false, state: 'dropped' },
      { port: free, open: true, state: 'open' },
      { port: closed, open: false, state: 'refused' },
    ]);
  });

  describe('discover', () => {
    const searching = (searchPort, replyPort) => ({
      g: [
        'gateway',
        { connection: '', action: 'discover', searchAddress: '127.0.0.1', searchPort, replyPort, searchMs: 300 },
      ],
    });

    it('finds the simulated gateway, with no connection', async () => {
      const replyPort = await freePort();
      const sim = await simulate({ 1: 'modbus' }, { ...GATEWAY, search: { port: 0, replyPort } });
      const flow = await deploy({}, searching(sim.ports[3], replyPort));
      const [[found], again] = await Promise.all([flow.payload('g'), flow.payload('g')]);
      assert.deepEqual(
        [found.name, found.alias, found.ip, found.fields.MASK],
        ['tGW-735', 'Simulated', '127.0.0.1', '255.0.0.0'],
      );
      assert.deepEqual(again, [found]);
    });

    it('keeps replies that it does not understand', async () => {
      const replyPort = await freePort();
      const device = dgram.createSocket('udp4').bind(0, '127.0.0.1');
      afterTest(() => device.close());
      await once(device, 'listening');
      device.on('message', (question) => {
        for (const reply of [question, '', 'what?\0junk', 'name=ET-7018,ip=nonsense\r'])
          device.send(reply, replyPort, '127.0.0.1');
      });
      const flow = await deploy({}, searching(device.address().port, replyPort));
      assert.deepEqual(
        (await flow.payload('g')).map(({ name, ip, raw }) => [name, ip, raw]),
        [
          [null, '127.0.0.1', 'what?'],
          ['ET-7018', '127.0.0.1', 'name=ET-7018,ip=nonsense'],
        ],
      );
    });
  });
});

describe('other nodes behind a gateway', () => {
  useRig();

  it("do not report a cached read-back as a failed write, at the gateway's factory settings", async () => {
    const sim = await simulate({ 1: 'iWSN-200R' }, { gateway: {} });
    const flow = await deploy(sim.connection, { n: ['iwsn', {}] });
    assert.equal(await flow.payload('n', { action: 'read-relay' }), false);
    assert.equal(await flow.payload('n', { action: 'set-relay', payload: true }), true);
    assert.equal(await flow.payload('n', { action: 'set-relay', payload: 'toggle' }), false);
    assert.equal(sim.requests('05').length, 2);
  });

  it("report an SI-W509's write that the gateway objects to as possibly carried out", async () => {
    const sim = await simulate({ 1: 'SI-W509' }, GATEWAY);
    const flow = await deploy(sim.connection, { n: ['si-w509', { action: 'set-relay', channel: 0 }] });
    const { cause } = await flow.fails(
      'n',
      { payload: true },
      'EXCEPTION',
      /Protocol Exception.*may have been carried out/,
    );
    assert.deepEqual([cause, sim.device().relays[0]], [{ unit: 1, sent: true, maybeDone: true, exception: 0x41 }, 1]);
  });

  it('take exception 0x0B for silence of that unit', async () => {
    const sim = await simulate({ 1: 'modbus' }, GATEWAY);
    const flow = await deploy(sim.connection, { n: ['modbus', { unit: 9, address: 0 }] });
    for (const code of ['EXCEPTION', 'EXCEPTION', 'UNIT_OFFLINE']) await flow.fails('n', {}, code);
    assert.equal(sim.connections, 1);
  });

  it('hold off the idle close with keep-alive, even if they only write', async () => {
    const sim = await simulate({ 1: 'iWSN-200R' }, { ...GATEWAY, rules: { idleCloseS: 0.6 } });
    await deploy({ ...sim.connection, keepAliveS: 0.1 }, { n: ['iwsn', { action: 'set-relay' }] });
    await until(() => sim.seen.length >= 10);
    assert.deepEqual([sim.connections, new Set(sim.seen.map(({ hex }) => hex))], [1, new Set(['04 00 01 00 01'])]);
  });

  for (const [name, options, settings] of [
    ['UDP', {}, { transport: 'udp' }],
    ['ASCII', { protocol: 'modbus-ascii' }, {}],
  ]) {
    it(`reach each of its serial ports, with ${name}`, async () => {
      const devices = [1, 2, 3].map((line) => ({ model: 'modbus', unit: 10 + line, line }));
      const sim = await simulate({}, { ...GATEWAY, ...options, devices });
      const flow = await deploy(
        { ...sim.connection, ...settings, port: sim.ports[2] },
        { n: ['modbus', { address: 0 }] },
      );
      assert.deepEqual(await flow.payload('n', { unit: 13 }), [13000]);
      assert.equal((await flow.fails('n', { unit: 11 }, 'EXCEPTION')).cause.exception, 0x0b);
    });
  }
});
