const assert = require('node:assert/strict');
const { deploy, simulate, useRig } = require('../support/rig');
const { until } = require('../support/wait');

const NODES = { r: ['modbus', { address: 0 }] };

describe('allowHosts on TCP', () => {
  useRig();

  /** One device on each of many ports. Its register 0 holds its port. */
  async function devices(count) {
    const sims = await Promise.all(Array.from({ length: count }, () => simulate({ 1: 'modbus' })));
    for (const sim of sims) sim.device().set({ holding: [sim.ports[0]] });
    return sims;
  }
  const at = ({ ports: [port] }) => ({ host: '127.0.0.1', port });

  it('is the only way for a message to choose a host, and dials nothing outside it', async () => {
    const [own, other] = await devices(2);
    const flow = await deploy(own.connection, NODES);
    assert.deepEqual(await flow.payload('r', at(other)), own.ports);
    await flow.redeploy({ ...own.connection, allowHosts: '127.0.0.2, 127.0.1.0/24' }, NODES);
    for (const host of ['127.0.0.1', 'localhost', '127.1', '::ffff:127.0.0.1', {}, 'a b']) {
      await flow.fails('r', { ...at(other), host }, 'BAD_INPUT');
    }
    await flow.fails('r', { host: '127.0.0.2', port: 70_000 }, 'BAD_INPUT', /msg.port/);
    assert.deepEqual([await flow.payload('r'), await flow.payload('r', at(own))], [own.ports, own.ports]);
    assert.equal(other.connections, 0);
  });

  it('serves 200 hosts through one node, and a dead one delays no other', async () => {
    const [dead, ...sims] = await devices(201);
    dead.fault({ silent: true });
    const connection = { allowHosts: '127.0.0.1', timeoutMs: 600_000, expireMs: 600_000 };
    const flow = await deploy(connection, NODES);
    await flow.fails('r', {}, 'BAD_INPUT', /msg.host/);
    const stuck = flow.fails('r', at(dead), 'CLOSED');
    const ports = await Promise.all(sims.map((sim) => flow.payload('r', at(sim))));
    assert.deepEqual(
      ports,
      sims.map((sim) => sim.ports),
    );
    await flow.redeploy(connection, NODES);
    await stuck;
    await until(() => [dead, ...sims].every((sim) => sim.endpoints[0].endpoint.sockets.size === 0));
  });

  it('keeps at most 256 hosts, and closes the one that has been idle longest', async () => {
    const sims = await devices(258);
    const flow = await deploy({ allowHosts: '127.0.0.1', closeAfterMs: 600_000, timeoutMs: 15_000 }, NODES);
    const ends = await Promise.all(sims.map((sim) => flow.input('r', at(sim))));
    assert.deepEqual(
      ends.flatMap(({ error }) => error?.code ?? []),
      ['QUEUE_FULL', 'QUEUE_FULL'],
    );
    assert.deepEqual(await flow.payload('r', at(sims[257])), sims[257].ports);
    await until(() => sims[0].endpoints[0].endpoint.sockets.size === 0);
  });

  it("keeps each host's totals apart, ends a pulse there, and refuses a safe state and a poll", async () => {
    const sims = [await simulate({ 1: 'SI-W509' }, { protocol: 'modbus-rtu' })];
    sims.push(await simulate({ 1: 'SI-W509' }, { protocol: 'modbus-rtu' }));
    sims.forEach((sim, i) => sim.device().set({ counters: [500 - 400 * i] }));
    const flow = await deploy(
      { ...sims[0].connection, allowHosts: '127.0.0.1' },
      {
        n: ['si-w509', { include: ['counters'], inputChannels: '0' }],
        safe: ['si-w509', { action: 'set-relay', channel: 1, safeState: 'off' }],
      },
    );
    for (const i of [0, 1, 0, 1]) assert.equal((await flow.payload('n', at(sims[i]))).pulses[0].total, 500 - 400 * i);
    assert.equal(await flow.payload('n', { ...at(sims[1]), action: 'pulse', channel: 2, pulseMs: 20 }), false);
    assert.equal(sims[1].requests('05 10 02').length, 2);
    await flow.fails('safe', { ...at(sims[1]), payload: true }, 'BAD_INPUT', /safe state/);
    await flow.fails('n', { ...at(sims[1]), action: 'set-poll', payload: 100 }, 'BAD_INPUT', /polls only/);
  });
});
