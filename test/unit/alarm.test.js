const assert = require('node:assert/strict');
const { parseSettings } = require('../../dist/lib/parse-settings');
const { SETTINGS } = require('../../dist/nodes/alarm/settings');
const { MOST_TOPICS, WatchList } = require('../../dist/nodes/alarm/watch-list');
const { fakeClock } = require('../support/bench-top');

const meter = (unit) => ({ type: 'modbus', unit });

/** Each step gives the changes that it caused, as "topic state". */
function watching(settings) {
  const clock = fakeClock();
  const reports = [];
  const list = new WatchList(parseSettings(SETTINGS, settings), clock, (more) => reports.push(...more));
  const step = (action) => {
    const from = reports.length;
    const caused = action();
    if (Array.isArray(caused)) reports.push(...caused);
    const words = reports.slice(from).map(({ subject, change }) => `${subject.topic} ${change.state}`.trim());
    return words.join(', ');
  };
  return {
    clock,
    list,
    last: () => reports.at(-1).change,
    read: (value, topic = '', more = {}) => step(() => list.read({ topic, ...more }, value)),
    offline: (topic, more) => step(() => list.offline({ topic, ...more })),
    pass: (ms) => step(() => clock.timers.tick(ms)),
  };
}

function statesFor(settings, values) {
  const { read } = watching(settings);
  return values.map((value) => read(value) || '-').join(' ');
}

