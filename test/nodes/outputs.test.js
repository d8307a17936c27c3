// Pulses and safe states in the nodes. Their logic is tested on fake timers, in test/unit/outputs.test.js.
const assert = require('node:assert/strict');
const { freePort } = require('../../scripts/node-red');
const { TcpMaster } = require('../support/masters');
const { deploy, simulate, useRig } = require('../support/rig');
const { SWITCHES } = require('../support/switches');
const { until } = require('../support/wait');

const LONG_MS = 600_000;

async function start({ model, protocol, type, output, isOn }, nodes, connection = {}) {
  const sim = await simulate({ 1: model }, { protocol });
  const link = { ...sim.connection, readCacheMs: 0, ...connection };
  const typed = (all) =>
    Object.fromEntries(Object.entries(all).map(([id, settings]) => [id, [type, { ...output, ...settings }]]));
  const flow = await deploy(link, typed(nodes));
  const on = () => isOn(sim.device());
  const redeploy = (next, kind, changes) => flow.redeploy({ ...link, ...changes }, typed(next), kind);
  return { sim, flow, on, redeploy };
}

describe('pulses and safe states in a flow', () => {
  useRig();

  for (const [name, kind] of Object.entries(SWITCHES)) {
    describe(name, () => {
      it('pulses, shows the state, and lets another node take over', async () => {
        const { flow, on } = await start(kind, { p: { action: 'pulse' }, s: { action: kind.set } });
        assert.equal(await flow.payload('p', { pulseMs: 20 }), false);
        const shown = flow.statuses.p.map(({ text }) => text).filter((text) => ['on', 'off'].includes(text));
        assert.deepEqual([on(), shown], [false, ['on', 'off']]);
        const long = flow.ask('p', { pulseMs: LONG_MS });
        await until(on);
        await flow.ask('s', { payload: true });
        const { payload, overtaken } = await long;
        assert.deepEqual([payload, overtaken, on(), flow.status('s').text], [true, true, true, 'on']);
        assert.equal(flow.status('p').text, 'on');
        assert.equal((await flow.ask('p', { pulseMs: 1, overtaken })).overtaken, false);
      });

      it('writes the safe state at the start, after the hold time, and when it is deleted', async () => {
        const { flow, on, redeploy } = await start(kind, { s: { action: kind.set } });
        await flow.ask('s', { payload: true });
        await redeploy({ s: { action: kind.set, safeState: 'off', holdMs: 30 } });
        await until(() => !on());
        assert.equal(await flow.payload('s', { payload: true }), true);
        await until(() => !on());
        await redeploy({ s: { action: kind.set, safeState: 'off' } });
        await flow.ask('s', { payload: true });
        await redeploy({});
        assert.equal(on(), false);
      });
    });
  }

  it('a map write or a free request takes over from a pulse on its coil, and a register is never pulsed', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, {
      m: ['map', { fields: [{ name: 'door', table: 'coil', address: 2 }] }],
      p: ['modbus', { action: 'pulse', address: 2, pulseMs: LONG_MS }],
      mapped: ['modbus', { map: 'm', address: 2 }],
      register: ['modbus', { table: 'holding', address: 2 }],
    });
    for (const msg of [
      { action: 'write', payload: { door: true } },
      { action: 'request', payload: [5, 0, 2, 0xff, 0] },
    ]) {
      const [pulsed] = await Promise.all([flow.ask('p'), flow.ask('mapped', msg)]);
      assert.equal(pulsed.overtaken, true);
    }
    for (const id of ['mapped', 'register']) await flow.fails(id, { action: 'pulse', pulseMs: 1 }, 'BAD_INPUT', /coil/);
  });

  it("a write that a server node passes on takes over from an SI-W509's pulse", async () => {
    const sim = await simulate({ 1: 'SI-W509' }, { protocol: 'modbus-rtu' });
    const port = await freePort();
    const flow = await deploy(sim.connection, {
      l: ['listener', { port }],
      proxy: ['server', { listener: 'l', unit: 1, writable: true }],
      p: ['si-w509', { action: 'pulse', channel: 2, pulseMs: LONG_MS }],
    });
    const pulsed = flow.ask('p');
    await until(() => sim.device().relays[2] === 1);
    const master = await until(() => TcpMaster.connect(port).catch(() => undefined));
    assert.equal(await master.ask('05 1002 0001'), '05 01 01');
    assert.equal((await pulsed).overtaken, true);
  });

  const relay = SWITCHES['an SI-W509 relay'];
  const pulser = { action: 'pulse', pulseMs: LONG_MS };

  for (const type of ['full', 'flows', 'nodes']) {
    it(`a ${type} deploy that changes the connection ends a pulse at once`, async () => {
      const { flow, on, redeploy } = await start(relay, { p: pulser });
      const ended = flow.input('p');
      await until(on);
      await redeploy({ p: pulser }, type, { retries: 3 });
      assert.deepEqual([on(), (await ended).error], [false, undefined]);
    });
  }

  it('a deploy that leaves the node alone leaves its pulse alone', async () => {
    const { flow, on, redeploy } = await start(relay, { p: pulser });
    const ended = flow.payload('p');
    await until(on);
    await redeploy({ p: pulser, s: { action: 'set-relays' } }, 'nodes');
    assert.ok(on());
    await flow.ask('s', { payload: [null, null, 'clock', null, null, null] });
    assert.equal(await ended, 'clock');
  });

  it('tells Catch and the status while an off is overdue, and ends the pulse when the link is back', async () => {
    const { sim, flow, on } = await start(relay, { p: { action: 'pulse', pulseMs: 1 } }, { expireMs: 300 });
    await flow.connected('p');
    let stopped;
    sim.script = ({ hex }) => {
      if (hex === '05 10 02 00 00') stopped ??= sim.stop();
      return { silent: stopped !== undefined };
    };
    const ended = flow.payload('p');
    const { error } = await until(() => flow.errors[0]);
    assert.deepEqual([error.code, flow.status('p').text, on()], ['OVERDUE', 'overdue', true]);
    assert.match(error.message, /off for RL2 at the end of its pulse.*keeps trying/);
    await stopped;
    sim.script = undefined;
    await sim.start();
    assert.deepEqual([await ended, on(), flow.status('p').text, flow.errors.length], [false, false, 'off', 1]);
  });

  it('does not call a dead unit online because its pulse was overtaken', async () => {
    const twoOutputs = { action: 'pulse', availability: true, wires: [['sink'], ['sink']] };
    const nodes = { p: twoOutputs, s: { action: 'write' }, r: { pollMs: 20, wires: [] } };
    const { sim, flow, on } = await start(SWITCHES['a Modbus coil'], nodes, { timeoutMs: 100, retries: 0 });
    const told = () => flow.out.filter(({ ticket }) => !ticket).map(({ payload }) => payload);
    const pulse = flow.ask('p', { pulseMs: LONG_MS });
    await until(() => on() && told().length > 0);
    sim.fault({ silent: true }, 1);
    await until(() => told().includes('offline'));
    await flow.fails('s', { payload: true }, 'TIMEOUT');
    assert.equal((await pulse).overtaken, true);
    assert.equal(told().at(-1), 'offline');
  });

  it('refuses what would leave an output without the safe state that was asked for', async () => {
    const set = { action: 'set-relay' };
    const { sim, flow } = await start(relay, {
      anyChannel: { ...set, channel: '', safeState: 'off' },
      manyUnits: { unit: '1-2', safeState: 'off' },
      onlyHold: { ...set, holdMs: 100 },
      noLength: { action: 'pulse' },
      reader: { action: 'read', safeState: 'on' },
      safe: { ...set, safeState: 'off' },
    });
    for (const id of ['anyChannel', 'manyUnits']) await flow.fails(id, {}, 'BAD_CONFIG', /one fixed output/);
    await flow.fails('onlyHold', {}, 'BAD_CONFIG', /needs a safe state/);
    for (const pulseMs of [undefined, 0, 1.5]) await flow.fails('noLength', { pulseMs }, 'BAD_INPUT', /pulseMs/);
    await flow.fails('safe', { unit: 2, payload: true }, 'BAD_INPUT', /safe state for unit 1/);
    await until(() => sim.seen.length > 0);
    assert.deepEqual(
      sim.requests('05').map(({ hex }) => hex),
      ['05 10 02 00 00'],
    );
  });
});

