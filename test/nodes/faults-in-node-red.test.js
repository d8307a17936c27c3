// The field faults that need a whole Node-RED: subflows, HTTP, and a flood of messages.
const assert = require('node:assert/strict');
const { startNodeRed } = require('../../scripts/node-red');
const { RESPOND, at, endpoint, postTo } = require('../support/over-http');
const { afterTest, simulate, useRig } = require('../support/rig');
const { until } = require('../support/wait');

async function start(flows, settings) {
  const nodeRed = await startNodeRed({ flows: [{ id: 'tab', type: 'tab' }, ...flows], settings });
  afterTest(() => nodeRed.stop());
  return { post: (path, body) => postTo(nodeRed, path, body) };
}

describe('field faults in a whole Node-RED', function () {
  this.timeout(120_000);
  useRig();

  it('fault 24: variables in two subflow instances work, and one left unset is BAD_CONFIG by name', async () => {
    const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
    const instance = (id, env) => ({
      id,
      type: 'subflow:sub',
      env: Object.entries(env).map(([name, value]) => ({ name, value, type: 'str' })),
      wires: [['respond']],
    });
    const { post } = await start([
      {
        id: 'sub',
        type: 'subflow',
        name: 'sub',
        in: [{ wires: [{ id: 'n' }] }],
        out: [{ wires: [{ id: 'n', port: 0 }] }],
      },
      { id: 'c', z: 'sub', type: 'remote-io-connection', host: '${IO_HOST}', port: sim.ports[0] },
      ...at('sub', [
        { id: 'n', type: 'remote-io-modbus', connection: 'c', unit: '${IO_UNIT}', address: '5', wires: [[]] },
      ]),
      ...at('tab', [
        instance('one', { IO_HOST: '127.0.0.1', IO_UNIT: '1' }),
        instance('two', { IO_HOST: '127.0.0.1', IO_UNIT: '2' }),
        instance('noHost', { IO_UNIT: '1' }),
        instance('noUnit', { IO_HOST: '127.0.0.1' }),
        ...['one', 'two', 'noHost', 'noUnit'].map((id) => endpoint(`/${id}`, id)),
        ...RESPOND,
      ]),
    ]);
    assert.deepEqual([await post('/one'), await post('/two')], [[1005], [2005]]);
    for (const [path, variable] of [
      ['/noHost', '${IO_HOST}'],
      ['/noUnit', '${IO_UNIT}'],
    ]) {
      const { code, message } = await post(path);
      assert.equal(code, 'BAD_CONFIG');
      assert.ok(message.includes(variable), message);
    }
  });

  it('fault 27: overlapping messages through http in, split, join and http response each get their own answer', async () => {
    const sim = await simulate({ 1: 'modbus', 2: 'iWSN-200U' });
    sim.script = () => ({ delayMs: sim.seen.length % 3 });
    const { post } = await start([
      { id: 'c', type: 'remote-io-connection', ...sim.connection },
      ...at('tab', [
        endpoint('/list', 'split'),
        { id: 'split', type: 'split', arraySplt: 1, arraySpltType: 'len', wires: [['address']] },
        {
          id: 'address',
          type: 'change',
          rules: [{ t: 'set', p: 'address', to: 'payload', tot: 'msg' }],
          wires: [['n']],
        },
        { id: 'n', type: 'remote-io-modbus', connection: 'c', wires: [['join']] },
        endpoint('/sensors', 'sensors'),
        {
          id: 'sensors',
          type: 'remote-io-iwsn',
          connection: 'c',
          unit: 2,
          sensors: [{ id: 1 }, { id: 9 }],
          wires: [['join']],
        },
        { id: 'join', type: 'join', mode: 'auto', wires: [['respond']] },
        ...RESPOND,
      ]),
    ]);
    await post('/list', [0]);
    const lists = Array.from({ length: 20 }, (_, i) => [10 * i, 10 * i + 1, 10 * i + 2]);
    const [answers, sensors] = await Promise.all([
      Promise.all(lists.map((list) => post('/list', list))),
      Promise.all(lists.map(() => post('/sensors'))),
    ]);
    assert.deepEqual(
      answers,
      lists.map((list) => list.map((address) => [1000 + address])),
    );
    for (const [first, ninth] of sensors) assert.deepEqual([first[25] > 0, ninth[25]], [true, null]);
  });

  it('fault 19: of 100,000 messages at once, each ends, those past the limit as QUEUE_FULL, and nothing is kept', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flood = `
      const gc = () => (v8.setFlagsFromString('--expose-gc'), vm.runInNewContext('gc')(), v8.getHeapStatistics().used_heap_size);
      if (msg.payload.flood) { flow.set('ends', {}); for (let i = 0; i < 100000; i++) node.send([{}, null]); }
      msg.payload = { answer: { ends: flow.get('ends'), heap: msg.payload.weigh && gc() } };
      return [null, msg];`;
    const count = `const ends = flow.get('ends'), end = msg.error?.code ?? 'ok'; ends[end] = (ends[end] ?? 0) + 1;`;
    const libs = ['v8', 'vm'].map((name) => ({ var: name, module: name }));
    const { post } = await start(
      [
        { id: 'c', type: 'remote-io-connection', ...sim.connection, expireMs: 100_000, timeoutMs: 100_000 },
        ...at('tab', [
          endpoint('/flood', 'flood'),
          { id: 'flood', type: 'function', func: flood, libs, outputs: 2, wires: [['n'], ['respond']] },
          { id: 'n', type: 'remote-io-modbus', connection: 'c', address: 0, wires: [['count']] },
          { id: 'catch', type: 'catch', wires: [['count']] },
          { id: 'count', type: 'function', func: count, outputs: 0, wires: [] },
          { id: 'respond', type: 'http response' },
        ]),
      ],
      { functionExternalModules: true },
    );
    const { heap: before } = await post('/flood', { weigh: true });
    await post('/flood', { flood: true });
    const { ends } = await until(
      async () => {
        const now = await post('/flood');
        return now.ends.ok + now.ends.QUEUE_FULL === 100_000 && now;
      },
      'all messages to end',
      90_000,
    );
    assert.ok(ends.ok <= 1001, `${ends.ok} were queued`);
    const { heap: after } = await post('/flood', { weigh: true });
    assert.ok(after - before < 10e6, `the heap grew by ${after - before} bytes`);
  });
});
