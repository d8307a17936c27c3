const assert = require('node:assert/strict');
const { deploy, simulate, useRig } = require('../support/rig');
const { until } = require('../support/wait');

const FIELDS = [
  { name: 'level', table: 'holding', address: 0, type: 'uint16', scale: 0.01, unit: 'm' },
  { name: 'flow', table: 'holding', address: 1, type: 'float32', order: 'CDAB', unit: 'l/s' },
  { name: 'run', table: 'holding', address: 3, type: 'bit', bit: 0 },
  { name: 'fast', table: 'holding', address: 3, type: 'bit', bit: 9 },
  { name: 'energy', table: 'holding', address: 10, type: 'uint64' },
  { name: 'tag', table: 'holding', address: 14, type: 'string', length: 5 },
  { name: 'pump', table: 'coil', address: 4, type: 'bool' },
  { name: 'probe', table: 'input', address: 0, type: 'int16', invalid: '0x8000' },
];

describe('remote-io-modbus', () => {
  useRig();

  for (const protocol of ['modbus-tcp', 'modbus-rtu', 'modbus-ascii']) {
    it(`uses functions 01-06, 15 and 16 over ${protocol}`, async () => {
      const sim = await simulate({ 1: 'modbus' }, { protocol });
      const flow = await deploy(sim.connection, { n: ['modbus', {}], many: ['modbus', { forceMultiple: true }] });
      const write = (id, table, address, payload) => flow.payload(id, { action: 'write', table, address, payload });
      const read = (table, address, quantity) => flow.payload('n', { table, address, quantity });
      sim.device().set({ discrete: { 2: true } });
      assert.deepEqual(await write('n', 'coil', 1, ['on', 0, 1]), [true, false, true]);
      assert.equal(await write('n', 'coil', 0, true), true);
      assert.deepEqual(await write('n', 'holding', 5, [1, '0xFFFF']), [1, 65535]);
      assert.equal(await write('n', 'holding', 4, 9), 9);
      await write('many', 'coil', 4, true);
      await write('many', 'holding', 7, 8);
      assert.deepEqual(await read('coil', 0, 5), [true, true, false, true, true]);
      assert.deepEqual(await read('discrete', 0, 3), [false, false, true]);
      assert.deepEqual(await read('holding', 4, 4), [9, 1, 65535, 8]);
      assert.deepEqual(await read('input', 4, 1), [1004]);
      assert.deepEqual(
        sim.seen.map(({ pdu }) => pdu[0]),
        [15, 5, 16, 6, 15, 16, 1, 2, 3, 4],
      );
    });
  }

  it('splits long reads, and refuses long writes and writes that cannot be', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { n: ['modbus', { address: 0 }] });
    const write = (table, payload) => ({ action: 'write', table, payload });
    await flow.fails('n', write('holding', new Array(124).fill(0)), 'BAD_INPUT', /123/);
    await flow.fails('n', write('coil', new Array(1969).fill(0)), 'BAD_INPUT', /1968/);
    await flow.fails('n', write('input', 1), 'BAD_INPUT', /cannot be written/);
    for (const payload of [65536, -1, 0.5, true, new Array(2)])
      await flow.fails('n', write('holding', payload), 'BAD_INPUT');
    assert.deepEqual(sim.seen, []);
    assert.deepEqual(
      await flow.payload('n', { quantity: 300 }),
      Array.from({ length: 300 }, (_, i) => 1000 + i),
    );
    assert.equal((await flow.payload('n', { table: 'coil', quantity: 2003 })).length, 2003);
    assert.deepEqual(
      sim.seen.map(({ pdu }) => pdu.readUInt16BE(3)),
      [125, 125, 50, 2000, 3],
    );
  });

  it('does not take the reply to another write for a confirmation', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { w: ['modbus', { action: 'write', address: 0 }] });
    sim.next({ tamper: (frame) => [Buffer.from(frame).fill(9, 11)] });
    assert.equal((await flow.fails('w', { payload: 1 }, 'BAD_REPLY')).cause.sent, true);
  });

  it('sends any request, and refuses what is no PDU', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { n: ['modbus', { action: 'request' }] });
    assert.deepEqual(await flow.payload('n', { payload: [6, 0, 7, 1, 2] }), Buffer.of(6, 0, 7, 1, 2));
    assert.deepEqual(await flow.payload('n', { payload: Buffer.of(3, 0, 7, 0, 1) }), Buffer.of(3, 2, 1, 2));
    assert.equal((await flow.fails('n', { payload: Buffer.of(0x41) }, 'EXCEPTION')).cause.exception, 1);
    sim.seen.length = 0;
    for (const payload of [[], [0], [0x83], [3, 256], '03', 3, Buffer.alloc(254, 3)]) {
      await flow.fails('n', { payload }, 'BAD_INPUT');
    }
    assert.deepEqual(sim.seen, []);
  });

  describe('with a map', () => {
    async function start(options, settings) {
      const sim = await simulate({ 1: 'modbus' }, options);
      const nodes = { m: ['map', { fields: FIELDS }], n: ['modbus', { map: 'm' }], other: ['modbus', { map: 'm' }] };
      const flow = await deploy({ ...sim.connection, ...settings }, nodes);
      return { sim, flow, write: (payload, id = 'n') => flow.payload(id, { action: 'write', payload }) };
    }

    it('writes and reads by name, in few requests', async () => {
      const { sim, flow, write } = await start();
      sim.device().set({ holding: { 3: 0 }, input: [0x8000] });
      const values = { level: 1.23, flow: 0.1, fast: true, energy: '18446744073709551615', tag: 'P-101', pump: true };
      assert.deepEqual(await write(values), values);
      sim.seen.length = 0;
      const msg = await flow.ask('n');
      assert.deepEqual(msg.payload, { ...values, run: false, probe: null });
      assert.deepEqual(
        Object.keys(msg.payload),
        FIELDS.map(({ name }) => name),
      );
      assert.deepEqual(msg.units, { level: 'm', flow: 'l/s' });
      assert.deepEqual(
        sim.seen.map(({ hex }) => hex),
        ['01 00 04 00 01', '04 00 00 00 01', '03 00 00 00 04', '03 00 0A 00 07'],
      );
    });

    it('checks every value before it writes any', async () => {
      const { sim, flow } = await start();
      for (const payload of [{ level: 1, tag: 'too long' }, { level: 1, probe: 1 }, { level: 1, nothing: 1 }, {}, 5]) {
        await flow.fails('n', { action: 'write', payload }, 'BAD_INPUT');
      }
      assert.deepEqual(sim.seen, []);
    });

    for (const [where, options, settings] of [
      ['directly', {}, {}],
      ['behind a read cache', { gateway: { readCacheMs: 150 } }, { readCacheMs: 150 }],
    ]) {
      it(`keeps both of two writes to bits of one register, ${where}`, async () => {
        const { sim, write } = await start(options, settings);
        sim.device().set({ holding: { 3: 0x00f0 } });
        await Promise.all([write({ run: true }), write({ fast: true }, 'other')]);
        assert.equal(sim.device().get('holding', 3), 0x02f1);
      });
    }

    it('reads the fields that the setting names, or else the message', async () => {
      const sim = await simulate({ 1: 'modbus' });
      const flow = await deploy(sim.connection, {
        m: ['map', { fields: FIELDS }],
        fixed: ['modbus', { map: 'm', fields: 'pump, level' }],
        open: ['modbus', { map: 'm', fields: [] }],
        old: ['modbus', { map: 'm' }],
        wrong: ['modbus', { map: 'm', fields: ['levle'] }],
      });
      const names = async (id, fields) => Object.keys(await flow.payload(id, { fields }));
      assert.deepEqual(await names('fixed', ['flow']), ['level', 'pump']);
      assert.deepEqual((await flow.ask('open', { fields: ['flow'] })).units, { flow: 'l/s' });
      assert.equal((await names('open', { forAnotherNode: 1 })).length, FIELDS.length);
      for (const fields of [['levle'], [], [{}]]) await flow.fails('open', { fields }, 'BAD_INPUT');
      // A flow from before the setting may have a msg.fields of its own.
      const all = await names('old');
      for (const stray of [['time', 'host'], 'time', [], [{}], 7, true])
        assert.deepEqual(await names('old', stray), all);
      assert.deepEqual(await names('old', ['flow']), ['flow']);
      await flow.fails('old', { fields: ['flow', 'levle'] }, 'BAD_INPUT', /levle/);
      await flow.fails('wrong', {}, 'BAD_CONFIG', /no field "levle"/);
    });

    it('names the refused fields of a partial map', async () => {
      const sim = await simulate({ 1: 'modbus' });
      const fields = [FIELDS[0], { name: 'option', address: 7 }];
      sim.script = ({ hex }) => (hex.startsWith('03 00 07') ? { exception: 2 } : undefined);
      const flow = await deploy(sim.connection, { m: ['map', { fields, partial: true }], n: ['modbus', { map: 'm' }] });
      const { payload, refused } = await flow.ask('n');
      assert.deepEqual([payload, refused], [{ level: 10, option: null }, ['option']]);
    });

    it("sends a list of flags as one point, and keeps to a field's deadband", async () => {
      const sim = await simulate({ 1: 'modbus' });
      const fields = [
        { name: 'alarms', address: 0, flags: { 0: 'hot', 1: 'dry' } },
        { name: 'level', address: 1, deadband: 5 },
      ];
      const reader = { map: 'm', output: 'points', onChange: true, topic: 't', pollMs: 5 };
      sim.device().set({ holding: [3, 100] });
      const flow = await deploy(sim.connection, { m: ['map', { fields }], n: ['modbus', reader] });
      const points = () => flow.out.map(({ topic, payload }) => [topic, payload]);
      await until(() => points().length === 2);
      sim.device().set({ holding: [2, 104] });
      await until(() => points().length >= 3);
      sim.device().set({ holding: [2, 105] });
      await until(() => points().length >= 4);
      assert.deepEqual(points(), [
        ['t/alarms', ['hot', 'dry']],
        ['t/level', 100],
        ['t/alarms', ['dry']],
        ['t/level', 105],
      ]);
    });

    it('names the field at fault in a bad map', async () => {
      const sim = await simulate({ 1: 'modbus' });
      const fields = [FIELDS[0], { name: 'odd', address: 1, type: 'int24' }];
      const flow = await deploy(sim.connection, { m: ['map', { fields }], n: ['modbus', { map: 'm' }] });
      await flow.fails('n', {}, 'BAD_CONFIG', /Field 2 \("odd"\): The setting type/);
    });
  });
});
