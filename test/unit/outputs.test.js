const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Client } = require('../../dist/lib/bus/client');
const { Iwsn } = require('../../dist/lib/devices/iwsn/driver');
const { ModbusDevice } = require('../../dist/lib/devices/modbus/driver');
const { SiW509 } = require('../../dist/lib/devices/si-w509/driver');
const { W90 } = require('../../dist/lib/devices/w90/driver');
const { coilOutput } = require('../../dist/lib/outputs/coil');
const { MODELS } = require('../../dist/simulator/devices/models');
const { bytes } = require('../support/frames');
const { outputBench } = require('../support/output-bench');

const HOUR = 3_600_000;
const OFF = { state: false, overtaken: false };
const coil =
  (address, unit = 1) =>
  () =>
    coilOutput(unit, address, false);
const w90 = { model: 'W90', output: (client) => new W90(client, 1).output(2), isOn: (d) => (d.state.outputs & 4) > 0 };
const KINDS = {
  'an SI-W509': {
    model: 'SI-W509',
    protocol: 'modbus-rtu',
    output: (client) => new SiW509(client, 1).relay(2),
    isOn: (device) => device.relays[2] === 1,
  },
  'a W90 on Modbus': { ...w90, protocol: 'modbus-tcp' },
  'a W90 on its socket protocol': { ...w90, protocol: 'w90-socket' },
  'an iWSN-200R': {
    model: 'iWSN-200R',
    protocol: 'modbus-rtu',
    output: (client) => new Iwsn(client, 1).relay(0),
    isOn: (device) => device.relay === 1,
  },
  'a coil': { model: 'modbus', protocol: 'modbus-tcp', output: coil(2), isOn: (d) => d.get('coil', 2) === 1 },
};

async function start({ model, protocol, output, isOn } = KINDS['a coil'], settings = {}) {
  const devices = [1, 2].map((unit) => MODELS[model](unit, []));
  const bench = await outputBench(devices, { protocol, ...settings });
  const isWrite = ({ pdu }) => (protocol === 'w90-socket' ? [2] : [5, 6, 15, 16]).includes(pdu[0]);
  return Object.assign(bench, {
    devices,
    isWrite,
    isOn: () => isOn(devices[0]),
    add: (id, watch, bus) => bench.node(id, output, watch, bus),
    writes: () => bench.wire.filter(isWrite),
    /** Faults for the next writes, one each. */
    next: (...faults) => (bench.fault = (request) => (isWrite(request) ? faults.shift() : undefined)),
    /** The node closes and then its connection, as in a full deploy. */
    stopAll: (node) => bench.run(node.stop().then(() => bench.bus.close())),
  });
}

/** A pulse of a second that is under way. */
async function pulsing(kind, settings) {
  const b = await start(kind, settings);
  const node = b.add('n');
  const end = node.pulse(1000);
  await b.pass(300);
  assert.ok(b.isOn());
  return { b, node, end };
}

