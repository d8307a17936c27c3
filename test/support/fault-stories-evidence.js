// The faults of a busy host, and of lines on which what is heard may not be what it seems. See fault-stories.js.
const assert = require('node:assert/strict');
const { DEVICES } = require('./fault-devices');
const { fillThreadPool, stall } = require('./host');
const { afterTest } = require('./rig');
const { until } = require('./wait');

const GATEWAY = ['gateway', {}];
const findings = async (flow) => (await flow.payload('g')).findings;
const codes = async (flow) => (await findings(flow)).map(({ code }) => code);

function busyHost(line, device, start) {
  it('fault 28: with the thread pool full, reads and writes go on, and each gets its own answer', async () => {
    const { sim, flow } = await start({ a: device.read(1, 0), b: device.read(1, 1), w: device.write(1) });
    await flow.connected('a');
    afterTest(fillThreadPool());
    for (const n of [0, 1]) assert.deepEqual(device.pick(await flow.payload('ab'[n])), device.value(1, n));
    assert.equal(await flow.payload('w', { payload: true }), true);
    assert.equal(device.isOn(sim.device()), true);
  });

  it("fault 30: a write's reply counts although the event loop was blocked for two timeouts", async () => {
    const { sim, flow } = await start({ w: device.write(1) }, { timeoutMs: 120, retries: 0 });
    let stalls = 0;
    sim.script = () => ({
      tamper(frame) {
        if (sim.seen.some(device.isWrite) && stalls++ === 0) setImmediate(stall, 240);
        return [frame];
      },
    });
    assert.equal(await flow.payload('w', { payload: true }), true);
    assert.ok(stalls > 0);
  });
}

function sharedLine(line, device, start) {
  if (line.protocol !== 'modbus-rtu' && line.protocol !== 'modbus-ascii') return;

  it('fault 31: an echo is noticed and taken off although echo is off, and confirms no write', async () => {
    const nodes = { r: device.read(1), w: device.write(1), nobody: DEVICES.modbus.write(9), g: GATEWAY };
    const { sim, flow } = await start(nodes, { timeoutMs: 200 });
    sim.fault({ echo: true });
    assert.deepEqual(device.pick(await flow.payload('r')), device.value(1));
    assert.deepEqual(await codes(flow), ['ECHO']);
    assert.equal(await flow.payload('w', { payload: true }), true);
    await flow.fails('nobody', { payload: true }, 'TIMEOUT');
  });

  it('fault 31: a flow that only writes learns of the echo from the first unit that answers', async () => {
    const { sim, flow } = await start({ w: device.write(1), g: GATEWAY });
    sim.fault({ echo: true, exception: 2 });
    await flow.fails('w', { payload: true }, 'EXCEPTION');
    sim.fault({ echo: true });
    assert.equal(await flow.payload('w', { payload: true }), true);
    assert.ok((await codes(flow)).includes('ECHO'));
  });

  it("fault 32: another master's replies give SECOND_MASTER, and doubled replies of our own do not", async () => {
    const { sim, flow } = await start({ a: device.read(1, 0), b: device.read(1, 1), g: GATEWAY });
    const replies = [];
    sim.script = () => ({ tamper: (frame) => (replies.push(frame), [Buffer.concat([frame, frame])]) });
    for (const id of 'baaa') await flow.ask(id);
    assert.deepEqual(await codes(flow), []);
    await until(async () => (sim.broadcast(replies[0]), (await codes(flow)).includes('SECOND_MASTER')));
  });

  it('fault 54: a reply with any one bit flipped is asked for again without waiting for the timeout', async () => {
    const { sim, flow } = await start({ a: device.read(1, 0), b: device.read(1, 1) }, { timeoutMs: 3_600_000 });
    for (const [round, at] of [0, 1, 2, 3, 5, -2, -1].entries()) {
      const flip = (frame) => [frame.map((byte, i) => (i === (at + frame.length) % frame.length ? byte ^ 1 : byte))];
      await flow.ask('a');
      sim.next({ tamper: flip });
      assert.deepEqual(device.pick(await flow.payload('ab'[round % 2])), device.value(1, round % 2));
    }
  });
}

function oddPeer(line, device, start) {
  const { protocol, transport } = line;
  if (transport === 'tcp' && protocol !== 'w90-socket') {
    it('fault 34: ten writes to a device that hangs up with each reply, or just after it, all arrive once', async () => {
      const { sim, flow } = await start({ w: device.write(1), g: GATEWAY }, { retries: 0, expireMs: 15_000 });
      // Like a real one, it hears nothing more once it has replied.
      const hangUp = (defer) => (frame) => (queueMicrotask(() => (sim.deafen(), defer(() => sim.cut()))), [frame]);
      sim.script = () => ({ tamper: hangUp(sim.seen.length % 2 ? (cut) => setTimeout(cut, 10) : queueMicrotask) });
      await Promise.all(Array.from({ length: 10 }, (_, i) => flow.ask('w', { payload: i % 2 })));
      assert.equal(sim.seen.filter(device.isWrite).length, 10);
      assert.deepEqual([await codes(flow), flow.errors], [[], []]);
    });
  }

  // The other devices read back what they write.
  if (device.model === 'modbus') {
    it('fault 35: a keep-alive read that was never answered is not held against a device that answers writes', async () => {
      const { sim, flow } = await start({ w: device.write(1), g: GATEWAY }, { keepAliveS: 0.02, timeoutMs: 100 });
      sim.script = (request) => ({ silent: !device.isWrite(request) });
      await flow.ask('w', { payload: true });
      await until(() => sim.seen.length > 5);
      await flow.ask('w', { payload: false });
      const { link, units, findings, lastError } = await flow.payload('g');
      assert.deepEqual([link.reconnects, units[0].state, findings, lastError], [0, 'online', [], null]);
    });
  }

  it('fault 48: a unit that only sends garbage goes offline like a silent one, and its finding stays', async () => {
    const { sim, flow } = await start({ r: device.read(1), g: GATEWAY }, { timeoutMs: 60, retries: 0 });
    sim.fault({ tamper: () => [Buffer.alloc(20, 0xa5)] });
    const error = await until(async () => {
      const { error } = await flow.input('r');
      return error.code === 'UNIT_OFFLINE' && error;
    });
    assert.match(error.message, /no usable replies.*damaged/);
    assert.ok((await codes(flow)).includes('CRC_ERRORS'));
  });

  if (protocol !== 'w90-socket') {
    it('fault 49: a write that gets exception 04 may have been done', async () => {
      const { sim, flow } = await start({ w: device.write(1) });
      sim.script = (request) => ({ exception: device.isWrite(request) ? 4 : 0 });
      assert.equal((await flow.fails('w', { payload: true }, 'EXCEPTION')).cause.maybeDone, true);
    });
  }
}

module.exports = { busyHost, oddPeer, sharedLine };
