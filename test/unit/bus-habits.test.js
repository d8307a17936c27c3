// What the bus learns of a line, and how long that takes, on a fake clock.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const fc = require('fast-check');
const { ModbusDevice } = require('../../dist/lib/devices/modbus/driver');
const { findingsOf } = require('../../dist/lib/diagnostics/findings');
const { orException } = require('../../dist/lib/framing/framer');
const { RtuFramer } = require('../../dist/lib/framing/rtu');
const { portIo } = require('../../dist/lib/link/serial-io');
const { DROPPED, STUCK } = require('../../dist/lib/link/transport');
const { Generic } = require('../../dist/simulator/devices/generic');
const { benchTop, fakeClock } = require('../support/bench-top');
const { bytes, rtu } = require('../support/frames');
const { fillThreadPool } = require('../support/host');
const { until } = require('../support/wait');

const replyTo = (frame) => rtu(Buffer.of(frame[0], ...new Generic(frame[0]).answer(frame.subarray(1, -2))));

async function start(settings) {
  const top = await benchTop({ transport: 'serial', protocol: 'modbus-rtu', ...settings }, replyTo, { fresh: true });
  const device = (unit) => new ModbusDevice(top.client, unit);
  top.device = device;
  top.read = (address, unit = 1) => top.run(device(unit).one('holding', address));
  top.write = (unit = 1) => top.run(top.client.command(unit, (via) => device(unit).write('holding', 5, [9], via)));
  top.findings = () => findingsOf(top.bus, { windowMs: 60_000 }).map(({ code }) => code);
  return top;
}

describe('a damaged reply', () => {
  it('fault 54: with one in fifty, the line keeps 90% of its rate', async () => {
    const timeFor = async (damageEvery) => {
      const top = await start();
      top.replyMs = 10;
      top.answer = (frame) =>
        replyTo(frame).map((byte, i) => (i === 4 && top.sent.length % damageEvery === 0 ? byte ^ 8 : byte));
      const reads = async () => {
        for (let i = 0; i < 300; i++) assert.equal(await top.device(1).one('holding', i), 1000 + i);
      };
      await top.run(reads());
      return top.clock.now();
    };
    assert.ok((await timeFor(Infinity)) / (await timeFor(50)) >= 0.9);
  });

  const query = { unit: 1, pdu: bytes('03 0000 0003'), replies: orException(3, { starts: [3, 6], length: 8 }) };
  const isTakenForReply = (frame) => {
    const framer = new RtuFramer();
    framer.begin(query);
    return framer.push(frame, []).some(({ heard }) => heard?.kind === 'damaged');
  };

  it('is recognised whichever bit or byte is wrong', () => {
    const frame = rtu('01 03 06 03 E8 03 E9 03 EA');
    for (const at of frame.keys()) {
      for (let bits = 1; bits <= 255; bits++) {
        assert.ok(isTakenForReply(frame.map((byte, i) => (i === at ? byte ^ bits : byte))), `${at} ${bits}`);
      }
    }
  });

  it("is not noise, another unit's reply, or a part of the reply", () => {
    const noise = fc.uint8Array({ maxLength: 14, size: 'max' });
    fc.assert(
      fc.property(noise, (array) => !isTakenForReply(Buffer.from(array))),
      { seed: 54, numRuns: 5000 },
    );
    assert.ok(!isTakenForReply(rtu('02 03 06 03 E8 03 E9 03 EA')));
    assert.ok(!isTakenForReply(rtu('01 03 06 03 E8 03 E9 03 EA').subarray(0, -1)));
  });

  it('takes a unit that has worked offline only after twice as many as a silent one', async () => {
    const top = await start({ retries: 0 });
    await top.read(1);
    top.answer = (frame) => replyTo(frame).fill(0xff, 3, 4);
    for (let i = 0; i < 6; i++) await assert.rejects(top.read(1), { code: 'BAD_REPLY' });
    await assert.rejects(top.read(1), { code: 'UNIT_OFFLINE' });
    await top.clock.pass(300_000);
    assert.deepEqual(top.findings(), ['CRC_ERRORS']);
  });
});

