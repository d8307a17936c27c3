const assert = require('node:assert/strict');
const { deploy, simulate, useRig } = require('../support/rig');
const { until } = require('../support/wait');

const SENSORS = [
  { id: 1, name: 'fan' },
  { id: 2, name: 'pump' },
  { id: 31, name: 'press' },
];

describe('remote-io-iwsn', () => {
  useRig();

  async function start(settings, { model = 'iWSN-200R', more, ...options } = {}) {
    const sim = await simulate({ 1: model }, { sensors: [1, 2, 31], ...options });
    const flow = await deploy({ ...sim.connection, timeoutMs: 200 }, { n: ['iwsn', settings], ...more });
    return { sim, flow, device: sim.device() };
  }

  it('reads a block for each sensor and nothing between, as a sequence', async () => {
    const { sim, flow, device } = await start({ sensors: SENSORS, profile: 'ixn-2vb3' });
    device.set({ sensors: { 31: { 25: 123, 26: 7, 34: 800 } } });
    const { messages } = await flow.input('n', { topic: 'mine' });
    assert.deepEqual(
      sim.seen.map(({ hex }) => hex),
      ['04 01 41 00 2C', '04 02 41 00 2C', '04 1F 41 00 2C'],
    );
    assert.deepEqual(
      messages.map(({ parts }) => [parts.index, parts.count]),
      [
        [0, 3],
        [1, 3],
        [2, 3],
      ],
    );
    const { payload, units, sensor, topic } = messages[2];
    assert.deepEqual(
      [payload.meanX, payload.meanY, payload.composite, units.rmsZ, topic],
      [1.23, 0.07, 8, 'g', 'mine'],
    );
    assert.deepEqual(sensor, { id: 31, name: 'press', state: 'unconfirmed', changedAt: null });
  });

  it('gives the 44 registers for raw, with no parts for one sensor', async () => {
    const { flow } = await start({});
    const { payload, parts } = await flow.ask('n');
    assert.deepEqual([payload.length, payload[25] > 0, parts], [44, true, undefined]);
  });

  it("applies sensor 1's table to every sensor, low word first", async () => {
    const fields = [{ name: 'energy', table: 'holding', address: 363, type: 'uint32' }];
    const { flow, device } = await start(
      { sensors: [{ id: 31 }], profile: 'map', map: 'm' },
      { more: { m: ['map', { fields }] } },
    );
    device.set({ sensors: { 31: { 42: 0x0c0d, 43: 0x0a0b } } });
    assert.deepEqual(await flow.payload('n'), { energy: 0x0a0b0c0d });
  });

  for (const field of [{ address: 320 }, { address: 364, type: 'int32' }, { address: 330, table: 'coil' }]) {
    it(`refuses a field outside the block: ${JSON.stringify(field)}`, async () => {
      const { flow } = await start(
        { profile: 'map', map: 'm' },
        { more: { m: ['map', { fields: [{ name: 'x', ...field }] }] } },
      );
      await flow.fails('n', {}, 'BAD_CONFIG', /"x".*321 to 364/);
    });
  }

  for (const sensors of [[{ id: 0 }], [{ id: 32 }], [{ id: 1 }, { id: 1 }], 'all']) {
    it(`refuses the sensors ${JSON.stringify(sensors)}`, async () => {
      await (await start({ sensors })).flow.fails('n', {}, 'BAD_CONFIG', /sensor/i);
    });
  }

  for (const refuseEmpty of [false, true]) {
    it(`never reads an empty slot as zero, when it ${refuseEmpty ? 'is refused' : 'holds zeros'}`, async () => {
      const { flow, device } = await start({ sensors: [{ id: 5 }], profile: 'ixn-2vb3' });
      device.set({ refuseEmpty });
      const { payload, sensor } = await flow.ask('n');
      assert.deepEqual([new Set(Object.values(payload)), sensor.state], [new Set([null]), 'empty']);
      assert.deepEqual(await flow.payload('n', { action: 'scan' }), [1, 2, 31]);
    });
  }

  it('turns a flat battery into a message and a status, also with onChange', async () => {
    const { sim, flow, device } = await start({ sensors: SENSORS, pollMs: 10, onChange: true, staleAfterS: 0.4 });
    const states = (name) => flow.out.filter(({ sensor }) => sensor.name === name).map(({ sensor }) => sensor.state);
    await until(() => flow.out.length === 3);
    sim.script = () => device.animate(sim.seen.length);
    await until(() => flow.status('n').text === '3/3 live');
    device.set({ sensors: { 2: 'flat' } });
    await until(() => flow.status('n').text === '2/3 live');
    assert.equal(flow.status('n').fill, 'yellow');
    device.set({ sensors: { 2: 'live' } });
    await until(() => states('pump').at(-1) === 'live' && states('pump').includes('stale'));
    assert.deepEqual(
      states('pump').filter((state, i, all) => state !== all[i - 1]),
      ['unconfirmed', 'live', 'stale', 'live'],
    );
    assert.equal(states('pump').filter((state) => state === 'stale').length, 1);
    assert.ok(!states('fan').includes('stale'));
  });

  for (const [how, faults, code] of [
    ['is refused', { exception: 4 }, 'EXCEPTION'],
    ['is never answered', { silent: true }, 'TIMEOUT'],
  ]) {
    it(`goes on when one sensor's read ${how}, and the sequence still adds up`, async () => {
      const { sim, flow } = await start({ sensors: SENSORS });
      sim.script = ({ pdu }) => (pdu[1] === 2 ? faults : undefined);
      const { error, messages } = await flow.input('n');
      assert.deepEqual(
        messages.map(({ sensor, parts }) => [sensor.id, parts.count]),
        [
          [1, 2],
          [31, 2],
        ],
      );
      assert.equal(error.code, code);
      assert.match(error.message, /^Sensor 2 could not be read/);
    });
  }

  it('goes on past several silent sensors in a row, and a lone survivor is still a sequence', async () => {
    const { sim, flow } = await start({ sensors: [1, 2, 3, 4].map((id) => ({ id })) });
    await flow.input('n');
    sim.script = ({ pdu }) => ({ exception: pdu[1] < 4 ? 0x0b : 0 });
    for (let round = 0; round < 2; round++) {
      const { error, messages } = await flow.input('n');
      assert.deepEqual(
        messages.map(({ sensor, parts }) => [sensor.id, parts.count]),
        [[4, 1]],
      );
      assert.match(error.message, /^Sensor 1, 2, 3 could not/);
    }
  });

  it('puts the sensor into the topics of points', async () => {
    const { flow } = await start({ sensors: SENSORS, profile: 'ixn-2vb3', output: 'points', topic: 'hall' });
    const { messages } = await flow.input('n', { topic: '' });
    assert.deepEqual([messages.length, messages[10].topic, messages[10].sensor.id], [30, 'hall/pump/meanX', 2]);
  });

  for (const [model, code] of [
    ['iWSN-200U', 0x0898],
    ['iWSN-200R', 2],
    ['iWSN-200E', 3],
  ]) {
    it(`identifies an ${model}`, async () => {
      assert.deepEqual(await (await start({ action: 'identify' }, { model })).flow.payload('n'), { model, code });
    });
  }

  it("switches the 200R's relay and reads it back", async () => {
    const { sim, flow, device } = await start({}, { protocol: 'modbus-rtu' });
    assert.equal(await flow.payload('n', { action: 'set-relay', payload: 'on' }), true);
    assert.deepEqual([device.relay, await flow.payload('n', { action: 'read-relay' })], [1, true]);
    assert.equal(await flow.payload('n', { action: 'set-relay', payload: 'toggle' }), false);
    sim.fault({ ignoreWrites: true });
    await flow.fails('n', { action: 'set-relay', payload: true }, 'VERIFY_FAILED', /relayCoil/);
  });

  it('refuses the relay on other models, and writes nothing', async () => {
    const { sim, flow } = await start({ action: 'set-relay' }, { model: 'iWSN-200U' });
    assert.equal((await flow.fails('n', { payload: true }, 'BAD_CONFIG', /iWSN-200U/)).cause.sent, false);
    assert.deepEqual(sim.requests('05'), []);
  });

  it('sends a relay command ahead of the sensors that are still to be read', async () => {
    const sensors = Array.from({ length: 31 }, (_, i) => ({ id: i + 1 }));
    const { sim, flow } = await start({ sensors }, { more: { w: ['iwsn', { action: 'set-relay' }] } });
    await flow.ask('w', { payload: false });
    sim.seen.length = 0;
    let command;
    sim.script = () => void (sim.seen.length === 5 && (command = flow.ask('w', { payload: true })));
    await flow.input('n');
    await command;
    assert.equal(
      sim.seen.findIndex(({ pdu }) => pdu[0] === 5),
      5,
    );
  });
});