describe('devices that differ from what is assumed', () => {
  useRig();

  it('a W90 that refuses function 15 has its outputs set one by one', async () => {
    const sim = await simulate({ 1: 'W90' });
    sim.script = ({ pdu }) => ({ exception: pdu[0] === 15 ? 1 : 0 });
    const flow = await deploy(sim.connection, { n: ['w90', {}] });
    for (const payload of [0xa5, 0x0f]) {
      await flow.ask('n', { action: 'set-outputs', payload });
      assert.equal(sim.device().state.outputs, payload);
    }
    await flow.ask('n', { action: 'write-settings', payload: { powerOn: 0x81 } });
    assert.deepEqual([sim.device().state.powerOn, sim.requests('0F').length], [0x81, 1]);
  });

  it("an SI-W509's counters can be low word first, and a node with the wrong order spoils no total", async () => {
    const sim = await simulate({ 1: 'SI-W509' }, { protocol: 'modbus-rtu' });
    const counter = (more) => ['si-w509', { include: ['counters'], inputChannels: '0', ...more }];
    const flow = await deploy(sim.connection, { n: counter({ counterOrder: 'CDAB' }), wrong: counter() });
    for (const count of [5, 7]) {
      sim.device().set({ counters: [count * 0x10000] });
      await flow.ask('wrong');
      const { counters, pulses } = await flow.payload('n');
      assert.deepEqual([counters[0], pulses[0].total], [count, count]);
    }
  });

  it("an iWSN's blocks can lie elsewhere, and zeros can be data", async () => {
    const sim = await simulate({ 1: 'modbus' });
    const layout = { blockStart: 10, blockStep: 20, blockLength: 3, sensors: [3] };
    const flow = await deploy(sim.connection, {
      n: ['iwsn', layout],
      zeros: ['iwsn', { ...layout, zerosAreEmpty: false }],
      tooFar: ['iwsn', { blockStep: 3000 }],
    });
    assert.deepEqual(await flow.payload('n'), [1050, 1051, 1052]);
    sim.device().answer = () => Buffer.of(4, 6, 0, 0, 0, 0, 0, 0);
    assert.deepEqual(await flow.payload('n'), [null, null, null]);
    assert.deepEqual(await flow.payload('zeros'), [0, 0, 0]);
    await flow.fails('tooFar', {}, 'BAD_CONFIG', /above the last address/);
  });
});