describe('alarm states', () => {
  it('reports the first state and each change; a limit itself is normal', () => {
    assert.equal(statesFor({ above: 10, below: 0 }, [10, 5, 11, 12, -1, 0]), 'normal - high - low normal');
  });

  it('ends an alarm only beyond the hysteresis, also with decimal fractions', () => {
    const limits = { above: 0.3, below: -0.3, hysteresis: 0.1 };
    assert.equal(statesFor(limits, [0.25, 0.31, 0.21, 0.2, -0.31, -0.21, -0.2]), 'normal high - normal low - normal');
  });

  it('takes numbers as text, large integers and on/off values', () => {
    assert.equal(statesFor({ above: 9 }, ['10', ' 8.5 ', 2n ** 63n, 0, Infinity]), 'high normal high normal high');
    assert.equal(statesFor({ above: 0, hysteresis: 5 }, [true, false, 'on', 'OFF']), 'high normal high normal');
    assert.equal(statesFor({ below: 1 }, [true, false]), 'normal low');
  });

  it('never takes a missing or unreadable value for 0', () => {
    for (const value of [null, undefined, NaN, '', ' ', 'stopped', [], [1], {}, Buffer.of(1)]) {
      assert.equal(statesFor({ above: 9 }, [1, value, 1]), 'normal unknown normal', String(value));
    }
  });

  it('takes any value as normal when it has no limit', () => {
    assert.equal(statesFor({}, [{ a: 1 }, false, null, 'stopped']), 'normal - unknown normal');
  });

  it('raises the alarm when the delay ends, with the last value and the time of the first', () => {
    const { read, pass, last } = watching({ above: 10, delayMs: 100 });
    assert.deepEqual([pass(7), read(11), pass(60), read(12), pass(39), pass(1)], ['', '', '', '', '', 'high']);
    assert.deepEqual(last(), { state: 'high', value: 12, since: 7 });
    assert.equal(read(1), 'normal');
  });

  it('starts the delay again after a value inside the limit, even within the hysteresis', () => {
    const { read, pass } = watching({ above: 10, hysteresis: 3, delayMs: 100 });
    read(0);
    assert.deepEqual([read(11), pass(90), read(9), pass(500), read(11), pass(99)], Array(6).fill(''));
    assert.deepEqual([pass(1), read(9), pass(500), read(7)], ['high', '', '', 'normal']);
  });

  it('does not stay normal for a value that jumps from one side to the other', () => {
    const { read, pass } = watching({ above: 10, below: 0, delayMs: 100 });
    assert.deepEqual(
      [read(5), read(11), pass(60), read(-1), pass(40), read(11)],
      ['normal', '', '', '', 'low', 'high'],
    );
  });

  it('is unknown at once during a delay, and stays so through the next', () => {
    const { read, pass } = watching({ above: 10, delayMs: 100 });
    assert.deepEqual([read(11), read(null), pass(500), read(11), pass(100)], ['', 'unknown', '', '', 'high']);
  });

  it('goes stale before a longer delay ends, and after a shorter one', () => {
    for (const [delayMs, expected] of Object.entries({ 300: 'unknown', 100: 'high, unknown' })) {
      const { read, pass } = watching({ above: 10, delayMs, staleMs: 200 });
      assert.deepEqual([read(11), pass(1000)], ['', expected]);
    }
  });

  it('times each topic by itself, whatever the wall clock does', () => {
    const { read, pass, clock } = watching({ staleMs: 100 });
    read(1, 'a');
    read(1, 'b');
    clock.wall = () => -1e9;
    assert.deepEqual([pass(99), read(1, 'a'), pass(1), pass(99)], ['', '', 'b unknown', 'a unknown']);
  });

  it('notices silence from the start, and ends that alarm when a topic is normal', () => {
    const { read, pass, list } = watching({ above: 10, staleMs: 100 });
    assert.deepEqual([pass(99), pass(1), pass(1000)], ['', 'unknown', '']);
    assert.deepEqual([read(11, 'a'), read(1, 'a')], ['a high', 'a normal, normal']);
    assert.equal(list.alarms, 0);
  });

  it("makes a device's topics at or under an offline topic unknown, and no others", () => {
    const { read, offline } = watching({});
    for (const topic of ['m/1', 'm/1/volts', 'm/10/volts', 'm']) read(1, topic, { device: meter(1) });
    read(1, 'm/1/other', { device: meter(2) });
    read(1, 'm/1/plain');
    assert.equal(offline('m/1', { device: meter(1) }), 'm/1 unknown, m/1/volts unknown, m/1/plain unknown');
  });

  it('uses the offline topic itself until readings come', () => {
    const { read, offline, pass, list } = watching({ staleMs: 100 });
    const from = { device: meter(1) };
    assert.deepEqual([offline('m', from), offline('m', from), pass(500)], ['m unknown', '', '']);
    assert.equal(read(1, 'other'), 'other normal');
    assert.equal(read(1, 'm/volts', from), 'm/volts normal, m normal');
    assert.equal(list.alarms, 0);
    assert.equal(offline('m', from), 'm/volts unknown');
  });

  it('keeps apart the sensors and units that share a topic', () => {
    const { read, offline, list } = watching({ above: 10 });
    const sources = [
      { device: meter(1), sensor: { id: 1 } },
      { device: meter(1), sensor: { id: 2 } },
      { device: meter(2) },
    ];
    const round = () => sources.map((source, index) => read(index === 0 ? 11 : 1, 't', source));
    assert.deepEqual([round(), round().join('')], [['t high', 't normal', 't normal'], '']);
    assert.equal(offline('t', sources[1]), 't unknown');
    assert.equal(list.alarms, 2);
  });

  it('refuses a very long topic and one topic too many, and goes on watching the others', () => {
    const { read } = watching({ above: 10 });
    assert.throws(() => read(1, 'a/'.repeat(501)), { code: 'BAD_INPUT' });
    for (let index = 0; index < MOST_TOPICS; index++) read(1, `t${index}`);
    assert.throws(() => read(1, 'more'), { code: 'BAD_INPUT' });
    assert.equal(read(11, 't0'), 't0 high');
  });

  it('leaves no timer behind', () => {
    const { read, list, clock } = watching({ above: 1, delayMs: 10, staleMs: 100 });
    read(5, 'a');
    list.stop();
    assert.equal(clock.timers.countTimers(), 0);
  });
});

describe("the alarm's settings", () => {
  const parse = (values) => parseSettings(SETTINGS, values);

  it('read a property as Node-RED writes it', () => {
    assert.deepEqual(parse({}).property, ['payload']);
    assert.deepEqual(parse({ property: 'msg.payload["L 1.a"][3].温度' }).property, ['payload', 'L 1.a', '3', '温度']);
    for (const property of ['a..b', 'a[', 'a b', '.a'])
      assert.throws(() => parse({ property }), { code: 'BAD_CONFIG' });
  });

  it('refuse limits with which no alarm could end', () => {
    assert.throws(() => parse({ above: 1, below: 2 }), /no value could be normal/);
    assert.throws(() => parse({ above: 2, below: 1, hysteresis: 1.5 }), /could never end/);
  });
});