describe('a bad RTU line', () => {
  it('fault 5: retries a unit after 2.5 timeouts, however busy the other units keep it', async () => {
    const top = await start({ timeoutMs: 100 });
    top.answer = (frame) => top.sent.length > 1 && replyTo(frame);
    const retried = top.device(2).one('holding', 0);
    const keepBusy = async () => {
      while (top.clock.now() < 1000) await top.device(1).one('holding', 0);
    };
    await top.run(keepBusy());
    assert.equal(await top.run(retried), 2000);
    assert.ok(top.sent.findLast(({ frame }) => frame[0] === 2).at < 300);
  });

  it('fault 6: gives no wrong value, with any mix of replies that are late, damaged, lost or echoed', async () => {
    const fate = fc.record({
      delayMs: fc.constantFrom(1, 1, 99, 101, 105, 150, 200),
      damagedAt: fc.option(fc.nat(6), { freq: 2 }),
      lost: fc.constantFrom(false, false, false, true),
    });
    const property = fc.asyncProperty(fc.array(fate, { minLength: 20 }), fc.boolean(), async (fates, echoes) => {
      const top = await start({ timeoutMs: 100, keepAliveS: 0 });
      top.answer = (frame) => {
        const { delayMs = 1, damagedAt, lost } = fates[top.sent.length] ?? {};
        const reply = replyTo(frame).map((byte, i) => (i === damagedAt ? byte ^ 2 : byte));
        if (!lost) top.clock.after(delayMs + 1, () => top.events.data(reply));
        return echoes && frame;
      };
      const reads = Array.from({ length: 12 }, async (_, address) => {
        const unit = 1 + (address % 3);
        const value = await top
          .device(unit)
          .one('holding', address)
          .catch(() => undefined);
        assert.ok(value === undefined || value === 1000 * unit + address);
      });
      await top.clock.pass(10_000);
      await Promise.all(reads);
    });
    await fc.assert(property, { seed: 6, numRuns: 200 });
  });
});

describe('an echo', () => {
  const echoing = (frame) => (frame[0] === 1 ? Buffer.concat([frame, replyTo(frame)]) : frame);

  it('fault 31: can confirm a write only until a unit has answered or a read has been sent', async () => {
    // The request for address 0x0200 starts with the same bytes as its reply.
    const readNobody = (address) => (top) => top.read(address, 9).catch(() => {});
    for (const teach of [(top) => top.write(1), readNobody(0), readNobody(0x0200)]) {
      const top = await start();
      top.answer = echoing;
      await top.write(9);
      await teach(top);
      await assert.rejects(top.write(9), { code: 'TIMEOUT' });
    }
  });

  it('is waited for once for each unit, and not at all after a read', async () => {
    const top = await start();
    const takesLong = async (work) => {
      const from = top.clock.now();
      await work();
      return top.clock.now() - from > 50;
    };
    const steps = [() => top.write(1), () => top.write(1), () => top.write(2), () => top.read(0), () => top.write(3)];
    for (const [i, step] of steps.entries()) assert.equal(await takesLong(step), i === 0 || i === 2);
  });

  it('is not taken for the reply to a read, even one that it fits', async () => {
    const top = await start({ retries: 0 });
    top.answer = echoing;
    await assert.rejects(top.run(top.device(9).read('coil', 0x0300, 24)), { code: 'TIMEOUT' });
  });

  it('is not found in data, is remembered through a damaged one, and is forgotten once it has gone', async () => {
    const top = await start();
    top.answer = (frame) => rtu(Buffer.of(1, 3, 8, ...frame));
    await top.run(top.device(1).read('holding', 0, 4));
    assert.deepEqual(top.findings(), []);
    top.answer = echoing;
    await top.read(1);
    top.answer = (frame) => echoing(frame).fill(0x55, 2, 3);
    for (let i = 0; i < 5; i++) await top.read(1);
    assert.deepEqual(top.findings(), ['ECHO']);
    top.answer = replyTo;
    for (let i = 0; i < 3; i++) await top.read(1);
    await top.write();
    assert.deepEqual(top.findings(), []);
  });
});

