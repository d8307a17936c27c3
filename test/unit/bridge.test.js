const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Backlog, MOST_CHARACTERS } = require('../../dist/nodes/bridge/backlog');
const { CommandCheck, MOST_IDS } = require('../../dist/nodes/bridge/commands');
const { outcomeOf, publishValues } = require('../../dist/nodes/bridge/messages');
const { Memory, Publisher } = require('../../dist/nodes/bridge/publisher');
const { nameOf } = require('../../dist/nodes/bridge/topics');
const { fakeClock } = require('../support/bench-top');

/** A publisher on a broker that behaves as Node-RED's node does. While it is `cut`, it seems connected and hears nothing. */
function bridge(limit = 1000) {
  const clock = fakeClock();
  const heard = [];
  const broker = {
    connected: true,
    cut: false,
    publish(message, done) {
      if (!this.connected || this.cut) return;
      heard.push(message);
      if (done) clock.after(5, () => done(this.refusal));
    },
  };
  const memory = new Memory();
  memory.backlog.limit = limit;
  const send = (message) => clock.soon(() => broker.publish(message));
  const publisher = new Publisher({ site: 's', clock, broker: () => broker, send, onTick() {} }, memory);
  const on = (topic) => heard.filter((each) => each.topic === `s/${topic}`).map(({ payload }) => payload);
  const read = (...values) => values.forEach((value) => publisher.reading('a', String(value)));
  return { broker, heard, on, read, publisher, memory, backlog: memory.backlog, pass: clock.pass };
}

describe("the bridge's buffer", () => {
  it('sends what it kept in order and not retained, while new readings go out at once', async () => {
    const { broker, heard, on, read, pass } = bridge();
    const kept = Array.from({ length: 700 }, (_, index) => String(index));
    read('before');
    await pass(1000);
    broker.connected = false;
    read(...kept);
    await pass(6000);
    broker.connected = true;
    read('after');
    await pass(1);
    assert.deepEqual(on('readings/a'), ['before', 'after']);
    await pass(10_000);
    assert.deepEqual([on('history/a'), on('readings/a')], [kept, ['before', 'after']]);
    assert.ok(heard.every(({ topic, retain }) => retain === (topic !== 's/history/a')));
    assert.equal(JSON.parse(on('buffer').at(-1)).waiting, 0);
  });

  it('drops the oldest, and reports how many', async () => {
    const { broker, on, read, pass } = bridge(2);
    broker.connected = false;
    read(1, 2, 3, 4, 5);
    broker.connected = true;
    await pass(2000);
    assert.deepEqual(on('history/a'), ['4', '5']);
    assert.equal(JSON.parse(on('buffer').at(-1)).dropped, 3);
  });

  it('is bounded in size too', () => {
    const backlog = new Backlog(1000);
    const payload = 'x'.repeat(MOST_CHARACTERS / 4);
    for (let count = 0; count < 10; count++) backlog.add({ topic: 'a', payload }, false);
    assert.deepEqual([backlog.waiting, backlog.dropped], [4, 6]);
  });

  it('takes a refusal by the broker as an answer, and asks again after any other error', async () => {
    const { broker, read, pass, backlog } = bridge();
    broker.refusal = new Error('client disconnecting');
    read(1);
    await pass(2000);
    assert.equal(backlog.unconfirmed, 1);
    broker.refusal = { code: 135 };
    await pass(2000);
    assert.equal(backlog.unconfirmed, 0);
  });

  it('delivers or counts every reading, through any outages and cut cables', () => {
    const steps = fc.array(fc.constantFrom('read', 'read', 'read', 'cut', 'down', 'up', 3, 120, 700), {
      size: 'medium',
    });
    const story = async (actions, limit) => {
      const { broker, on, read, pass, backlog } = bridge(limit);
      let count = 0;
      for (const action of [...actions, 'down', 'up', 5000]) {
        if (action === 'read') read(count++);
        else if (action === 'cut') broker.cut = true;
        else if (action === 'up') broker.connected = true;
        else if (action !== 'down') await pass(action);
        else await pass(200, Object.assign(broker, { connected: false, cut: false }));
      }
      const missing = count - new Set([...on('readings/a'), ...on('history/a')]).size;
      assert.ok(missing <= backlog.dropped && (limit < count || backlog.dropped === 0));
      assert.deepEqual([backlog.waiting, backlog.unconfirmed], [0, 0]);
    };
    return fc.assert(fc.asyncProperty(steps, fc.constantFrom(0, 3, 1000), story), { numRuns: 60 });
  });

  it('counts nothing as dropped that the broker has, however small the buffer', async () => {
    const { read, pass, backlog } = bridge(1);
    for (let count = 0; count < 500; count++) await pass(2, read(count));
    await pass(2000);
    assert.deepEqual([backlog.dropped, backlog.unconfirmed], [0, 0]);
  });

  it('after a deploy, keeps unconfirmed readings, but not the topics of nodes that may be gone', async () => {
    const { read, publisher, pass, backlog, memory } = bridge();
    await pass(1000);
    read(1);
    publisher.stop();
    assert.deepEqual([backlog.waiting, memory.latest.size], [1, 0]);
  });

  it('brings retained topics up to date that get nothing new, but not for a device that is offline', async () => {
    const { broker, on, publisher, pass } = bridge();
    broker.connected = false;
    for (const name of ['door', 'dead/volts']) for (const value of ['1', '2']) publisher.reading(name, value);
    publisher.retained({ topic: 'availability/dead', payload: 'offline', qos: 1 });
    publisher.result('io', 'late');
    await pass(60_000);
    broker.connected = true;
    await pass(4000);
    assert.deepEqual([on('availability/dead'), on('results/io'), on('readings/door')], [['offline'], ['late'], []]);
    await pass(2000);
    assert.deepEqual([on('readings/door'), on('readings/dead/volts')], [['2'], []]);
  });
});

