const assert = require('node:assert/strict');
const { once } = require('node:events');
const { onSocket } = require('../support/lines');
const { afterTest, deploy, helper, simulate, useRig } = require('../support/rig');
const { describeSiW509 } = require('../support/si-w509-suite');
const { until } = require('../support/wait');

describe('the SI-W509', () => {
  useRig();
  describeSiW509(onSocket('modbus-rtu', 'tcp'));

  describe('production counting', () => {
    const counter = (settings) => ['si-w509', { include: ['counters'], inputChannels: '0', ...settings }];

    async function start(more, options = { protocol: 'modbus-rtu' }, settings = {}) {
      const sim = await simulate({ 1: 'SI-W509' }, options);
      const connection = { ...sim.connection, ...settings };
      const nodes = { n: counter(), clear: ['si-w509', { action: 'clear-counter', channel: 0 }], ...more };
      const flow = await deploy(connection, nodes);
      const read = async (id = 'n') => {
        const [{ total, delta }] = (await flow.payload(id)).pulses;
        return [total, delta];
      };
      const pulse = (count) => sim.device().set({ pulses: [count] });
      return { sim, flow, read, pulse, redeploy: () => flow.redeploy(connection, nodes) };
    }

    it('counts on through a wrap, a restart of the module, and a clear by another node', async () => {
      const { sim, flow, read, pulse } = await start();
      const first = 2 ** 32 - 5;
      pulse(first);
      assert.deepEqual(await read(), [first, 0]);
      pulse(12);
      assert.deepEqual(await read(), [first + 12, 12]);
      sim.device().set({ restart: true, pulses: [3] });
      assert.deepEqual(await read(), [first + 15, 3]);
      pulse(20);
      assert.equal(await flow.payload('clear'), 23);
      pulse(40);
      assert.deepEqual(await read(), [first + 75, 60]);
      assert.equal(sim.requests('02 21').length, 1);
    });

    it('gives each node its own delta, and loses none to a read that fails half-way', async () => {
      const { sim, flow, read, pulse } = await start({ other: counter({ include: ['counters', 'relays'] }) });
      await Promise.all([read(), read('other')]);
      pulse(5);
      assert.deepEqual(await read(), [5, 5]);
      sim.script = ({ pdu }) => ({ exception: pdu[0] === 1 ? 0xcd : 0 });
      await flow.fails('other', {}, 'EXCEPTION');
      sim.script = undefined;
      pulse(2);
      assert.deepEqual(
        [await read('other'), await read()],
        [
          [7, 7],
          [7, 2],
        ],
      );
    });

    it('resets a named total for a shift, and leaves the others and the module alone', async () => {
      const { sim, flow, read, pulse } = await start({
        shift: counter({ totalsName: 'early shift.1' }),
        reset: ['si-w509', { action: 'reset-total', channel: 0, totalsName: 'early shift.1' }],
      });
      await read('shift');
      pulse(9);
      assert.equal(await flow.payload('reset'), 9);
      pulse(4);
      assert.deepEqual([await read('shift'), (await read())[0], sim.device().counters[0]], [[4, 13], 13, 13]);
    });

    it('keeps totals over a redeploy, and adds what was counted meanwhile', async () => {
      const { flow, read, pulse, redeploy } = await start();
      pulse(100);
      await flow.ask('clear');
      pulse(1);
      await read();
      pulse(6);
      await redeploy();
      assert.deepEqual(await read(), [107, 6]);
    });

    it('gives the true total for a read that is on the wire when its node closes', async () => {
      const { sim, flow, read, pulse, redeploy } = await start({}, undefined, { timeoutMs: 5000 });
      pulse(100);
      await flow.ask('clear');
      pulse(1);
      sim.next({ delayMs: 100 });
      const sent = [];
      helper._RED.hooks.add('onSend.totals', (events) => void sent.push(...events.map(({ msg }) => msg.payload)));
      afterTest(() => helper._RED.hooks.remove('onSend.totals'));
      const ended = flow.input('n');
      await until(() => sim.seen.length === 3);
      await Promise.all([ended, redeploy()]);
      await read();
      assert.deepEqual(new Set(sent.flatMap((payload) => payload?.pulses?.[0].total ?? [])), new Set([101]));
    });

    for (const type of ['full', 'nodes']) {
      it(`fault 39: keeps each node's delta over a ${type} deploy that changes the connection`, async () => {
        const { sim, flow, read, pulse } = await start({ other: counter() });
        await Promise.all([read(), read('other')]);
        pulse(900);
        await read();
        await flow.redeploy({ ...sim.connection, retries: 3 }, { n: counter(), other: counter() }, type);
        pulse(100);
        assert.deepEqual([(await read('other'))[1], (await read())[1]], [1000, 100]);
      });
    }

    it("is not fooled by a gateway's cache after a clear, which never swallows the next clear", async () => {
      const gateway = { readCacheMs: 150, protocolException: false };
      const { sim, flow, read, pulse } = await start({}, { gateway }, { readCacheMs: 150 });
      pulse(50);
      await flow.ask('clear');
      assert.equal((await read())[0], 50);
      await flow.ask('clear');
      await flow.ask('clear');
      assert.equal(sim.requests('02 21 40').length, 3);
    });

    it('leaves stored totals that it cannot read untouched, and touches no counter', async () => {
      const { sim, flow, redeploy } = await start();
      const stored = { version: 2, counts: [] };
      flow.node('n').context().global.set('remoteIoTotals_c_1', stored);
      await redeploy();
      for (const id of ['n', 'clear']) await flow.fails(id, {}, 'BAD_CONFIG', /newer release/);
      assert.deepEqual([flow.node('n').context().global.get('remoteIoTotals_c_1'), sim.seen], [stored, []]);
    });

    describe('with several context stores', () => {
      const silent = { open: async () => {}, close: async () => {}, clean: async () => {}, delete: async () => {} };
      Object.assign(silent, { get() {}, set() {}, keys() {} });
      const contextStorage = { a: { module: 'memory' }, b: { module: 'memory' }, silent: { module: () => silent } };

      async function startWithStores(nodes) {
        helper.settings({ contextStorage });
        afterTest(() => helper.settings({}));
        const started = await start({}, undefined, { expireMs: 300 });
        await helper._context.load();
        await started.flow.redeploy({ ...started.sim.connection, expireMs: 300 }, nodes);
        return started;
      }

      it('fault 38: resets only the total in its own store, however that store is named', async () => {
        const { flow, read, pulse } = await startWithStores({
          a: counter({ store: 'a' }),
          b: counter({ store: 'b' }),
          reset: ['si-w509', { action: 'reset-total', channel: 0 }],
        });
        pulse(9);
        assert.equal(await flow.payload('reset'), 9);
        assert.deepEqual([(await read('a'))[0], (await read('b'))[0]], [0, 9]);
      });

      it('fault 40: a store that never answers gives an error, and blocks no relay and no other total', async () => {
        const { sim, flow, read } = await startWithStores({
          n: counter(),
          clear: ['si-w509', { action: 'clear-counter', channel: 0, store: 'silent' }],
          relay: ['si-w509', { action: 'set-relay', channel: 0 }],
        });
        const cleared = flow.fails('clear', {}, 'BAD_CONFIG', /does not answer/);
        assert.equal(await flow.payload('relay', { payload: true }), true);
        assert.deepEqual(await read(), [0, 0]);
        await cleared;
        assert.deepEqual(sim.requests('02 21'), []);
      });
    });

    it('gives each instance of a subflow its own delta, also after a deploy', async () => {
      const sim = await simulate({ 1: 'SI-W509' }, { protocol: 'modbus-rtu' });
      const flow = await deploy(sim.connection, {});
      const [type, settings] = counter();
      const flows = [
        { id: 'tab', type: 'tab' },
        { id: 'c', type: 'remote-io-connection', ...sim.connection },
        { id: 'sub', type: 'subflow', in: [], out: [{ wires: [{ id: 'n', port: 0 }] }] },
        { id: 'n', z: 'sub', x: 0, y: 0, type: `remote-io-${type}`, connection: 'c', ...settings, wires: [[]] },
        ...['one', 'two'].map((id) => ({ id, z: 'tab', x: 0, y: 0, type: 'subflow:sub', wires: [['sink']] })),
        { id: 'sink', z: 'tab', x: 0, y: 0, type: 'probe', list: 'out' },
      ];
      const redeploy = () =>
        Promise.all([once(helper._events, 'flows:started'), helper._redNodes.setFlows(flows, {}, 'full')]);
      const delta = async (id) => {
        const from = flow.out.length;
        helper.getNode(`${id}-n`).receive({});
        await until(() => flow.out.length > from);
        return flow.out.at(-1).payload.pulses[0].delta;
      };
      await redeploy();
      assert.deepEqual([await delta('one'), await delta('two')], [0, 0]);
      sim.device().set({ pulses: [7] });
      assert.equal(await delta('one'), 7);
      await redeploy();
      assert.deepEqual([await delta('one'), await delta('two')], [0, 7]);
    });

    it('refuses a context store that does not exist', async () => {
      await (await start({ lost: counter({ store: 'disk' }) })).flow.fails('lost', {}, 'BAD_CONFIG', /"disk"/);
    });
  });
});