describe('a peer', () => {
  it('fault 32: whose replies are only very late is no second master', async () => {
    const top = await start({ retries: 0, timeoutMs: 50 });
    for (let round = 0; round < 5; round++) {
      top.replyMs = 300;
      await assert.rejects(top.read(round), { code: 'TIMEOUT' });
      top.replyMs = 1;
      await top.run(top.device(1).read('holding', 0, 2));
      await top.clock.pass(400);
    }
    assert.deepEqual(top.findings(), ['TIMEOUT_SHORT']);
  });

  it('fault 34: that hangs up long after its one reply costs one write, and no more', async () => {
    const top = await start({ transport: 'tcp' });
    let answered = 0;
    top.answer = (frame) => {
      if (answered === top.attempts.length) return undefined;
      answered = top.attempts.length;
      top.clock.after(300, () => top.events.failed(DROPPED));
      return replyTo(frame);
    };
    await top.read(0);
    await assert.rejects(top.write(), { code: 'NOT_CONNECTED' });
    for (let i = 0; i < 5; i++) await top.write();
  });

  it('fault 47: that always hangs up after 150 ms is dialled ever more rarely, and its finding stays', async () => {
    const top = await start({ transport: 'tcp' });
    const hangUpSoon = () => top.clock.after(150, () => top.events.failed(DROPPED));
    top.bus.linkListeners.add(({ is }) => is === 'open' && hangUpSoon());
    hangUpSoon();
    await top.clock.pass(5000);
    assert.ok(top.attempts.length <= 8, String(top.attempts));
    for (let i = 0; i < 200; i++) {
      await top.clock.pass(50);
      assert.deepEqual(top.findings(), ['CONNECTION_DROPPED']);
    }
  });

  it('that hangs up on an unanswered write has the socket reset, so that the write is not sent again', async () => {
    const top = await start({ transport: 'tcp' });
    top.answer = () => void top.clock.after(5, () => top.events.failed(DROPPED));
    await assert.rejects(top.write(), { code: 'NOT_CONNECTED' });
    assert.deepEqual(top.closes, [true]);
  });

  it("whose reply belongs to another write does not put the next writes' replies out of step", async () => {
    const top = await start();
    await top.read(0);
    top.replyMs = 50;
    top.clock.after(20, () => top.events.data(rtu('01 06 00 77 00 01')));
    await assert.rejects(top.write(), { code: 'BAD_REPLY' });
    top.answer = () => undefined;
    await assert.rejects(top.write(), { code: 'TIMEOUT' });
  });

  it('that is only written to is found dead amid the traffic of others', async () => {
    const top = await start();
    top.device(2).offerKeepAlive('holding', 0);
    const pollFor = async (seconds) => {
      for (let i = 0; i < seconds / 10; i++) await top.read(0).then(() => top.clock.pass(10_000));
    };
    await pollFor(70);
    assert.equal(top.bus.health.stateOf(2), 'online');
    top.answer = (frame) => frame[0] === 1 && replyTo(frame);
    await pollFor(80);
    assert.equal(top.bus.health.stateOf(2), 'offline');
  });

  it('that is only written to gets its keep-alive although the socket is reopened all the time', async () => {
    const top = await start({ transport: 'tcp', keepAliveS: 2 });
    top.answer = (frame) => (top.clock.after(5, () => top.events.failed(DROPPED)), replyTo(frame));
    top.device(2).offerKeepAlive('holding', 0);
    for (let i = 0; i < 10; i++) await top.read(0).then(() => top.clock.pass(500));
    assert.equal(top.bus.health.stateOf(2), 'online');
  });

  it('that is only written to stays offline until it answers, however long ago the last write was', async () => {
    const top = await start();
    const states = [];
    top.bus.health.listeners.add((unit) => states.push(top.bus.health.stateOf(unit)));
    top.device(1).offerKeepAlive('holding', 0);
    await top.clock.pass(3_600_000);
    top.answer = () => undefined;
    await top.clock.pass(3_600_000);
    top.answer = replyTo;
    await top.clock.pass(30_000);
    assert.deepEqual(states, ['online', 'offline', 'online']);
  });

  it('fault 21: gets its gap even when each request has a new socket', async () => {
    const top = await start({ transport: 'tcp', closeAfterMs: 0, gapMs: 200 });
    await top.read(0);
    await top.read(1);
    assert.equal(top.attempts.length, 2);
    assert.ok(top.sent[1].at - top.sent[0].at >= 200);
  });
});

