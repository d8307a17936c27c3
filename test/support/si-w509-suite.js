// Everything that the SI-W509 node does on a line; run over a socket and on a serial port.
const assert = require('node:assert/strict');
const { deploy } = require('./rig');

function describeSiW509(line) {
  describe(`remote-io-si-w509, ${line.name}`, () => {
    async function start(settings = {}, more = {}) {
      const sim = await line.open({ 1: 'SI-W509', 2: 'iWSN-200U' });
      const flow = await deploy({ ...sim.connection, timeoutMs: 200 }, { n: ['si-w509', settings], ...more });
      const act = (action, payload, channel) => flow.payload('n', { action, payload, channel });
      return { sim, flow, act, device: sim.device() };
    }

    it('reads inputs, counters and relays, on a line shared with a standard device', async () => {
      const { flow, device } = await start({}, { other: ['iwsn', { unit: 2, action: 'identify' }] });
      device.set({ inputs: { 4: true }, counters: [0xfffffffe] });
      device.relays.splice(0, 2, 1, 2);
      const [reading, other] = await Promise.all([flow.payload('n'), flow.payload('other')]);
      assert.deepEqual(Object.keys(reading).sort(), ['counters', 'inputs', 'pulses', 'relays']);
      assert.deepEqual(reading.inputs, [false, false, false, false, true]);
      assert.deepEqual(reading.counters, [0xfffffffe, 0, 0, 0, 1]);
      assert.deepEqual(reading.relays, [true, 'clock', false, false, false, false]);
      assert.deepEqual(reading.pulses[0], { total: 0xfffffffe, delta: 0, perSecond: 0 });
      assert.equal(other.model, 'iWSN-200U');
    });

    it('reads only the groups and channels asked for', async () => {
      const { sim, flow } = await start({
        include: 'inputs,relays',
        inputChannels: '1,3',
        relayChannels: 5,
        output: 'points',
      });
      const { messages } = await flow.input('n', { topic: 'io' });
      assert.deepEqual(
        messages.map(({ topic }) => topic),
        ['io/inputs/1', 'io/inputs/3', 'io/relays/5'],
      );
      assert.deepEqual(
        sim.seen.map(({ hex }) => hex),
        ['02 20 01', '02 20 03', '01 10 05'],
      );
    });

    it('reads and clears latches', async () => {
      const { flow, device, act } = await start({ include: ['latches'] });
      for (const state of [true, false]) device.set({ inputs: { 1: state } });
      device.set({ inputs: { 2: true } });
      assert.deepEqual((await flow.payload('n')).latches, {
        high: [false, true, true, false, false],
        low: [false, true, false, false, false],
      });
      await act('clear-latch', undefined, 1);
      assert.deepEqual((await flow.payload('n')).latches.high, [false, false, true, false, false]);
      await act('clear-latch', undefined, 'all');
      assert.ok(!(await flow.payload('n')).latches.high.includes(true));
    });

    for (const longErrors of [false, true]) {
      it(`gives null for a missing probe, with the ${longErrors ? 'long' : 'short'} error frame`, async () => {
        const { flow, device } = await start({ include: ['climate', 'inputs'] });
        device.set({ temperature: -40, humidity: 61, longErrors });
        const { temperature, humidity } = await flow.payload('n');
        assert.deepEqual([temperature, humidity], [-40, 61]);
        device.set({ probe: false });
        assert.deepEqual(await flow.payload('n'), {
          inputs: new Array(5).fill(false),
          temperature: null,
          humidity: null,
        });
      });
    }

    it('sets relays on, off, to clock and by toggling', async () => {
      const { device, act } = await start();
      assert.deepEqual([await act('set-relay', 'on', 0), await act('set-relay', 'CLOCK', 5)], [true, 'clock']);
      assert.deepEqual([await act('set-relay', 'toggle', 0), await act('set-relay', 'toggle', 1)], [false, true]);
      assert.deepEqual(await act('set-relays', [1, null, 'on', 0, null, null]), [true, null, true, false, null, null]);
      assert.deepEqual(device.relays, [1, 1, 1, 0, 0, 2]);
    });

    it('toggles atomically against other nodes', async () => {
      const toggler = ['si-w509', { action: 'set-relay', channel: 2 }];
      const { flow, device } = await start({}, { a: toggler, b: toggler });
      const states = await Promise.all([...'abababa'].map((id) => flow.payload(id, { payload: 'toggle' })));
      assert.deepEqual(states, [true, false, true, false, true, false, true]);
      assert.equal(device.relays[2], 1);
    });

    it('refuses bad channels and values, and sends nothing', async () => {
      const { sim, flow } = await start();
      for (const msg of [
        { action: 'set-relay', channel: 6, payload: true },
        { action: 'set-relay', channel: 'all', payload: true },
        { action: 'set-relay', payload: true },
        { action: 'set-relay', channel: 0, payload: Date.now() },
        { action: 'set-relays', payload: [1, 1, 1, 1, 1] },
        { action: 'set-relays', payload: [1, 1, 1, 1, 1, 7] },
        { action: 'clear-counter', channel: 5 },
        { action: 'clear-counter' },
        { action: 'write-settings', payload: { invertInputs: false, clockLowMs: [9, 10, 10, 10, 10, 10] } },
        { action: 'write-settings', payload: { invertInputs: false, invert: true } },
        { action: 'set-address', payload: { unit: 0 } },
        { action: 'set-address', payload: { baudRate: 4800 } },
        { action: 'set-address', payload: { unit: 5, baudRate: 9600 } },
        { unit: 0 },
      ]) {
        await flow.fails('n', msg, 'BAD_INPUT');
      }
      assert.deepEqual(sim.seen, []);
    });

    it("checks a write's reply against what was asked", async () => {
      const { sim, flow, device } = await start({ action: 'set-relay', channel: 0 });
      device.answer = () => Buffer.of(5, 1, 0);
      await flow.fails('n', { payload: true }, 'VERIFY_FAILED', /set to 1.*reports 0/);
      assert.equal(sim.seen.length, 1);
    });

    it('writes only the settings that differ, and reads them back', async () => {
      const { sim, flow, act } = await start();
      const factory = await act('read-settings');
      assert.deepEqual([factory.clockLowMs[5], factory.modes[0], factory.invertRelays], [100, 'value', true]);
      const wanted = {
        ...factory,
        invertInputs: false,
        clockHighMs: [100, null, 65535, 100, 100, 100],
        modes: ['rising', 1, 0, 0, 0, 0],
      };
      await act('write-settings', wanted);
      assert.deepEqual(
        sim
          .requests('05')
          .map(({ hex }) => hex)
          .sort(),
        ['05 10 84 FF FF', '05 11 80 00 02', '05 11 81 00 01', '05 11 C1 00 00'],
      );
      assert.deepEqual((await act('read-settings')).modes.slice(0, 3), ['rising', 'falling', 'value']);
      sim.fault({ ignoreWrites: true });
      await flow.fails('n', { action: 'write-settings', payload: { invertInputs: true } }, 'VERIFY_FAILED');
    });

    it("writes the dialog's form in place of the payload", async () => {
      const { flow, device } = await start({
        action: 'write-settings',
        values: { powerOn: [null, true, null, null, null, null] },
      });
      await flow.ask('n', { payload: Date.now() });
      assert.deepEqual(device.powerOn, [0, 1, 0, 0, 0, 0]);
    });

    it('identifies the module, and says what to do after a change of address', async () => {
      const { flow, device, act } = await start();
      assert.match((await act('set-address', { baudRate: 19200 })).next, /19200 bit\/s/);
      assert.deepEqual(await act('identify'), { model: 'W509', firmware: '00-20191126', unit: 1, baudRate: 19200 });
      assert.match((await act('set-address', { unit: 7 })).next, /to 7/);
      device.set({ restart: true });
      assert.equal((await flow.payload('n', { action: 'identify', unit: 7 })).unit, 7);
    });

    it('never repeats a clearing read, and never merges two', async () => {
      const { sim, flow, act } = await start();
      sim.script = ({ hex }) => ({ loseReply: /^02 (21 4|22)/.test(hex) });
      for (const action of ['clear-counter', 'clear-latch']) {
        assert.equal((await flow.fails('n', { action, channel: 0 }, 'TIMEOUT')).cause.maybeDone, true);
      }
      sim.script = undefined;
      await Promise.all([act('clear-counter', undefined, 1), act('clear-counter', undefined, 1)]);
      assert.deepEqual(
        ['02 21 40', '02 22 00', '02 21 41'].map((hex) => sim.requests(hex).length),
        [1, 1, 2],
      );
    });
  });
}

module.exports = { describeSiW509 };
