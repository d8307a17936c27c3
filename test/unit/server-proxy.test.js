// The proxy on a scripted bus, with a fake clock.
const assert = require('node:assert/strict');
const { Client } = require('../../dist/lib/bus/client');
const { ModbusDevice } = require('../../dist/lib/devices/modbus/driver');
const { Proxy } = require('../../dist/lib/server/proxy');
const { Master } = require('../../dist/lib/server/service');
const { benchTop } = require('../support/bench-top');
const { bytes, hexOf, rtu } = require('../support/frames');

const SILENT = 9;

/** A register reads as its address; writes are confirmed. */
function device(frame) {
  if (frame[0] === SILENT) return undefined;
  return frame[1] === 3 ? rtu(Buffer.of(frame[0], 3, 2, frame[2], frame[3])) : frame;
}

async function proxied(settings, { writable = true, answer = device } = {}) {
  const top = await benchTop({ protocol: 'modbus-rtu', timeoutMs: 100, ...settings }, answer);
  top.replyMs = 10;
  top.proxy = new Proxy(new Client(top.bus), writable);
  /** Resolves with the reply's PDU as text, or an exception's code as a number. */
  top.pass = async (pdu, unit = 1, master = new Master()) => {
    const answer = await top.proxy.answer(unit, bytes(pdu), master);
    return Buffer.isBuffer(answer) ? hexOf(answer) : answer?.code;
  };
  top.ask = (...request) => top.run(top.pass(...request));
  return top;
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const low = (number) => hexOf(Buffer.of(number));

describe('the proxy', () => {
  it('gives each master its own answers', async () => {
    const top = await proxied();
    const answers = await top.run(Promise.all(times(40, (i) => top.pass(`03 00${low(i)} 0001`, 1 + (i % 3)))));
    assert.deepEqual(
      answers,
      times(40, (i) => `03 02 00 ${low(i)}`),
    );
  });

  it("gives 0x0B for a silent unit, also once it is offline, and passes on a device's exception", async () => {
    const top = await proxied({}, { answer: (frame) => (frame[0] === 2 ? rtu('02 83 02') : undefined) });
    for (let i = 0; i < 4; i++) assert.equal(await top.ask('03 0000 0001', SILENT), 0x0b);
    assert.ok(top.bus.health.isOffline(SILENT));
    assert.equal(await top.ask('03 0000 0001', 2), 2);
  });

  it('gives 0x0A while the connection is down, and never sends that write', async () => {
    const top = await proxied();
    top.refuse = true;
    top.events.failed({ kind: 'refused', text: { key: 'link.refused', params: {} } });
    assert.equal(await top.ask('06 0000 0001'), 0x0a);
    top.refuse = false;
    await top.clock.pass(10_000);
    assert.deepEqual(top.sent, []);
  });

  for (const [kind, pdu] of [
    ['reads', '03 0001 0001'],
    ['writes', '06 0001 0001'],
  ]) {
    it(`lets a flood of ${kind} cost only its master`, async () => {
      const top = await proxied({ queueLimit: 20 });
      const flooder = new Master();
      const flood = Promise.all(times(200, () => top.pass(pdu, 1, flooder)));
      await top.clock.pass(30);
      const before = top.sent.length;
      const both = Promise.all([top.pass('03 0002 0001'), new ModbusDevice(top.client, 1).one('holding', 3)]);
      assert.deepEqual(await top.run(both), ['03 02 00 02', 3]);
      assert.ok(top.sent.length - before <= 4, `${top.sent.length - before} exchanges`);
      assert.equal((await top.run(flood)).filter((answer) => answer === 6).length, 179);
    });
  }

  it('serves other units while a silent one is held back', async () => {
    const top = await proxied({ retries: 0 });
    const silent = Promise.all(times(3, () => top.pass('03 0000 0001', SILENT)));
    await top.clock.pass(120);
    const askedAt = top.clock.now();
    assert.equal(await top.ask('03 0005 0001'), '03 02 00 05');
    assert.ok(top.clock.now() - askedAt < 30);
    await top.run(silent);
  });

  it('sends a write once although its reply is lost, and never after it has expired', async () => {
    const top = await proxied({ retries: 3, expireMs: 50 });
    const master = new Master();
    const answers = await top.run(Promise.all([SILENT, 1].map((unit) => top.pass('06 0000 0001', unit, master))));
    assert.deepEqual([answers, top.sent.length], [[0x0b, 6], 1]);
  });

  for (const [what, leave] of [
    ['its master has gone', (_top, master) => master.leave()],
    ['it is closed', (top) => top.proxy.close()],
  ]) {
    it(`sends no write after ${what}, wherever that waits`, async () => {
      for (const waitMs of [0, 20]) {
        const top = await proxied({ retries: 0 });
        const master = new Master();
        const busy = new ModbusDevice(top.client, SILENT).one('holding', 0).catch(() => {});
        const writes = times(3, () => top.pass('06 0000 0001', 1, master));
        if (waitMs) await top.clock.pass(waitMs);
        leave(top, master);
        await top.run(Promise.all([busy, ...writes]));
        await top.clock.pass(1000);
        assert.equal(top.sent.length, 1);
        assert.equal(master.onGone.size, 0);
      }
    });
  }

  it('passes only plain reads while it is read-only', async () => {
    const top = await proxied({}, { writable: false, answer: (frame) => rtu(Buffer.of(1, frame[1] | 0x80, 4)) });
    const clears = ['02 2140', '02 2144', '02 2200', '02 2204', '02 2140 0001', '02 2203 0001'];
    const others = [
      '05 0000 FF00',
      '06 0000 0001',
      '17 0000 0001 0000 0001 02 0001',
      '08 0001 0000',
      '41 0000',
      '42 0030 0002',
      '2B 0D 00',
      '03 0000',
      '64',
    ];
    for (const pdu of [...clears, ...others]) assert.equal(await top.ask(pdu), 1, pdu);
    assert.equal(await top.ask('03 0000 0000'), 3);
    assert.deepEqual(top.sent, []);
    for (const pdu of ['01 0000 0001', '02 2040', '04 4640', '11', '2B 0E 01 00'])
      assert.equal(await top.ask(pdu), 4, pdu);
  });

  it("carries the SI-W509's frames, and sends a clearing read only once", async () => {
    const replies = {
      '01 05 10 00 00 01 08 CA': bytes('01 05 01 01 D1 89'),
      [hexOf(rtu('01 02 2040'))]: rtu('01 02 04 00000102'),
    };
    const top = await proxied({ retries: 3 }, { answer: (frame) => replies[hexOf(frame)] });
    assert.equal(await top.ask('05 1000 0001'), '05 01 01');
    assert.equal(await top.ask('02 2040'), '02 04 00 00 01 02');
    assert.deepEqual([await top.ask('02 2140'), top.sent.length], [0x0b, 3]);
  });

  it('passes on a broadcast write, and has nothing to say to it', async () => {
    const top = await proxied({}, { answer: () => undefined });
    assert.deepEqual([await top.ask('06 0000 0001', 0), await top.ask('03 0000 0001', 0)], [undefined, 0x0a]);
    assert.equal(top.sent.length, 1);
  });
});
