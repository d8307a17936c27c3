const assert = require('node:assert/strict');
const fc = require('fast-check');
const { SiW509 } = require('../../dist/lib/devices/si-w509/driver');
const { afterReading, pulsesSince } = require('../../dist/lib/totals/pulses');
const { Totals } = require('../../dist/lib/totals/totals');
const { W509 } = require('../../dist/simulator/devices/si-w509');
const { benchTop } = require('../support/bench-top');
const { rtu } = require('../support/frames');

const TOP = 2 ** 32;

describe('pulse totals', () => {
  it('tell an overflow from a restart by the 50 Hz limit', () => {
    const gained = (from, to, ms) => afterReading({ pulses: 0, base: 0, raw: from, at: 0 }, to, ms).pulses;
    assert.equal(gained(TOP - 400, 50, 10_000), 450);
    assert.equal(gained(TOP - 400, 50, 1000), 50);
    assert.equal(gained(900, 50, 86_400_000), 50);
    assert.equal(gained(TOP - 400, 50, -5000), 50);
  });

  it('give a rate from the time between two messages', () => {
    const [before, now] = [
      { pulses: 10, base: 4, at: 1000 },
      { pulses: 20, base: 4, at: 4000 },
    ];
    assert.deepEqual(pulsesSince(before, now), { total: 16, delta: 10, perSecond: 3.333 });
  });

  const losses = fc.constantFrom('none', 'none', 'request', 'reply');
  const steps = fc.array(
    fc.oneof(
      { weight: 4, arbitrary: fc.record({ do: fc.constant('pulse'), count: fc.nat(150) }) },
      { weight: 3, arbitrary: fc.record({ do: fc.constant('read'), lose: losses }) },
      fc.record({ do: fc.constant('clear'), lose: losses }),
      fc.record({ do: fc.constantFrom('restart the module', 'restart Node-RED') }),
    ),
    { maxLength: 40, size: 'max' },
  );

  it('follow the true count through pulses, wraps, clears, restarts and lost replies', async function () {
    this.timeout(120_000);
    const starts = fc.oneof(
      fc.nat(50),
      fc.nat(300).map((below) => TOP - 1 - below),
    );
    const property = fc.asyncProperty(starts, steps, async (start, all) => {
      const module = new W509(1);
      module.counters[0] = start;
      let lose = () => 'none';
      const top = await benchTop({ protocol: 'modbus-rtu', timeoutMs: 10, keepAliveS: 0 }, (frame) => {
        const loss = lose(frame);
        const reply = loss !== 'request' && module.answer(frame.subarray(1, -2));
        return loss === 'none' ? rtu(Buffer.from([1, ...reply])) : undefined;
      });
      let stored;
      const store = {
        key: 'test',
        load: async () => stored,
        save: async (value) => (stored = JSON.parse(JSON.stringify(value))),
      };
      const open = async () => {
        const opened = new Totals(store, top.clock);
        await opened.load();
        return opened;
      };
      let totals = await open();
      let truth = start;
      /** What the documented limits allow to go missing, and what the last reading left unknown. */
      let excused = 0;
      let unread = 0;
      let hiddenReset;
      const driver = new SiW509(top.client, 1);
      driver.counterListener = {
        cleared: (channel, confirmed) => totals.cleared(channel, confirmed),
        read(channel, raw) {
          // After a reset that we were not told of, a counter that is back above its old value hides that much.
          if (hiddenReset !== undefined && raw >= hiddenReset) excused += hiddenReset;
          [hiddenReset, unread] = [undefined, 0];
          const before = totals.count(0)?.pulses ?? 0;
          totals.read(channel, raw);
          const { pulses } = totals.count(0);
          assert.ok(pulses >= before);
          assert.equal(pulses, truth - excused);
        },
      };
      const attempt = (work) =>
        top.run(work).catch((error) => assert.match(error.code, /^(TIMEOUT|UNIT_OFFLINE)$/, error));
      await top.run(driver.counter(0));

      for (const step of all) {
        if (step.do === 'pulse') {
          await top.clock.pass(20 * step.count);
          module.set({ pulses: [step.count] });
          truth += step.count;
          unread += step.count;
        } else if (step.do === 'read') {
          lose = () => step.lose;
          await attempt(driver.counter(0));
        } else if (step.do === 'clear') {
          lose = (frame) => (frame[2] === 0x21 ? step.lose : 'none');
          const raw = module.counters[0];
          // A clear in doubt right beside the wrap cannot be told from the wrap, and neither can a restart.
          if (step.lose !== 'none' && raw > TOP / 2) continue;
          await attempt(driver.clearCounters([0]));
          if (step.lose === 'reply') hiddenReset = raw;
        } else if (step.do === 'restart Node-RED') {
          await totals.leave();
          totals = await open();
        } else if (totals.count(0).raw < TOP / 2) {
          excused += unread;
          [hiddenReset, unread] = [totals.count(0).raw, 0];
          module.set({ restart: true });
        }
      }
      lose = () => 'none';
      await top.run(top.client.command(1, (command) => driver.counter(0, command)));
    });
    await fc.assert(property, { seed: 50, numRuns: 300 });
  });
});
