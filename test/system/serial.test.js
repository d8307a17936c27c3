const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { withClient } = require('../../dist/admin/borrow');
const { tellFaultStories } = require('../support/fault-stories');
const { onSerial } = require('../support/lines');
const { afterTest, deploy, useRig } = require('../support/rig');
const { describeSiW509 } = require('../support/si-w509-suite');
const { until } = require('../support/wait');

const reader = (settings) => ['modbus', { address: 0, ...settings }];

describe('on a pseudo-terminal', () => {
  useRig();
  const rtu = onSerial('modbus-rtu');
  tellFaultStories(rtu);
  tellFaultStories(onSerial('modbus-ascii'));
  describeSiW509(rtu);

  it('fault 15: an adapter that is unplugged, idle or mid-request, is reopened behind the same link', async () => {
    const sim = await rtu.open({ 1: 'modbus' });
    const flow = await deploy({ ...sim.connection, timeoutMs: 2000, retries: 0, expireMs: 10_000 }, { r: reader() });
    await flow.ask('r');
    await sim.down();
    await until(() => flow.status('r').fill === 'red');
    await sim.up();
    assert.deepEqual(await flow.payload('r'), [1000]);

    sim.next({ silent: true });
    const cutShort = flow.fails('r', {}, 'NOT_CONNECTED');
    await until(() => sim.seen.length === 3);
    await sim.down();
    assert.equal((await cutShort).cause.sent, true);
    await sim.up();
    assert.deepEqual(await flow.payload('r'), [1000]);
  });

  it('fault 18: a second config node for one port, under any name, gets a clear error until the first is gone', async () => {
    const sim = await rtu.open({ 1: 'modbus' });
    const second = {
      c2: ['connection', { ...sim.connection, path: fs.realpathSync(sim.adapter.path) }],
      b: reader({ connection: 'c2' }),
    };
    const flow = await deploy(sim.connection, { a: reader(), ...second });
    await flow.fails('b', {}, 'BAD_CONFIG', /Another connection node already uses this port/);
    assert.deepEqual(await flow.payload('a'), [1000]);
    await flow.redeploy(sim.connection, second, 'nodes');
    await until(async () => !(await flow.input('b')).error);
  });

  it('fault 29: writes to a port whose output is stopped never land, and give PORT_STUCK', async () => {
    const sim = await rtu.open({ 1: 'modbus' });
    const flowControl = (action) => {
      const script = `import os, sys, termios; termios.tcflow(os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY), termios.${action})`;
      execFileSync('/usr/bin/python3', ['-c', script, sim.adapter.path]);
    };
    const nodes = { r: reader(), w: reader({ action: 'write', table: 'coil' }), g: ['gateway', {}] };
    const flow = await deploy({ ...sim.connection, expireMs: 600 }, nodes);
    await flow.ask('r');
    flowControl('TCOOFF');
    const [first, second] = await Promise.all([true, false].map((payload) => flow.input('w', { payload })));
    assert.match(first.error.message, /does not send/);
    assert.equal(second.error.cause.sent, false);
    assert.equal((await flow.payload('g')).findings[0].code, 'PORT_STUCK');
    flowControl('TCOON');
    await until(async () => !(await flow.input('r')).error);
    assert.deepEqual(sim.requests('05'), []);
  });

  it('fault 41: a port that another program has locked keeps its format', async () => {
    const sim = await rtu.open({ 1: 'modbus' });
    const stty = (...settings) => execFileSync('stty', ['-F', sim.adapter.path, ...settings]).toString();
    stty('cstopb');
    const owner = spawn('flock', [sim.adapter.path, 'sh', '-c', 'echo locked; read line']);
    afterTest(() => owner.stdin.end());
    await once(owner.stdout, 'data');
    const flow = await deploy({ ...sim.connection, expireMs: 500 }, { r: reader() });
    await flow.fails('r', {}, 'NOT_CONNECTED', /Another program has locked/);
    assert.match(stty('-a'), / cstopb/);
    owner.stdin.end();
    await until(async () => !(await flow.input('r')).error);
  });

  it('fault 42: a node that moves to another connection on the same port works at once', async () => {
    const sim = await rtu.open({ 1: 'modbus' });
    const c2 = ['connection', { ...sim.connection, path: fs.realpathSync(sim.adapter.path) }];
    const flow = await deploy(sim.connection, { c2, r: reader() });
    for (const connection of ['c2', 'c', 'c2']) {
      assert.deepEqual(await flow.payload('r'), [1000]);
      await flow.redeploy(sim.connection, { c2, r: reader({ connection }) }, 'nodes');
    }
    assert.deepEqual(await flow.payload('r'), [1000]);
  });

  it('lends an open port to a dialog, but not with other settings', async () => {
    const sim = await rtu.open({ 1: 'modbus' });
    await (await deploy(sim.connection, { r: reader() })).ask('r');
    const idOf = async (_client, { id }) => id;
    assert.equal(await withClient({ ...sim.connection, path: fs.realpathSync(sim.adapter.path) }, idOf), 'c');
    await assert.rejects(withClient({ ...sim.connection, baudRate: 9600 }, idOf), /open with other settings/);
  });
});
