const assert = require('node:assert/strict');
const { freePort } = require('../../scripts/node-red');
const { deploy, simulate, useRig } = require('../support/rig');
const { sleep, until } = require('../support/wait');

describe('what every flow node does', () => {
  useRig();

  it('passes the message on with a new payload, timestamp and device', async () => {
    const sim = await simulate({ 3: 'modbus' });
    const flow = await deploy(sim.connection, { n: ['modbus', { unit: '3', address: '7', topic: 'own' }] });
    const before = Date.now();
    const msg = await flow.ask('n', { topic: 'theirs', keep: { me: 1 }, payload: 'old' });
    assert.deepEqual([msg.topic, msg.keep, msg.payload], ['theirs', { me: 1 }, [3007]]);
    assert.deepEqual(msg.device, { type: 'modbus', unit: 3 });
    assert.ok(msg.timestamp >= before && msg.timestamp <= Date.now());
  });

  it('lets a filled-in setting win, then the message, then the default', async () => {
    const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
    const flow = await deploy(sim.connection, {
      fixed: ['modbus', { unit: 1, action: 'read', table: 'input', address: 0, quantity: 1 }],
      open: ['modbus', { unit: '', action: '', address: ' ' }],
    });
    const stray = { unit: 2, action: 'write', table: 'holding', address: 9, quantity: 2, payload: 5 };
    assert.deepEqual(await flow.payload('fixed', stray), [1000]);
    assert.equal(await flow.payload('open', stray), 5);
    assert.deepEqual(await flow.payload('open', { address: '0x10' }), [1016]);
    await flow.fails('open', {}, 'BAD_INPUT', /No address/);
  });

  it('takes on and off in their usual forms, and nothing else', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { n: ['modbus', { action: 'write', table: 'coil', address: 0 }] });
    for (const payload of [Date.now(), 2, -1, '', 'yes', null, undefined, {}, [], [true, 'x'], Buffer.of(1), NaN]) {
      assert.equal((await flow.fails('n', { payload }, 'BAD_INPUT')).cause.sent, false);
    }
    assert.deepEqual(sim.seen, []);
    for (const payload of [true, 1, '1', 'ON', ' True ']) assert.equal(await flow.payload('n', { payload }), true);
    for (const payload of [false, 0, '0', 'Off', 'FALSE']) assert.equal(await flow.payload('n', { payload }), false);
  });

  it('refuses bad message properties, and sends nothing', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { n: ['modbus', {}] });
    const bad = [
      { unit: 256 },
      { unit: 1.5 },
      { unit: true },
      { action: 'constructor' },
      { table: 'x' },
      { quantity: 0 },
    ];
    for (const msg of [...bad, { address: -1 }, { address: 65535, quantity: 2 }, { unit: Object.create(null) }]) {
      await flow.fails('n', { address: 0, ...msg }, 'BAD_INPUT');
    }
    assert.deepEqual(sim.seen, []);
  });

  const BAD_SETTINGS = [
    ['no host', { host: '' }, {}, /host is blank/],
    ['a host with a port', { host: '127.0.0.1:502' }, {}, /host must be/],
    ['a port out of range', { port: 70000 }, {}, /port must be/],
    ['an unknown transport', { transport: 'can' }, {}, /transport must be one of/],
    ['no path', { transport: 'serial', protocol: '' }, {}, /path is blank/],
    ['Modbus TCP on a serial port', { transport: 'serial', path: 'x' }, {}, /protocol must be/],
    ['RTU with 7 data bits', { transport: 'serial', protocol: '', path: 'x', dataBits: 7 }, {}, /8 data bits/],
    ['a timeout that is no number', { timeoutMs: 'soon' }, {}, /timeoutMs/],
    ['a protocol that the node cannot speak', { protocol: 'w90-socket' }, {}, /cannot use/],
    ['no connection', {}, { connection: '' }, /No connection/],
    ['a deleted connection', {}, { connection: 'gone' }, /No connection/],
    ['an unknown action', {}, { action: 'erase' }, /action must be/],
    ['a negative period', {}, { pollMs: -1 }, /pollMs/],
    ['settings of a newer release', {}, { configVersion: 2 }, /newer release/],
  ];
  for (const [name, connection, settings, pattern] of BAD_SETTINGS) {
    it(`answers every message with BAD_CONFIG for ${name}`, async () => {
      const sim = await simulate({ 1: 'modbus' });
      const flow = await deploy({ ...sim.connection, ...connection }, { n: ['modbus', { address: 0, ...settings }] });
      await flow.fails('n', {}, 'BAD_CONFIG', pattern);
      await flow.fails('n', {}, 'BAD_CONFIG', pattern);
      assert.equal(flow.status('n').fill, 'red');
      assert.deepEqual(sim.seen, []);
    });
  }

  it('says what is missing when a serial port is not there', async () => {
    const flow = await deploy({ transport: 'serial', path: '/dev/no-such-port', expireMs: 50 }, { n: ['iwsn', {}] });
    await until(() => flow.status('n').fill === 'red');
    await flow.fails('n', {}, 'NOT_CONNECTED', /no-such-port.*serial port cannot be used/);
  });

  it('gives Catch the code, the unit, the exception and whether it was sent', async () => {
    const sim = await simulate({ 4: 'iWSN-200U' });
    const flow = await deploy(sim.connection, { n: ['modbus', { unit: 4, address: 9 }] });
    await flow.fails(
      'n',
      { mine: 1 },
      'EXCEPTION',
      /^Unit 4 on 127.0.0.1:\d+: exception 0x02, illegal data address. Check/,
    );
    const [{ error, mine }] = flow.errors;
    assert.deepEqual([error.code, error.cause, mine], ['EXCEPTION', { unit: 4, exception: 2, sent: true }, 1]);
  });

  it('shows the link, then the last error, in the status', async () => {
    const port = await freePort();
    const sim = await simulate({ 1: 'modbus' }, { port });
    await sim.stop();
    const flow = await deploy(sim.connection, { n: ['modbus', { address: 0 }] });
    await until(() => flow.status('n').text.endsWith('disconnected'));
    await sim.start();
    await flow.connected('n');
    sim.next({ exception: 4 });
    await flow.input('n');
    assert.deepEqual(flow.status('n'), { fill: 'red', shape: 'dot', text: 'exception' });
    await flow.ask('n');
    const shown = flow.statuses.n.length;
    await flow.ask('n');
    assert.deepEqual([flow.status('n').fill, flow.statuses.n.length], ['green', shown]);
  });

  it('polls under its name as the topic, and with onChange sends only changes', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, {
      n: ['modbus', { name: 'Tank', address: 0, pollMs: 5, onChange: true }],
    });
    await until(() => sim.seen.length > 5);
    flow.out[0].payload[0] = 'changed downstream';
    sim.device().set({ holding: [7] });
    const seen = sim.seen.length;
    await until(() => sim.seen.length > seen + 5);
    assert.deepEqual(
      flow.out.map(({ topic }) => topic),
      ['Tank', 'Tank'],
    );
    assert.deepEqual(flow.out[1].payload, [7]);
    assert.deepEqual(await flow.payload('n'), [7]);
  });

  it('raises a new error when the fault of a poll changes', async () => {
    const sim = await simulate({ 1: 'modbus' });
    sim.fault({ exception: 2 });
    const flow = await deploy(sim.connection, { n: ['modbus', { address: 0, pollMs: 5, topic: 't' }] });
    await until(() => sim.seen.length > 5);
    sim.fault({ exception: 4 });
    await until(() => sim.seen.length > 20);
    assert.deepEqual(
      flow.errors.map(({ topic, error }) => [topic, error.cause.exception]),
      [
        ['t', 2],
        ['t', 4],
      ],
    );
  });

  it('raises one catchable error for a polling node with bad settings', async () => {
    const flow = await deploy({ host: '${NOWHERE}' }, { n: ['iwsn', { pollMs: 5 }] });
    await until(() => flow.errors.length > 0);
    await sleep(30);
    assert.deepEqual(
      flow.errors.map(({ error }) => error.code),
      ['BAD_CONFIG'],
    );
  });

  it('never polls an action that writes', async () => {
    const sim = await simulate({ 1: 'SI-W509' }, { protocol: 'modbus-rtu' });
    const flow = await deploy(sim.connection, { n: ['si-w509', { action: 'clear-counter', channel: 0, pollMs: 2 }] });
    await flow.connected('n');
    await sleep(40);
    assert.deepEqual(sim.seen, []);
  });

  it('sends points, and with onChange only those that changed', async () => {
    const sim = await simulate({ 1: 'W90' });
    const flow = await deploy(sim.connection, {
      n: ['w90', { topic: 'io', output: 'points', onChange: true, pollMs: 5 }],
    });
    await until(() => flow.out.length === 16);
    sim.device().set({ inputs: { 3: true } });
    await until(() => flow.out.length > 16);
    assert.deepEqual(
      flow.out.slice(16).map(({ topic, payload }) => [topic, payload]),
      [['io/inputs/3', true]],
    );

    const { messages } = await flow.input('n', { topic: 'asked', parts: { id: 'outer' } });
    assert.deepEqual([messages.length, messages[15].topic], [16, 'asked/outputs/7']);
    assert.deepEqual(
      [messages[15].parts.index, messages[15].parts.count, messages[15].parts.parts],
      [15, 16, { id: 'outer' }],
    );
  });

  it('lets go of a connection that no node uses any more', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { n: ['modbus', { address: 0 }] });
    await flow.ask('n');
    assert.equal(sim.endpoints[0].endpoint.sockets.size, 1);
    await flow.redeploy(sim.connection, {}, 'nodes');
    await until(() => sim.endpoints[0].endpoint.sockets.size === 0);
  });
});
