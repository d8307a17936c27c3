const assert = require('node:assert/strict');
const { deploy, helper, simulate, useRig } = require('../support/rig');
const { sleep, until } = require('../support/wait');

const QUICK = { timeoutMs: 150, retries: 0 };
const TWO_OUTPUTS = { availability: true, wires: [['sink'], ['sink']] };
const brief = (messages) => messages.map(({ topic, payload }) => [topic, payload]);
const isAvailability = ({ payload }) => payload === 'online' || payload === 'offline';
/** Resolves when a whole poll has begun and ended. */
const polled = (sim, requests = 1) => ((count) => until(() => sim.seen.length > count + 2 * requests))(sim.seen.length);

describe('reading', () => {
  useRig();

  describe('a list of units', () => {
    it('is polled with a topic each, and a dead one is reported once and stops no other', async () => {
      const sim = await simulate({ 1: 'modbus', 3: 'modbus' });
      const flow = await deploy(
        { ...sim.connection, ...QUICK },
        { n: ['modbus', { unit: '1-3', address: 5, pollMs: 30, topic: 't' }] },
      );
      await until(() => flow.status('n').text === 'unit offline');
      const shown = flow.statuses.n.length;
      await polled(sim, 4);
      assert.deepEqual(
        new Map(brief(flow.out)),
        new Map([
          ['t/1', [1005]],
          ['t/3', [3005]],
        ]),
      );
      assert.deepEqual(
        flow.errors.map(({ topic, error }) => [topic, error.cause.unit]),
        [['t/2', 2]],
      );
      assert.ok(flow.statuses.n.slice(shown - 1).every(({ fill }) => fill === 'red'));
    });

    it('answers an input with a sequence, and then with the failure', async () => {
      const sim = await simulate({ 1: 'modbus', 4: 'modbus' });
      const flow = await deploy({ ...sim.connection, ...QUICK }, { n: ['modbus', { address: 0 }] });
      const { messages, error } = await flow.input('n', { unit: '1-4', topic: 'mine' });
      assert.deepEqual(
        messages.map(({ topic, device, payload, parts }) => [topic, device.unit, payload, parts.index, parts.count]),
        [
          ['mine', 1, [1000], 0, 2],
          ['mine', 4, [4000], 1, 2],
        ],
      );
      assert.equal(error.cause.unit, 2);
      assert.match(error.message, /failed too: 3/);
    });

    it("does not show an input's error after the next good poll", async () => {
      const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
      const flow = await deploy(sim.connection, { n: ['modbus', { unit: '1-2', address: 5, pollMs: 30 }] });
      await flow.fails('n', { quantity: 'many' }, 'BAD_INPUT');
      await flow.connected('n');
    });

    it('is never written to', async () => {
      const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
      const flow = await deploy(sim.connection, {
        fixed: ['modbus', { unit: '1,2', action: 'write', address: 0 }],
        byAction: ['modbus', { unit: '1,2', address: 0 }],
        byUnit: ['modbus', { address: 0 }],
      });
      await flow.fails('fixed', { payload: 1 }, 'BAD_CONFIG');
      await flow.fails('byAction', { action: 'write', payload: 1 }, 'BAD_CONFIG', /only for reading/);
      await flow.fails('byUnit', { action: 'write', unit: [1, 2], payload: 1 }, 'BAD_INPUT', /only for reading/);
      assert.deepEqual(sim.seen, []);
    });
  });

  it('gives each sensor a topic only where topicPerSensor is on', async () => {
    const sim = await simulate({ 1: 'iWSN-200U' });
    const reader = (topic, more) => ['iwsn', { topic, pollMs: 20, sensors: [{ id: 1, name: 'fan' }, 2], ...more }];
    const flow = await deploy(sim.connection, { a: reader('old'), b: reader('new', { topicPerSensor: true }) });
    await until(() => new Set(flow.out.map(({ topic }) => topic)).size === 3);
    assert.deepEqual([...new Set(flow.out.map(({ topic }) => topic))].sort(), ['new/fan', 'new/sensor-2', 'old']);
  });

  describe('edges', () => {
    const edges = (more) => [
      'modbus',
      { table: 'coil', address: 0, quantity: 2, pollMs: 10, output: 'edges', ...more },
    ];
    const setCoil = (flow, address, payload) => flow.ask('w', { address, payload });
    const WRITER = ['modbus', { action: 'write', table: 'coil', wires: [['sink']] }];
    const started = (flow) => brief(flow.out.filter(({ ticket }) => !ticket));

    it('come by direction and name, and not from the first reading or a deploy', async () => {
      const sim = await simulate({ 1: 'modbus' });
      sim.device().answer(Buffer.from('0f00000002' + '0101', 'hex'));
      const nodes = {
        both: edges({ topic: 'b', names: { 1: 'door' } }),
        rising: edges({ topic: 'r', edge: 'rising' }),
        w: WRITER,
      };
      const flow = await deploy(sim.connection, nodes);
      await polled(sim, 10);
      await flow.redeploy(sim.connection, nodes);
      await polled(sim, 10);
      assert.deepEqual(started(flow), []);
      await setCoil(flow, 0, false);
      await until(() => started(flow).length === 1);
      await setCoil(flow, 1, true);
      await until(() => started(flow).length === 3);
      await polled(sim, 4);
      assert.deepEqual(started(flow).sort(), [
        ['b/0', false],
        ['b/door', true],
        ['r/1', true],
      ]);
    });

    it('are not doubled by an answer that waits for another unit', async () => {
      const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
      const setCoil0 = (value) => sim.device(1).answer(Buffer.from([5, 0, 0, value, 0]));
      setCoil0(0);
      const flow = await deploy(sim.connection, { n: edges({ pollMs: 0, quantity: 1 }) });
      await flow.input('n', { unit: 1 });
      // The first answer holds unit 1 as off until unit 2 has been read, and the second is sent before that.
      let second;
      sim.script = ({ unit }) => void (unit === 1 && !second && (second = Promise.resolve().then(() => setCoil0(255))));
      await Promise.all([flow.input('n', { unit: '1,2' }), flow.input('n', { unit: 1 })]);
      await flow.input('n', { unit: 1 });
      assert.deepEqual(
        flow.out.map(({ payload }) => payload),
        [true],
      );
    });

    it('are not made by comparing two addresses that messages chose', async () => {
      const sim = await simulate({ 1: 'modbus' });
      const flow = await deploy(sim.connection, { n: edges({ address: '', quantity: 1, pollMs: 0 }), w: WRITER });
      const edgesAt = async (address) => brief((await flow.input('n', { address })).messages);
      await setCoil(flow, 0, false);
      await setCoil(flow, 9, true);
      for (const address of [0, 9, 0, 9]) assert.deepEqual(await edgesAt(address), []);
      await setCoil(flow, 0, true);
      assert.deepEqual(await edgesAt(0), [['modbus/0', true]]);
    });

    it('are not made of what changed during an outage', async () => {
      const sim = await simulate({ 1: 'SI-W509' }, { protocol: 'modbus-rtu' });
      const node = ['si-w509', { include: ['inputs'], inputChannels: '3', pollMs: 10, output: 'edges', topic: 't' }];
      const flow = await deploy({ ...sim.connection, ...QUICK }, { n: node });
      const setInput = (state) => sim.device().set({ inputs: [null, null, null, state, null] });
      await polled(sim);
      sim.fault({ silent: true });
      await until(() => flow.errors.length > 0);
      setInput(true);
      sim.fault({});
      await until(() => flow.status('n').fill === 'green');
      await polled(sim);
      assert.deepEqual(flow.out, []);
      setInput(false);
      await until(() => flow.out.length > 0);
      assert.deepEqual(brief(flow.out), [['t/inputs/3', false]]);
    });

    it("include a W90's first push", async () => {
      const sim = await simulate({ 1: 'W90' }, { protocol: 'w90-socket' });
      const flow = await deploy(sim.connection, {
        n: ['w90', { output: 'edges', topic: 't' }],
        other: ['w90', { action: 'identify' }],
      });
      await until(() => sim.seen.length > 0);
      await flow.ask('other');
      sim.device().set({ inputs: [null, null, true, null, null, null, null, null] });
      await until(() => started(flow).length > 0);
      assert.deepEqual(started(flow), [['t/inputs/2', true]]);
    });
  });

  describe('with onChange', () => {
    const FIELDS = [
      { name: 'a', address: 0, scale: 0.1 },
      { name: 'b', address: 1 },
    ];
    const setRegister = (sim, address, value) =>
      sim.device().answer(Buffer.from([6, 0, address, value >> 8, value & 255]));

    it('measures the deadband from the value last sent', async () => {
      const sim = await simulate({ 1: 'modbus' });
      setRegister(sim, 0, 201);
      const reader = ['modbus', { map: 'm', pollMs: 10, onChange: true, deadband: 0.2, output: 'points', topic: 't' }];
      const flow = await deploy(sim.connection, { m: ['map', { fields: FIELDS }], n: reader });
      for (const raw of [201, 202, 203, 204, 202, 201]) {
        setRegister(sim, 0, raw);
        await polled(sim);
      }
      assert.deepEqual(brief(flow.out), [
        ['t/a', 20.1],
        ['t/b', 1001],
        ['t/a', 20.3],
        ['t/a', 20.1],
      ]);
    });

    it("holds back none of an SI-W509's pulses, so that the deltas add up", async () => {
      const sim = await simulate({ 1: 'SI-W509' });
      const reader = { include: 'counters', inputChannels: '0', pollMs: 10, onChange: true, deadband: 1e6 };
      const flow = await deploy({ ...sim.connection, readCacheMs: 0 }, { n: ['si-w509', reader] });
      await until(() => flow.out[0]);
      for (const count of [3, 3, 3]) {
        sim.device().counters[0] += count;
        await polled(sim);
      }
      assert.deepEqual(
        flow.out.map(({ payload }) => payload.pulses[0].delta),
        [0, 3, 3, 3],
      );
    });

    it('repeats unchanged values after repeatMs', async () => {
      const sim = await simulate({ 1: 'modbus' });
      const flow = await deploy(sim.connection, {
        n: ['modbus', { address: 0, pollMs: 5, onChange: true, repeatMs: 150 }],
      });
      await until(() => flow.out.length >= 3);
      assert.ok(flow.out[2].timestamp - flow.out[0].timestamp >= 200);
      assert.ok(sim.seen.length > flow.out.length);
    });
  });

  describe('availability', () => {
    it('is sent when first known and at each change, and unchanged values follow a return', async () => {
      const sim = await simulate({ 7: 'modbus' });
      const reader = ['modbus', { unit: 7, address: 0, pollMs: 20, onChange: true, topic: 't', ...TWO_OUTPUTS }];
      const flow = await deploy({ ...sim.connection, ...QUICK }, { n: reader });
      await until(() => flow.out.length === 2);
      sim.next({ silent: true });
      await polled(sim, 2);
      assert.equal(flow.out.length, 2, 'one lost reply is no outage');
      sim.script = undefined;
      sim.fault({ silent: true });
      await until(() => flow.out.length === 3);
      sim.fault({});
      await until(() => flow.out.length === 5);
      await sim.stop();
      await until(() => flow.out.length === 6);
      assert.deepEqual(
        flow.out.map(({ payload }) => payload),
        ['online', [7000], 'offline', 'online', [7000], 'offline'],
      );
      for (const { topic, device } of flow.out) assert.deepEqual([topic, device], ['t', { type: 'modbus', unit: 7 }]);
    });

    it('is offline for a device that is absent from the start, also on a node that only writes', async () => {
      const sim = await simulate({ 1: 'modbus' });
      await sim.stop();
      const flow = await deploy(sim.connection, { n: ['modbus', { action: 'write', address: 0, ...TWO_OUTPUTS }] });
      await until(() => flow.out.length > 0);
      assert.deepEqual(brief(flow.out), [['modbus', 'offline']]);
    });

    it('is online for a unit that answers with a refusal', async () => {
      const sim = await simulate({ 1: 'modbus' });
      sim.fault({ exception: 2 }, 1);
      const flow = await deploy(sim.connection, { n: ['modbus', { address: 0, pollMs: 30, ...TWO_OUTPUTS }] });
      await until(() => flow.out[0]);
      assert.deepEqual([brief(flow.out), flow.status('n').text], [[['modbus', 'online']], 'exception']);
    });

    it('is of each sensor of an iWSN', async () => {
      const sim = await simulate({ 1: 'iWSN-200U' }, { sensors: [1] });
      const reader = ['iwsn', { sensors: [1, 2], pollMs: 20, topic: 't', topicPerSensor: true, ...TWO_OUTPUTS }];
      const flow = await deploy({ ...sim.connection, ...QUICK }, { n: reader });
      const said = () => brief(flow.out.filter(isAvailability));
      await until(() => said().length === 2);
      sim.fault({ silent: true });
      await until(() => said().length === 3);
      assert.deepEqual(said(), [
        ['t/sensor-1', 'online'],
        ['t/sensor-2', 'offline'],
        ['t/sensor-1', 'offline'],
      ]);
    });
  });

  it('set-poll starts, pauses and checks the period', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { n: ['modbus', { action: 'set-poll', address: 0 }] });
    await until(() => flow.status('n').text === 'waiting for input');
    await flow.fails('n', { payload: -1 }, 'BAD_INPUT');
    assert.equal(await flow.payload('n', { payload: '10' }), 10);
    await polled(sim);
    assert.equal(flow.status('n').text, 'node-red:common.status.connected');
    await flow.ask('n', { payload: 0 });
    const count = sim.seen.length;
    await sleep(100);
    assert.ok(sim.seen.length <= count + 1);
  });

  it('warns once when a setting overrides what a message asks for', async () => {
    const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
    const flow = await deploy(sim.connection, { n: ['modbus', { unit: 1, address: 16 }] });
    const warnings = () =>
      flow
        .logs()
        .filter(({ level }) => level === helper.log().WARN)
        .map(({ msg }) => msg);
    await flow.ask('n', { unit: '1', address: '0x10' });
    assert.deepEqual(warnings(), []);
    for (const unit of [2, 3]) assert.deepEqual(await flow.payload('n', { unit }), [1016]);
    assert.equal(warnings().length, 1);
    assert.match(warnings()[0], /msg.unit is 2, but the node uses its own setting, 1/);
  });

  it("shows a dead unit on a node that only writes, and the unit's return", async () => {
    const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
    const writer = (unit) => ['modbus', { unit, action: 'write', address: 0 }];
    const nodes = { r: ['modbus', { unit: '1-2', address: 0, pollMs: 20 }], w1: writer(1), w2: writer(2) };
    const flow = await deploy({ ...sim.connection, ...QUICK }, nodes);
    await polled(sim);
    sim.fault({ silent: true }, 2);
    await until(() => flow.status('w2').text === 'unit offline');
    assert.equal(flow.status('w1').fill, 'green');
    await flow.fails('w2', { payload: 1 }, 'TIMEOUT');
    sim.fault({}, 2);
    await flow.connected('w2');
  });

  it('fault 53: points of a 10,000-field map each hold their own unit, and can look up the others', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const fields = Array.from({ length: 10_000 }, (_, n) => ({ name: `f${n}`, address: n % 100, unit: `u${n}` }));
    const flow = await deploy(sim.connection, {
      m: ['map', { fields }],
      n: ['modbus', { map: 'm', output: 'points', wires: [['sink', 'sink']] }],
    });
    await flow.input('n');
    await until(() => flow.out.length === 20_000);
    for (const { topic, units } of flow.out) {
      assert.deepEqual(Object.keys(units), [topic.replace('modbus/', '')]);
      assert.equal(units.f17, 'u17');
    }
  });
});