describe('a port that does not send', () => {
  for (const transport of ['serial', 'tcp', 'udp']) {
    it(`fault 29: on ${transport} is flushed and reopened, and gives PORT_STUCK until it has worked a while`, async () => {
      const top = await start({ transport });
      top.answer = () => void top.clock.after(0, () => top.events.failed(STUCK));
      await assert.rejects(top.write(), { code: 'NOT_CONNECTED', message: /does not send/ });
      top.answer = replyTo;
      assert.deepEqual([top.closes, top.findings()], [[true], ['PORT_STUCK']]);
      for (let i = 0; i < 10; i++) await top.read(0);
      assert.deepEqual(top.findings(), []);
    });
  }

  // A pseudo-terminal has no output buffer, so these use a stand-in for a real driver.
  function writeTo(port) {
    const clock = fakeClock();
    const seen = { clock, stuck: false };
    portIo(port, { data() {}, stuck: () => (seen.stuck = true) }, clock).write(bytes('01 05'), 1);
    return seen;
  }
  const never = () => new Promise(() => {});
  const fd = fs.openSync(os.devNull, 'w');
  after(() => fs.closeSync(fd));

  it('fault 29: is noticed on Unix when the driver takes the bytes and keeps them', async () => {
    const seen = writeTo({ fd, poller: { once() {} }, drain: never });
    await until(() => seen.clock.pass(50).then(() => seen.stuck));
  });

  it('fault 29: is noticed on Unix although noise comes in', async () => {
    const zeros = fs.openSync('/dev/zero', 'r+');
    let readable;
    const seen = writeTo({ fd: zeros, poller: { once: (_, listener) => (readable = listener) }, drain: never });
    readable(null);
    await until(() => seen.clock.pass(50).then(() => seen.stuck)).finally(() => fs.closeSync(zeros));
  });

  it('fault 29: leaves workers free for flushing, however many ports are stuck', async () => {
    const stuckAtDrain = [];
    const drain = () => (stuckAtDrain.push(ports.filter(({ stuck }) => stuck).length), never());
    const ports = Array.from({ length: 4 }, () => writeTo({ fd, poller: { once() {} }, drain }));
    await until(async () => {
      await Promise.all(ports.map(({ clock }) => clock.pass(50)));
      return ports.every(({ stuck }) => stuck);
    });
    assert.deepEqual(stuckAtDrain, [0, 1, 2, 3]);
  });

  it('is not blamed for a full thread pool', async () => {
    const free = fillThreadPool();
    const seen = writeTo({ fd, poller: { once() {} }, drain: () => fs.promises.stat(os.devNull) });
    await seen.clock.pass(10_000).finally(free);
    assert.equal(seen.stuck, false);
  });

  it('fault 29: is noticed on Windows when a write does not end', async () => {
    const [stuck, working] = [never, async () => {}].map((write) => writeTo({ read: never, write }));
    await Promise.all([stuck, working].map(({ clock }) => clock.pass(300)));
    assert.deepEqual([stuck.stuck, working.stuck], [true, false]);
  });
});
