// The field faults that belong to one protocol, one node or Node-RED itself.
const assert = require('node:assert/strict');
const { freePort } = require('../../scripts/node-red');
const { bytes, rtu } = require('../support/frames');
const { stall } = require('../support/host');
const { deploy, simulate, useRig } = require('../support/rig');
const { sleep, until } = require('../support/wait');

const reader = (settings) => ['modbus', { table: 'holding', address: 0, quantity: 2, ...settings }];

describe('field faults of one protocol or node', () => {
  useRig();

  for (const transport of ['tcp', 'udp']) {
    it(`fault 7: over ${transport}, an old or unknown transaction id is ignored, and another unit's id is BAD_REPLY`, async () => {
      const sim = await simulate({ 1: 'modbus' }, { transport });
      const flow = await deploy(sim.connection, { r: reader() });
      const forged = (frame, change) => {
        const copy = Buffer.from(frame).fill(0xee, 9);
        change(copy);
        return copy;
      };
      await flow.ask('r');
      for (const shift of [-1, 5000]) {
        sim.next({
          tamper: (frame) => [forged(frame, (f) => f.writeUInt16BE((f.readUInt16BE(0) + shift) & 0xffff)), frame],
        });
        assert.deepEqual(await flow.payload('r'), [1000, 1001]);
      }
      sim.script = () => ({ tamper: (frame) => [forged(frame, (f) => (f[6] = 2))] });
      await flow.fails('r', {}, 'BAD_REPLY');
    });
  }

  it('fault 7: a fixed UDP port does not take a reply that was meant for the connection before a redeploy', async () => {
    const sim = await simulate({ 1: 'modbus' }, { transport: 'udp' });
    const connection = { ...sim.connection, localPort: await freePort(), timeoutMs: 200, retries: 0 };
    const flow = await deploy(connection, { r: reader() });
    let late;
    sim.next({ tamper: (frame) => ((late = frame), []) }, { tamper: (frame) => [late, frame] });
    await flow.fails('r', {}, 'TIMEOUT');
    await flow.redeploy(connection, { r: reader({ address: 7 }) });
    assert.deepEqual(await flow.payload('r'), [1007, 1008]);
  });

  it('fault 9: a reply whose CRC ends in 00 is read whole, also with its last byte late', async () => {
    const sim = await simulate({ 1: 'modbus' }, { protocol: 'modbus-rtu' });
    const flow = await deploy({ ...sim.connection, retries: 0 }, { r: reader({ quantity: 1 }) });
    const value = Array.from({ length: 65536 }, (_, i) => i).find(
      (v) => rtu(Buffer.of(1, 3, 2, v >> 8, v & 255))[6] === 0,
    );
    sim.device().set({ holding: [value] });
    sim.script = () => ({ tamper: (frame) => [frame.subarray(0, -1), frame.subarray(-1)] });
    assert.deepEqual([await flow.payload('r'), await flow.payload('r')], [[value], [value]]);
  });

  it('fault 10: data that looks like a frame is data', async () => {
    const sim = await simulate({ 1: 'modbus' }, { protocol: 'modbus-rtu' });
    const flow = await deploy({ ...sim.connection, retries: 0 }, { r: reader({ quantity: 6 }) });
    sim.script = () => ({ tamper: (frame) => [...frame].map((byte) => Buffer.of(byte)) });
    const exception = rtu('01 83 02');
    const passesEarly = rtu('01 03 0C 12 34').subarray(3);
    for (const data of [
      Buffer.alloc(12, bytes('01 83')),
      Buffer.concat([exception], 12),
      Buffer.concat([passesEarly], 12),
    ]) {
      const values = Array.from({ length: 6 }, (_, i) => data.readUInt16BE(2 * i));
      sim.device().set({ holding: values });
      assert.deepEqual(await flow.payload('r'), values);
    }
  });

  it('fault 6: a reply that comes late, after a redeploy, is not taken by the new connection', async () => {
    const sim = await simulate({ 1: 'modbus' }, { protocol: 'modbus-rtu' });
    const connection = { ...sim.connection, timeoutMs: 200, retries: 0 };
    const flow = await deploy(connection, { r: reader() });
    sim.next({ silent: true }, { delayMs: 150 });
    await flow.fails('r', {}, 'TIMEOUT');
    await flow.redeploy(connection, { r: reader({ address: 7 }) });
    const answer = flow.payload('r');
    await until(() => sim.connections === 2);
    await sleep(20);
    // As a serial server does, which passes on whatever comes from its line.
    sim.broadcast(rtu('01 03 04 03 E8 03 E9'));
    assert.deepEqual(await answer, [1007, 1008]);
  });

  it('fault 6: a late reply that lies unread while the process stalls is not taken for the next answer', async () => {
    const sim = await simulate({ 1: 'modbus' }, { protocol: 'modbus-rtu' });
    const flow = await deploy(
      { ...sim.connection, timeoutMs: 50, retries: 0 },
      { r: reader(), next: reader({ address: 7 }) },
    );
    sim.next({ silent: true });
    await flow.fails('r', {}, 'TIMEOUT');
    sim.broadcast(rtu('01 03 04 03 E8 03 E9'));
    stall(150);
    assert.deepEqual(await flow.payload('next'), [1007, 1008]);
  });

  it('fault 8: a second copy of a reply that lies unread while the process stalls is not the next answer', async () => {
    const sim = await simulate({ 1: 'modbus' }, { protocol: 'modbus-rtu' });
    const flow = await deploy(sim.connection, { r: reader(), next: reader({ address: 7 }) });
    await flow.ask('r');
    await flow.ask('r');
    sim.broadcast(rtu('01 03 04 03 E8 03 E9'));
    stall(20);
    assert.deepEqual(await flow.payload('next'), [1007, 1008]);
  });

  it('fault 4: the socket of an unanswered write is reset, so that the system cannot deliver the write later', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(
      { ...sim.connection, timeoutMs: 100 },
      { w: ['modbus', { action: 'write', address: 1 }] },
    );
    await flow.ask('w', { payload: 1 });
    const [socket] = sim.endpoints[0].endpoint.sockets;
    const ended = new Promise((resolve) => socket.once('error', resolve));
    sim.deafen();
    await flow.fails('w', { payload: 2 }, 'TIMEOUT', /may have been carried out/);
    assert.equal((await ended).code, 'ECONNRESET');
    assert.equal(await flow.payload('w', { payload: 3 }), 3);
  });

  it('fault 5: a write to a mute unit is still tried, and costs the others no reconnect', async () => {
    const sim = await simulate({ 1: 'modbus', 2: 'modbus' });
    const nodes = { r: reader(), w: ['modbus', { action: 'write', unit: 2, address: 1 }] };
    const flow = await deploy({ ...sim.connection, timeoutMs: 80 }, nodes);
    await flow.ask('r', { unit: 1 });
    sim.fault({ silent: true }, 2);
    await until(async () => (await flow.input('r', { unit: 2 })).error.code === 'UNIT_OFFLINE');
    await flow.fails('w', { payload: 5 }, 'TIMEOUT');
    await flow.ask('r', { unit: 1 });
    sim.fault({}, 2);
    assert.equal(await flow.payload('w', { payload: 6 }), 6);
    assert.deepEqual(await flow.payload('r', { unit: 2 }), [2000, 6]);
    assert.equal(sim.connections, 1);
  });

  it('fault 20: a thousand failed polls give one error and one line', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, { r: reader({ pollMs: 1 }) });
    sim.fault({ exception: 4 });
    await until(() => sim.seen.length > 1000);
    sim.fault({});
    await until(() => flow.logs().length > 0);
    assert.deepEqual([flow.errors.length, flow.logs().length], [1, 1]);
    assert.ok(Number(/\d+/.exec(flow.logs()[0].msg)) >= 1000);
  });

  it('fault 23: on TCP, units 0 and 255 are units like any other', async () => {
    const sim = await simulate({ 0: 'modbus', 1: 'modbus', 255: 'modbus' });
    const flow = await deploy(sim.connection, {
      zero: reader({ unit: 0 }),
      text: reader({ unit: '0' }),
      any: reader(),
    });
    assert.deepEqual(await flow.payload('zero', { unit: 1 }), [0, 1]);
    assert.deepEqual(await flow.payload('text'), [0, 1]);
    assert.deepEqual(await flow.payload('any', { unit: 0 }), [0, 1]);
    assert.deepEqual(await flow.payload('any', { unit: 255 }), [255000 & 0xffff, 255001 & 0xffff]);
  });

  for (const protocol of ['modbus-rtu', 'modbus-ascii']) {
    it(`fault 23: on ${protocol}, unit 0 is written without waiting for a reply, and never read`, async () => {
      const sim = await simulate({ 1: 'modbus', 2: 'modbus' }, { protocol });
      const flow = await deploy({ ...sim.connection, timeoutMs: 60_000 }, { n: reader({ quantity: 1 }) });
      await flow.fails('n', { unit: 0 }, 'BAD_INPUT', /broadcast/);
      assert.equal(await flow.payload('n', { unit: 0, action: 'write', payload: 77 }), 77);
      assert.deepEqual([await flow.payload('n', { unit: 1 }), await flow.payload('n', { unit: 2 })], [[77], [77]]);
      assert.equal(sim.seen.length, 3);
    });
  }

  it('fault 25: an int16 takes -10 and "12", and refuses 32768, 1.5 and NaN', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const flow = await deploy(sim.connection, {
      m: ['map', { fields: [{ name: 'v', table: 'holding', address: 2, type: 'int16' }] }],
      w: ['modbus', { action: 'write', map: 'm' }],
    });
    assert.deepEqual(await flow.payload('w', { payload: { v: -10 } }), { v: -10 });
    for (const v of [32768, 1.5, NaN]) await flow.fails('w', { payload: { v } }, 'BAD_INPUT', /^v must be/);
    assert.deepEqual(await flow.payload('w', { payload: { v: '12' } }), { v: 12 });
    assert.deepEqual(
      sim.seen.map(({ hex }) => hex),
      ['06 00 02 FF F6', '06 00 02 00 0C'],
    );
  });
});
