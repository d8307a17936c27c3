const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const { freePort } = require('../../scripts/node-red');
const { bytes } = require('../support/frames');
const { afterTest, deploy, simulate, useRig } = require('../support/rig');
const { until } = require('../support/wait');

const states = (mask) => Array.from({ length: 8 }, (_, n) => Boolean(mask & (1 << n)));
const SOCKET_WAYS = ['tcp', 'tcp-listen', 'udp'].map((transport) => ({ protocol: 'w90-socket', transport }));

async function start(way, nodes = {}, settings = {}) {
  const sim = await simulate({ 1: 'W90' }, way);
  const flow = await deploy({ ...sim.connection, ...settings }, { n: ['w90', {}], ...nodes });
  const act = (action, payload, channel) => flow.payload('n', { action, payload, channel });
  return { sim, flow, act, state: sim.device().state };
}

describe('remote-io-w90', () => {
  useRig();

  for (const way of [{ protocol: 'modbus-tcp', transport: 'tcp' }, ...SOCKET_WAYS]) {
    describe(`${way.protocol} over ${way.transport}`, () => {
      const onSocket = way.protocol === 'w90-socket';

      it('reads and identifies', async () => {
        const { act, state } = await start(way);
        Object.assign(state, { inputs: 0x0d, outputs: 0x07 });
        assert.deepEqual(await act('read'), { inputs: states(0x0d), outputs: states(0x07) });
        assert.deepEqual(await act('identify'), { model: 'W90' });
      });

      it('sets one output, a list and a mask', async () => {
        const { act, state } = await start(way);
        assert.deepEqual(await act('set-outputs', 0x03), states(0x03));
        assert.deepEqual([await act('set-output', 'on', 7), await act('set-output', 'toggle', 0)], [true, false]);
        assert.deepEqual(await act('set-outputs', [null, null, 1, 'on', null, null, null, false]), states(0x0e));
        assert.equal(state.outputs, 0x0e);
      });

      it('never disturbs another channel, from several nodes at once', async () => {
        const nodes = Object.fromEntries(
          states(0).map((_, n) => [`o${n}`, ['w90', { action: 'set-output', channel: n }]]),
        );
        const { flow, state } = await start(way, nodes);
        state.outputs = 0x0f;
        await Promise.all(Object.keys(nodes).map((id) => flow.ask(id, { payload: 'toggle' })));
        assert.equal(state.outputs, 0xf0);
      });

      it('fails a write that does not read back, without repeating it', async () => {
        const { sim, flow } = await start(way);
        sim.fault({ ignoreWrites: true });
        const error = await flow.fails('n', { action: 'set-output', channel: 2, payload: 1 }, 'VERIFY_FAILED', /DO2/);
        assert.deepEqual([error.cause.sent, sim.requests(onSocket ? '02' : '05').length], [true, 1]);
        await flow.fails('n', { action: 'write-settings', payload: { powerOn: 1 } }, 'VERIFY_FAILED');
      });

      it('changes one setting and keeps the others', async () => {
        const { act, state } = await start(way);
        const [change, rest] = onSocket
          ? [{ push: 'rising' }, { paired: false }]
          : [{ pullUpInputs: true }, { pullUpOutputs: false }];
        state.powerOn = 0x81;
        await act('write-settings', change);
        await act('write-settings', { powerOn: [null, true, null, null, null, null, null, null] });
        assert.deepEqual(await act('read-settings'), { powerOn: states(0x83), ...change, ...rest });
      });

      it('refuses what is out of range or not in the protocol, and writes nothing', async () => {
        const { sim, flow } = await start(way);
        await flow.fails('n', { action: 'set-output', channel: 8, payload: true }, 'BAD_INPUT', /0 to 7/);
        for (const payload of [256, [true], true, Date.now()])
          await flow.fails('n', { action: 'set-outputs', payload }, 'BAD_INPUT');
        const payload = onSocket ? { pullUpInputs: true } : { push: 'any' };
        await flow.fails('n', { action: 'write-settings', payload }, 'BAD_INPUT', /cannot be reached over/);
        assert.deepEqual(
          sim.seen.filter(({ hex }) => hex !== '08'),
          [],
        );
      });
    });
  }

  it('refuses a serial protocol', async () => {
    await (await start({ protocol: 'modbus-rtu' })).flow.fails('n', {}, 'BAD_CONFIG', /modbus-tcp, w90-socket/);
  });

  it('says so when the device is no W90', async () => {
    const sim = await simulate({ 1: 'modbus' });
    await (
      await deploy(sim.connection, { n: ['w90', { action: 'identify' }] })
    ).fails('n', {}, 'BAD_REPLY', /not that of a W90/);
  });

  it('pairs only with push on any edge', async () => {
    const { sim, flow, act } = await start(SOCKET_WAYS[0]);
    await act('write-settings', { push: 'none' });
    await flow.fails('n', { action: 'write-settings', payload: { paired: true } }, 'BAD_INPUT', /paired/);
    await act('write-settings', { paired: true, push: 'any' });
    sim.device().set({ inputs: 0x03 });
    assert.deepEqual((await until(() => flow.out.find(({ ticket }) => !ticket))).payload, { inputs: states(3) });
  });

  describe('pushes', () => {
    async function listen(way, settings = {}, push = 3) {
      const sim = await simulate({ 1: 'W90' }, way);
      sim.device().state.push = push;
      const nodes = { n: ['w90', settings], writer: ['w90', { action: 'set-output', channel: 0 }] };
      const flow = await deploy(sim.connection, nodes);
      await until(() => sim.seen.length > 0);
      await flow.ask('writer', { payload: false });
      const pushed = () => flow.out.filter(({ ticket }) => !ticket);
      return { sim, flow, pushed, count: (length) => until(() => pushed().length >= length) };
    }

    for (const way of SOCKET_WAYS) {
      it(`leave only the reading nodes, with what changed and no polling, over ${way.transport}`, async () => {
        const { sim, pushed, count } = await listen(way);
        const asked = sim.seen.length;
        sim.device().set({ inputs: 0x07 });
        sim.device().set({ inputs: 0x06 });
        await count(2);
        assert.deepEqual(
          pushed().map(({ payload }) => payload),
          [{ inputs: states(7) }, { inputs: states(6) }],
        );
        assert.deepEqual(pushed()[1].changes, [{ channel: 0, value: false }]);
        assert.equal(sim.seen.length, asked);
      });
    }

    it('come through however they are split and mixed with a reply, and the reply is never older', async () => {
      const { sim, flow, pushed, count } = await listen(SOCKET_WAYS[0]);
      for (let at = 1; at < 13; at++) {
        sim.next({
          tamper(frame) {
            const all = Buffer.concat([bytes('06 08 07'), frame, bytes('06 07 07')]);
            return [all.subarray(0, at), all.subarray(at)];
          },
        });
        await flow.ask('n');
        await count(2 * at);
        assert.deepEqual(
          pushed()
            .slice(-2)
            .map(({ payload }) => payload.inputs),
          [states(8), states(7)],
        );
        assert.deepEqual(flow.out.at(-1).payload.inputs, states(7));
      }
    });

    it('are two events when two equal frames come with rising-only push, also with onChange', async () => {
      const { sim, pushed, count } = await listen(SOCKET_WAYS[0], { onChange: true }, 1);
      for (const inputs of [4, 0, 4]) sim.device().set({ inputs });
      await count(2);
      for (const { changes } of pushed()) assert.deepEqual(changes, [{ channel: 2, value: true }]);
    });

    it('that repeat on a timer are held back by onChange', async () => {
      const { sim, pushed, count } = await listen(SOCKET_WAYS[0], { onChange: true });
      sim.broadcast(bytes('06 01 07 06 01 07 06 02 07'));
      await count(2);
      assert.deepEqual(
        pushed().map(({ payload }) => payload.inputs),
        [states(1), states(2)],
      );
    });

    it('that were missed are made up for by a read after a reconnect', async () => {
      const { sim, pushed, count } = await listen(SOCKET_WAYS[0]);
      await sim.stop();
      sim.device().set({ inputs: 0x80 });
      await sim.start();
      await count(1);
      assert.deepEqual(
        [pushed()[0].payload.inputs, pushed()[0].changes],
        [states(0x80), [{ channel: 7, value: true }]],
      );
    });
  });

  it('notices a quiet socket that has died', async () => {
    const { sim, flow } = await start(SOCKET_WAYS[0], {}, { keepAliveS: 0.1, timeoutMs: 100 });
    await flow.ask('n');
    sim.deafen();
    await until(() => flow.out.some(({ ticket }) => !ticket));
    assert.equal(sim.connections, 2);
  });

  describe('listening', () => {
    async function dial(port, localAddress) {
      const socket = await until(() => {
        const attempt = net.connect({ port, host: '127.0.0.1', localAddress }).resume();
        return once(attempt, 'connect').then(
          () => attempt,
          () => undefined,
        );
      });
      afterTest(() => socket.destroy());
      return socket.on('error', () => {});
    }
    const listener = (host, port) => ({ transport: 'tcp-listen', protocol: 'w90-socket', host, port });

    it("lets in only the configured address, and takes the module's newest call", async () => {
      const port = await freePort();
      const flow = await deploy(listener('127.0.0.2', port), { n: ['w90', {}] });
      const stranger = await dial(port, '127.0.0.3');
      stranger.write(bytes('06 FF 07'));
      await until(() => stranger.destroyed);
      const first = await dial(port, '127.0.0.2');
      await flow.connected('n');
      const second = await dial(port, '127.0.0.2');
      second.write(bytes('06 01 07'));
      await until(() => flow.out.length > 0 && first.destroyed);
      assert.deepEqual(
        flow.out.map(({ payload }) => payload.inputs),
        [states(1)],
      );
    });

    it('serves two modules on one port', async () => {
      const port = await freePort();
      const flow = await deploy(listener('127.0.0.2', port), {
        c2: ['connection', listener('127.0.0.3', port)],
        a: ['w90', { topic: 'a' }],
        b: ['w90', { topic: 'b', connection: 'c2' }],
      });
      (await dial(port, '127.0.0.2')).write(bytes('06 02 07'));
      (await dial(port, '127.0.0.3')).write(bytes('06 03 07'));
      await until(() => flow.out.length === 2);
      assert.deepEqual(Object.fromEntries(flow.out.map(({ topic, payload }) => [topic, payload.inputs])), {
        a: states(2),
        b: states(3),
      });
    });
  });
});
