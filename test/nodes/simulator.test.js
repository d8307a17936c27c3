const assert = require('node:assert/strict');
const { freePort } = require('../../scripts/node-red');
const { deploy, useRig } = require('../support/rig');
const { until } = require('../support/wait');

describe('remote-io-simulator', () => {
  useRig();

  async function start(settings, more) {
    const port = await freePort();
    const devices = [
      { model: 'SI-W509', unit: 1 },
      { model: 'iWSN-200U', unit: 2, sensors: '4,7' },
    ];
    const simulator = ['simulator', { port, protocol: 'modbus-rtu', animate: false, devices, ...settings }];
    const connection = { host: '127.0.0.1', port, protocol: 'modbus-rtu', timeoutMs: 100, retries: 0, expireMs: 600 };
    const flow = await deploy(connection, {
      s: simulator,
      n: ['si-w509', { include: ['inputs'] }],
      ...more?.(simulator),
    });
    const tell = async (payload, unit) => assert.ifError((await flow.input('s', { payload, unit })).error);
    return { flow, tell };
  }

  it('takes its inputs from messages, and sends one when an output changes', async () => {
    const { flow, tell } = await start({}, () => ({ scan: ['iwsn', { unit: 2, action: 'scan' }] }));
    await tell({ inputs: { 2: true } }, 1);
    await tell({ sensors: { 4: 'absent', 9: 'live' } }, 2);
    assert.equal((await flow.payload('n')).inputs[2], true);
    assert.deepEqual(await flow.payload('scan'), [7, 9]);
    for (const payload of [true, true]) await flow.ask('n', { action: 'set-relay', channel: 1, payload });
    const changes = flow.out.filter(({ device }) => device.type === 'simulator');
    assert.deepEqual(
      changes.map(({ payload }) => payload.relays),
      [[false, true, false, false, false, false]],
    );
  });

  it('switches faults on and off', async () => {
    const { flow, tell } = await start();
    await flow.ask('n');
    await tell({ faults: { corrupt: true } }, 1);
    assert.equal(flow.status('s').text, 'fault on');
    await flow.fails('n', {}, 'BAD_REPLY');
    await tell({ faults: false, link: 'down' });
    await flow.fails('n', {}, 'NOT_CONNECTED');
    await tell({ link: 'up' });
    await until(async () => !(await flow.input('n')).error);
    assert.equal(flow.status('s').text, 'simulating');
  });

  it('refuses what its devices do not have', async () => {
    const { flow } = await start();
    for (const msg of [
      { payload: 1 },
      { payload: { inputs: { 5: true } } },
      { payload: { faults: { fire: true } } },
      { unit: 9, payload: {} },
    ]) {
      await flow.fails('s', msg, 'BAD_INPUT');
    }
  });

  it('is ready for readers that start before it, even on another tab', async () => {
    const port = await freePort();
    const simulator = {
      id: 's',
      z: 'later',
      type: 'remote-io-simulator',
      port,
      devices: [{ model: 'modbus', unit: 1 }],
    };
    const reader = ['modbus', { address: 0, pollMs: 50 }];
    const flow = await deploy({ host: '127.0.0.1', port }, { reader }, [{ id: 'later', type: 'tab' }, simulator]);
    await until(() => flow.out.length > 0);
    assert.ok(flow.statuses.reader.every(({ fill }) => fill !== 'red'));
  });

  it('says so when its port is taken', async () => {
    const { flow } = await start({}, (simulator) => ({ twin: simulator }));
    await until(() => flow.errors.length > 0);
    assert.match(flow.errors[0].error.message, /EADDRINUSE/);
  });

  it('refuses two devices with one unit id', async () => {
    const { flow } = await start({ devices: [{ unit: 1 }, { unit: 1 }] });
    await flow.fails('s', { payload: {} }, 'BAD_CONFIG', /unit 1/);
  });
});