describe('pulses and safe states', () => {
  for (const [name, kind] of Object.entries(KINDS)) {
    describe(`on ${name}`, () => {
      it('a pulse is two writes, and ends when off is confirmed', async () => {
        const { b, end } = await pulsing(kind);
        assert.deepEqual([await b.run(end), b.isOn()], [OFF, false]);
        await b.pass(HOUR);
        const [on, off, ...more] = b.writes();
        assert.ok(off.at - on.at >= 1000 && off.at - on.at < 1150, `${off.at - on.at} ms`);
        assert.deepEqual(more, []);
      });

      it('off is repeated until it is confirmed, and is overdue meanwhile', async () => {
        const { b, node, end } = await pulsing(kind);
        b.next(...new Array(8).fill('lose request'));
        assert.deepEqual([await b.run(end), b.isOn()], [OFF, false]);
        assert.deepEqual(node.events, ['error outputs.overdue', 'ok']);
      });

      it('a pulse ends although no reply came to the write that switched on', async () => {
        const b = await start(kind);
        b.fault = (request) => (b.isOn() || b.isWrite(request) ? 'lose reply' : undefined);
        const error = await b.run(b.add('n').pulse(1000));
        assert.deepEqual([error.code, error.cause.maybeDone], ['TIMEOUT', true]);
        b.next();
        await b.pass(5000);
        assert.equal(b.isOn(), false);
      });

      it('a newer command of another node takes over', async () => {
        const { b, end } = await pulsing(kind);
        await b.run(b.add('other').set(true));
        await b.pass(HOUR);
        assert.deepEqual([await end, b.isOn()], [{ state: true, overtaken: true }, true]);
      });

      it('a newer off that is lost on the way does not leave the output on', async () => {
        const { b } = await pulsing(kind);
        b.next('lose request');
        await b.run(b.add('other').set(false));
        await b.pass(5000);
        assert.equal(b.isOn(), false);
      });

      it('a stop ends a pulse at once', async () => {
        const { b, node, end } = await pulsing(kind);
        await b.stopAll(node);
        assert.deepEqual([await end, b.isOn(), b.sockets.size], [OFF, false, 0]);
        assert.ok(b.clock.now() < 600);
      });

      it('a pulse ends after an outage in which its node and connection were deleted', async () => {
        const { b, node, end } = await pulsing(kind);
        b.outage(true);
        await b.stopAll(node);
        assert.equal((await end).code, 'CLOSED');
        await b.pass(HOUR / 6);
        b.outage(false);
        await b.pass(5000);
        assert.deepEqual([b.isOn(), b.sockets.size, b.clock.timers.countTimers()], [false, 0, 0]);
      });

      it('the safe state is written at the start, when the hold time runs out, and at the stop', async () => {
        const b = await start(kind);
        await b.run(b.add('other').set(true));
        const node = b.add('n', { safeState: false, holdMs: 1000 });
        const after = async (ms) => (await b.pass(ms), b.isOn());
        assert.equal(await after(300), false);
        for (let beat = 0; beat < 3; beat++) {
          node.set(true);
          assert.equal(await after(900), true);
        }
        assert.equal(await after(300), false);
        await b.run(node.set(true));
        await b.stopAll(node);
        assert.equal(b.isOn(), false);
      });
    });
  }

  it('a second pulse starts the time anew, and both end together', async () => {
    const { b, end } = await pulsing();
    const second = b.add('other').pulse(1000);
    await b.pass(950);
    assert.ok(b.isOn());
    assert.deepEqual(await b.run(Promise.all([end, second])), [OFF, OFF]);
    assert.equal(b.writes().length, 3);
  });

  it('a pulse that was not sent, or was refused, owes nothing', async () => {
    const b = await start();
    const node = b.add('n');
    b.next(2);
    assert.equal((await b.run(node.pulse(100))).code, 'EXCEPTION');
    b.outage(true);
    assert.equal((await b.run(node.pulse(100))).cause.sent, false);
    b.outage(false);
    await b.pass(HOUR);
    assert.equal(b.writes().length, 1);
  });

  it('a newer command that fails unsent, or is refused, leaves the end of the pulse owed', async () => {
    const { b, end } = await pulsing();
    const other = b.add('other');
    b.next(2);
    assert.equal((await b.run(other.set(true))).code, 'EXCEPTION');
    b.outage(true);
    assert.equal((await b.run(other.set(true))).cause.sent, false);
    await b.pass(5000);
    b.outage(false);
    assert.deepEqual([await b.run(end), b.isOn()], [OFF, false]);
  });

  it('a newer command that is queued, or on the wire, when the pulse ends is not undone', async () => {
    for (const secondConnection of [false, true]) {
      const { b } = await pulsing();
      const other = b.add('other', undefined, secondConnection ? b.connect() : b.bus);
      await b.pass(660);
      b.next(...(secondConnection ? [] : ['lose reply']), 'lose reply');
      if (!secondConnection) b.node('third', coil(7)).set(true);
      other.set(true);
      await b.pass(HOUR);
      assert.ok(b.isOn());
    }
  });

  const otherWrites = {
    'function 15': ['a coil', '0F 0000 000A 02 04 00', true],
    'function 15 to other coils': ['a coil', '0F 0003 0008 01 FF', false],
    "a W90's mask register": ['a W90 on Modbus', '06 0000 0004', true],
    "a W90's mask register with function 16": ['a W90 on Modbus', '10 0000 0001 02 0004', true],
    "a Modbus node's write to a W90's coil": ['a W90 on Modbus', '05 0002 FF00', true],
  };
  for (const [name, [kind, hex, takesOver]] of Object.entries(otherWrites)) {
    it(`${name} ${takesOver ? 'takes over' : 'does not take over'}`, async () => {
      const { b } = await pulsing(KINDS[kind]);
      await b.run(new ModbusDevice(new Client(b.bus), 1).request(bytes(hex)));
      await b.pass(5000);
      assert.equal(b.isOn(), takesOver);
    });
  }

  it("a broadcast takes over, and another unit's coil does not", async () => {
    const { b, end } = await pulsing({ ...KINDS['a coil'], protocol: 'modbus-rtu' });
    await b.run(b.node('other', coil(2, 2)).set(true));
    assert.deepEqual(await b.run(end), OFF);
    const again = b.add('n').pulse(1000);
    b.node('all', coil(2, 0)).set(true);
    assert.equal((await b.run(again)).overtaken, true);
    assert.equal((await b.node('all', coil(2, 0)).pulse(1000)).code, 'BAD_INPUT');
  });

  it('a pulse ends while the queue stays full', async () => {
    const { b, end } = await pulsing(undefined, { queueLimit: 5 });
    const flood = b.node('flood', coil(7));
    const codes = new Set();
    b.fault = ({ pdu }) => (pdu[2] === 7 ? 'lose reply' : undefined);
    const timer = b.clock.timers.setInterval(() => flood.set(true).then(({ code }) => codes.add(code)), 5);
    assert.deepEqual(await b.run(end), OFF);
    b.clock.timers.clearInterval(timer);
    assert.ok(codes.has('QUEUE_FULL') && b.clock.now() < 2000);
  });

  it('a stop ends a pulse whose first write is still on the wire', async () => {
    const b = await start(KINDS['an SI-W509'], { timeoutMs: 1000, expireMs: 3000 });
    const node = b.add('n');
    b.next('lose reply');
    const end = node.pulse(HOUR);
    await b.pass(10);
    await b.stopAll(node);
    assert.deepEqual([(await end).code, b.isOn()], ['CLOSED', false]);
  });

  it('an older command of another node does not overtake the safe state', async () => {
    const b = await start();
    const [node, other] = [b.add('n', { safeState: false }), b.add('other')];
    await b.pass(200);
    for (let i = 0; i < 3; i++) other.set(true);
    await b.run(node.stop());
    await b.pass(1000);
    assert.equal(b.isOn(), false);
  });

  it('what is owed passes to the new connection and the new node, and a command there overtakes it', async () => {
    const { b, node } = await pulsing();
    b.fault = () => 'lose request';
    await b.stopAll(node);
    b.connect({ timeoutMs: 50 });
    const next = b.add('n');
    await b.pass(5000);
    assert.deepEqual([next.events, b.sockets.size], [['error outputs.overdue'], 1]);
    b.next();
    b.fault = ({ pdu }) => (pdu[3] === 0 ? 'lose request' : undefined);
    await b.run(next.set(true));
    b.next();
    await b.pass(HOUR);
    assert.deepEqual([b.isOn(), next.events.at(-1)], [true, 'ok']);
  });

  it('a hold time shorter than the pulse ends it, and a safe state of on is kept at a stop', async () => {
    const b = await start();
    const node = b.add('n', { safeState: false, holdMs: 200 });
    assert.deepEqual(await b.run(node.pulse(HOUR)), OFF);
    await b.run(node.stop());
    const fan = b.add('fan', { safeState: true });
    const end = fan.pulse(HOUR);
    await b.pass(100);
    await b.run(fan.stop());
    assert.deepEqual([await end, b.isOn()], [{ state: true, overtaken: true }, true]);
  });

  it('the safe states of a dead unit leave most of the line to the others, also at a stop', async () => {
    const b = await start(undefined, { timeoutMs: 1000, expireMs: 3000 });
    const dead = Array.from({ length: 40 }, (_, n) => b.node(`dead${n}`, coil(n, 9), { safeState: false }));
    const live = b.add('n', { safeState: false });
    await b.pass(100_000);
    assert.ok(b.wire.filter(({ unit }) => unit === 9).length < 35);
    await b.run(live.set(true));
    await b.run(Promise.all([...dead, live].map((node) => node.stop())));
    assert.equal(b.isOn(), false);
  });

  describe('a write that is left after a deploy is given up', () => {
    const lastWriteAt = async (unit, successor) => {
      const b = await start(undefined, { timeoutMs: 10_000 });
      const node = b.node('n', coil(2, unit), { safeState: false });
      await b.pass(200);
      b.fault = (request) => (request.unit === unit ? 'lose request' : undefined);
      await b.run(node.stop());
      const { events } = successor ? b.node('n', coil(2, successor), {}) : node;
      await b.pass(25 * HOUR);
      return [Math.round(b.writes().at(-1).at / 600_000 - 0.25) / 6, events.includes('warn outputs.givenUp')];
    };
    it('within minutes if its unit never answered', async () => assert.deepEqual(await lastWriteAt(9), [0, true]));
    it('within minutes if its node now has another unit', async () =>
      assert.deepEqual(await lastWriteAt(1, 2), [0, true]));
    it('after a day if its node is gone', async () => assert.deepEqual(await lastWriteAt(1), [24, true]));
    it('never while its node runs on', async () => assert.deepEqual(await lastWriteAt(1, 1), [25, false]));
  });

  it('whatever happens, the output ends as the last command that left asked, and every pulse ends', async () => {
    const step = fc.record({
      do: fc.constantFrom('pulse', 'pulse', 'on', 'off', 'outage', 'restart node', 'deploy'),
      fault: fc.constantFrom(undefined, undefined, 'lose request', 'lose reply', 6),
      waitMs: fc.constantFrom(0, 1, 50, 199, 203, 700),
    });
    const kinds = fc.constantFrom(KINDS['an SI-W509'], KINDS['a coil']);
    const property = fc.asyncProperty(kinds, fc.array(step, { maxLength: 12 }), async (kind, steps) => {
      const b = await start(kind);
      let [node, other] = [b.add('n'), b.add('other')];
      const commands = [];
      const give = (what, end) => commands.push(end.then((result) => ({ what, result })));
      for (const { do: what, fault, waitMs } of steps) {
        b.next(fault);
        if (what === 'pulse') give(what, node.pulse(200));
        else if (what === 'outage') b.outage(b.reachable);
        else if (what === 'on' || what === 'off') give(what, other.set(what === 'on'));
        else {
          const all = what === 'deploy';
          await b.run(Promise.all([node.stop(), all && other.stop()]));
          if (all) await b.run(b.bus.close());
          if (all) other = b.add('other', undefined, b.connect());
          node = b.add('n');
        }
        await b.pass(waitMs);
      }
      b.next();
      b.outage(false);
      await b.pass(20_000);
      const left = (await Promise.all(commands)).filter(({ result }) => !result?.cause || result.cause.maybeDone);
      const last = left.at(-1);
      if (last?.what === 'on' && !last.result) assert.ok(b.isOn(), 'a confirmed on was undone');
      const lastOn = left.findLast(({ what, result }) => what !== 'off' || !result);
      if (lastOn?.what !== 'on') assert.ok(!b.isOn(), 'left on');
      const lastWrite = b.writes().findLast(({ fault, pdu }) => fault !== 6 || pdu.readUInt16BE(3) !== 0);
      if (last?.what === 'on') assert.notEqual(lastWrite.pdu.readUInt16BE(3), 0);
    });
    await fc.assert(property, { seed: 12, numRuns: 150 });
  });
});
