// A bus on a scripted transport and a fake clock, for tests of bytes and of time.
const FakeTimers = require('@sinonjs/fake-timers');
const { Bus } = require('../../dist/lib/bus/bus');
const { Client } = require('../../dist/lib/bus/client');
const { busSettingsOf } = require('../../dist/nodes/connection/runtime');
const { hexOf } = require('./frames');

function fakeClock() {
  const timers = FakeTimers.createClock(0, 1e6);
  const after = (ms, run) => {
    const id = timers.setTimeout(run, Math.ceil(ms));
    return () => timers.clearTimeout(id);
  };
  return {
    timers,
    now: () => timers.now,
    wall: () => timers.now,
    after,
    soon: (run) => void after(0, run),
    pass: (ms) => timers.tickAsync(ms),
  };
}

let lineCount = 0;

/**
 * `answer(frame)` returns the reply's bytes, or nothing for silence. Unless it is `fresh`, the bus already knows that the
 * peer stays connected and does not echo, so that the first exchange is timed like any other.
 */
async function benchTop(settings, answer = () => undefined, { fresh = false } = {}) {
  const clock = fakeClock();
  const top = { clock, sent: [], attempts: [], closes: [], answer, refuse: false, replyMs: 1 };
  const transport = {
    open(events) {
      top.events = events;
      top.attempts.push(clock.now());
      clock.after(0, () =>
        top.refuse ? events.failed({ kind: 'refused', text: { key: 'link.refused', params: {} } }) : events.opened(),
      );
      return {
        write(frame) {
          top.sent.push({ hex: hexOf(frame), frame, at: clock.now() });
          const reply = top.answer(frame);
          if (reply) clock.after(top.replyMs, () => events.data(reply));
        },
        close: async (discard) => void top.closes.push(discard),
      };
    },
  };
  const name = `line-${lineCount++}`;
  top.bus = new Bus(busSettingsOf({ host: name, path: name, ...settings }), clock, transport);
  top.client = new Client(top.bus);
  /** Lets time pass until the work is over. */
  top.run = async (work) => {
    let over = false;
    const watched = work.finally(() => (over = true));
    watched.catch(() => {});
    while (!over) await clock.pass(5);
    return watched;
  };
  await clock.pass(5);
  if (!fresh) {
    top.bus.line.habit.waitMs = 0;
    top.bus.line.framer.proof = 0;
  }
  return top;
}

module.exports = { benchTop, fakeClock };