describe("the bridge's topics and payloads", () => {
  async function published(message) {
    const { publisher, heard, pass } = bridge();
    publishValues(publisher, { timestamp: 7, ...message });
    await pass(1);
    const [{ topic, payload }] = heard.filter((each) => each.topic !== 's/buffer');
    return `${topic} ${payload}`;
  }

  it('makes names safe, and keeps different names different', () => {
    const names = ['a+', 'a#', 'a%2B', 'a\0\n', '/a//b/', '泵 1'].map((topic) => nameOf(topic, ''));
    assert.deepEqual(names, ['a%2B', 'a%23', 'a%252B', 'a%00%0A', 'a/b', '泵 1']);
  });

  it('gives a sensor one level, once', () => {
    const names = [nameOf('v', 'p/1'), nameOf('v/p/1', 'p/1'), nameOf('v/p/1/x', 'p/1'), nameOf('pump', 'pump')];
    assert.deepEqual(names, ['v/p%2F1', 'v/p%2F1', 'v/p%2F1/x', 'pump/pump']);
  });

  it('tells readings, availability and status apart', async () => {
    const gateway = { device: { type: 'gateway' }, payload: { link: 1, units: 2, findings: 3, more: 4 } };
    const status = '{"timestamp":7,"link":1,"units":2,"findings":3}';
    assert.equal(await published({ ...gateway, topic: 'status' }), `s/status ${status}`);
    assert.equal(await published({ ...gateway, topic: 'line 2' }), `s/status/line 2 ${status}`);
    assert.equal(await published({ topic: 'io', payload: 'offline', device: {} }), 's/availability/io offline');
    assert.equal(
      await published({ topic: 'v', payload: { big: 1n }, sensor: { name: 'fan', state: 'stale' } }),
      's/readings/v/fan {"timestamp":7,"state":"stale","values":{"big":"1"}}',
    );
  });

  it('refuses what it cannot publish', async () => {
    const payload = {};
    payload.self = payload;
    for (const message of [{}, { topic: '/' }, { topic: 'a/'.repeat(300) }, { topic: 'a', payload }]) {
      await assert.rejects(published(message), { code: 'BAD_INPUT' });
    }
  });

  it('gives a command one outcome, and `done` only from a device node', () => {
    const confirmed = { command: { relay: 2 }, device: {}, payload: true };
    assert.deepEqual(outcomeOf(confirmed), { outcome: 'done', relay: 2, value: true });
    assert.equal(outcomeOf({ ...confirmed, parts: { index: 1 } }), undefined);
    assert.equal(outcomeOf({ ...confirmed, error: {} }), undefined);
    assert.throws(() => outcomeOf({ command: {}, payload: true }), { code: 'BAD_INPUT' });
  });
});

describe("the bridge's check of commands", () => {
  const targets = [
    { name: 'io', relays: [0, 5], accepts: 'boolean' },
    { name: 'drive', accepts: 'any' },
  ];

  function checking() {
    const clock = fakeClock();
    clock.timers.tick(100_000);
    const commands = new CommandCheck({ targets, maxAgeMs: 10_000, maxLeadMs: 2000 }, clock);
    const check = (more, name = 'io', connectedAt = 0) => {
      const payload = { id: 'a', timestamp: clock.wall(), relay: 0, value: true, ...more };
      const result = commands.check(name, payload, false, connectedAt);
      return typeof result === 'string' ? result : 'passed';
    };
    return { clock, check };
  }

  it('holds each time limit to the millisecond', () => {
    const { check } = checking();
    const at = (timestamp, connectedAt) => check({ id: `${timestamp}`, timestamp }, 'io', connectedAt);
    assert.deepEqual([at(89_999), at(90_000), at(102_000), at(102_001)], ['expired', 'passed', 'passed', 'future']);
    assert.deepEqual([at(97_000, 95_000), at(97_001, 95_000)], ['before-connect', 'passed']);
    assert.equal(at(100_000, Infinity), 'before-connect');
  });

  it('takes for each name what its row allows', () => {
    const { check } = checking();
    const drive = (more) => check({ relay: undefined, ...more }, 'drive');
    assert.deepEqual(
      [check({ relay: 1 }), check({ value: 1 }), check({}, 'x')],
      ['malformed', 'malformed', 'unknown-name'],
    );
    assert.deepEqual([drive({ relay: 0 }), drive({ value: null })], ['malformed', 'malformed']);
    assert.deepEqual([check({ relay: 5 }), drive({ value: { speed: 5 } }), drive()], ['passed', 'passed', 'duplicate']);
  });

  it('forgets an id after ten minutes, and refuses its repeat even if the clock is then set back', () => {
    const { check, clock } = checking();
    const timestamp = clock.wall();
    assert.equal(check({ id: 'b' }), 'passed');
    assert.equal(check(), 'passed');
    clock.timers.tick(599_999);
    assert.equal(check(), 'duplicate');
    clock.timers.tick(1);
    assert.equal(check(), 'passed');
    clock.wall = () => timestamp;
    assert.equal(check({ id: 'b' }), 'expired');
  });

  it('refuses the repeat of an id that a flood has pushed out', () => {
    const { check, clock } = checking();
    const timestamp = clock.wall() - 1;
    check({ timestamp });
    for (let index = 0; index < MOST_IDS; index++) check({ id: `flood-${index}` });
    assert.equal(check({ timestamp }), 'expired');
  });
});
