// Totals on a host that is not ideal: its clock steps, and its storage is slow, fails or never answers.
const assert = require('node:assert/strict');
const { counterValue } = require('../../dist/lib/devices/si-w509/driver');
const { Totals } = require('../../dist/lib/totals/totals');
const { fakeClock } = require('../support/bench-top');

const TOP = 2 ** 32;
const TODAY = Date.UTC(2026, 0, 1);
const never = () => new Promise(() => {});

function host() {
  const clock = fakeClock();
  const it = { clock, wallOffset: TODAY, warnings: [] };
  clock.wall = () => clock.now() + it.wallOffset;
  it.user = { readerId: 'n', warn: ({ key }) => it.warnings.push(key) };
  it.load = async () => it.stored;
  it.save = it.goodSave = async (value) => void (it.stored = JSON.parse(JSON.stringify(value)));
  /** As after a restart of Node-RED. */
  it.start = async () => {
    it.totals = new Totals({ key: 'k', load: () => it.load(), save: (value) => it.save(value) }, clock);
    await it.join();
  };
  it.join = async () => {
    it.totals.join(it.user);
    it.totals.load().catch(() => {});
    await clock.pass(0);
  };
  it.read = async (raw, afterMs = 1000) => {
    await clock.pass(afterMs);
    it.totals.read(0, raw);
    const pulses = it.totals.report(it.user, 0);
    await clock.pass(0);
    return pulses;
  };
  return it;
}

describe("a counter's byte order", () => {
  it('can be any of the four', () => {
    const received = { ABCD: 0xf1020304, CDAB: 0x0304f102, BADC: 0x02f10403, DCBA: 0x040302f1 };
    for (const [order, value] of Object.entries(received)) assert.equal(counterValue(value, order), 0xf1020304, order);
  });
});

describe('totals and the host', () => {
  const gaps = {
    'while it runs': async () => {},
    'across a deploy': (pc) => pc.totals.leave(pc.user).then(pc.join),
    'across a restart': (pc) => pc.start(),
  };
  for (const [name, gap] of Object.entries(gaps)) {
    it(`fault 33: a clock step from 1970 to today adds no pulses, ${name}`, async () => {
      const pc = host();
      pc.wallOffset = 0;
      await pc.start();
      await pc.read(500);
      pc.wallOffset = TODAY;
      await gap(pc);
      assert.equal((await pc.read(3)).total, 503);
    });

    it(`sees an overflow, ${name}`, async () => {
      const pc = host();
      await pc.start();
      await pc.read(TOP - 400);
      await pc.clock.pass(9000);
      await gap(pc);
      assert.deepEqual(await pc.read(50), { total: TOP + 50, delta: 450, perSecond: 45 });
    });
  }

  for (const name of ['while it runs', 'across a deploy']) {
    it(`fault 33: a clock step back leaves the rate true, ${name}`, async () => {
      const pc = host();
      await pc.start();
      await pc.read(0);
      pc.wallOffset -= 900;
      await gaps[name](pc);
      assert.equal((await pc.read(10)).perSecond, 10);
    });
  }

  it('gives no rate for a restart during which the clock went back', async () => {
    const pc = host();
    await pc.start();
    await pc.read(0);
    pc.wallOffset = 0;
    await pc.start();
    assert.deepEqual(await pc.read(10), { total: 10, delta: 10, perSecond: 0 });
  });

  it('misses no clear that happens before a slow store has answered', async () => {
    const pc = host();
    await pc.start();
    await pc.read(100);
    pc.load = () => new Promise((resolve) => pc.clock.after(5000, () => resolve(pc.stored)));
    await pc.start();
    pc.totals.read(0, 130);
    pc.totals.cleared(0, true);
    pc.totals.read(0, 200);
    assert.equal(pc.stored.counts[0].pulses, 100);
    const { total, delta } = await pc.read(205, 5000);
    assert.deepEqual([total, delta, pc.stored.counts[0].pulses], [335, 235, 335]);
  });

  const badSaves = { storeFailed: () => Promise.reject(new Error('disk full')), storeSilent: never };
  for (const [key, save] of Object.entries(badSaves)) {
    it(`warns once, keeps the totals over a deploy, and saves them later: ${key}`, async () => {
      const pc = host();
      await pc.start();
      await pc.read(100);
      pc.save = save;
      pc.totals.cleared(0, true);
      for (const raw of [5, 6, 7]) await pc.read(raw, 3000);
      await Promise.all([pc.totals.leave(pc.user), pc.clock.pass(2000)]);
      await pc.join();
      pc.save = pc.goodSave;
      assert.equal((await pc.read(7)).total, 107);
      assert.deepEqual([pc.stored.counts[0].pulses, pc.warnings], [107, [`w509.${key}`]]);
    });
  }

  it('saves again when a very slow save lands after a newer one', async () => {
    const pc = host();
    await pc.start();
    pc.save = (value) => new Promise((resolve) => pc.clock.after(10_000, () => resolve(pc.goodSave(value))));
    await pc.read(1);
    pc.save = pc.goodSave;
    await pc.read(2, 3000);
    await pc.clock.pass(10_000);
    assert.equal(pc.stored.counts[0].pulses, 2);
  });

  it('keeps the positions of only a few nodes that are gone', async () => {
    const pc = host();
    for (let id = 0; id < 100; id++) {
      pc.user.readerId = `node${id}`;
      await pc.start();
      await pc.read(id);
    }
    assert.equal(Object.keys(pc.stored.readers).length, 33);
  });
});
