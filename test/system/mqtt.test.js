const assert = require('node:assert/strict');
const { randomUUID } = require('node:crypto');
const { Run, eventually, onFreePorts, readExample } = require('../support/examples');
const { Broker } = require('../support/examples-broker');
const { sleep } = require('../support/wait');

const SITE = 'remote-io/site-1';
const COMMANDS = `${SITE}/commands/io`;
const MAX_AGE_MS = 10_000;
const MAX_LEAD_MS = 2000;

const command = (value, more) => ({ id: randomUUID(), timestamp: Date.now(), relay: 0, value, ...more });

describe('the MQTT bridge, against Mosquitto', () => {
  let broker;
  let client;
  let run;

  const heardOn = (topic) => client.heard.filter((each) => each.topic === `${SITE}/${topic}`);
  const results = () => heardOn('results/io').map(({ text }) => JSON.parse(text));
  const bridgeIs = (state) => eventually(() => heardOn('bridge').at(-1)?.text === state, `the bridge to be ${state}`);
  /** Each state that RL0 took, as the simulated module reports it. */
  const moves = () => run.received('Relay moved').map(({ payload }) => payload.relays[0]);

  function publish(payload, options) {
    const isRaw = typeof payload === 'string' || Buffer.isBuffer(payload);
    return client.publishAsync(COMMANDS, isRaw ? payload : JSON.stringify(payload), { qos: 1, ...options });
  }

  async function resultOf(payload, options) {
    const count = results().length;
    await publish(payload, options);
    return eventually(() => results()[count], 'a result');
  }

  async function carriedOut(sent) {
    const { id, outcome, relay, value } = await resultOf(sent);
    assert.deepEqual({ id, outcome, relay, value }, { id: sent.id, outcome: 'done', relay: 0, value: sent.value });
    return sent;
  }

  async function refused(payload, expected, options) {
    const { outcome, reason } = await resultOf(payload, options);
    assert.deepEqual([outcome, reason], ['refused', expected], JSON.stringify(payload));
  }

  /** One more command goes through first, so that a wrong move cannot still be on its way. */
  async function assertMoves(expected) {
    const last = !expected.at(-1);
    await carriedOut(command(last));
    await eventually(() => moves().length > expected.length, 'the last move');
    assert.deepEqual(moves(), [...expected, last]);
    assert.deepEqual(run.received('Errors'), []);
  }

  /** Waits out the time after connecting in which the bridge takes no command. */
  async function ready() {
    await run.message('Connected since', ({ status }) => status.fill === 'green');
    await bridgeIs('online');
    await sleep(MAX_LEAD_MS + 200);
  }

  async function start(adjust = () => undefined, settings = {}) {
    run = new Run(await onFreePorts(readExample('MQTT bridge'), broker.port));
    adjust();
    await run.start({ settings: { mqttReconnectTime: 200, ...settings } });
    await ready();
  }

  /** However slow a restart is, it is then not their age that stops the commands. */
  function neverExpire() {
    const rule = run.node('Check').rules.find(({ p }) => p === 'refusal');
    assert.ok(rule.to.includes(`$maxAgeMs := ${MAX_AGE_MS};`));
    rule.to = rule.to.replace(String(MAX_AGE_MS), '3600000');
  }

  beforeEach(async () => {
    broker = new Broker();
    await broker.start();
    client = await broker.listen();
  });

  afterEach(async () => {
    await run?.stop();
    await broker.remove();
  });

  it('publishes readings and status, retained, and says when it is gone', async () => {
    await start();
    const topics = ['status', 'readings/io', ...['pump', 'fan', 'compressor'].map((n) => `readings/vibration/${n}`)];
    await eventually(() => topics.every((topic) => heardOn(topic).length > 0), 'every topic');
    await eventually(() => JSON.parse(heardOn('status').at(-1).text).units.length === 2, 'both units in the status');
    await run.stop('SIGKILL');
    await bridgeIs('offline');

    client = await broker.listen();
    await eventually(() => client.heard.length > topics.length, 'the retained messages');
    const [status, io, pump] = topics.map((topic) => JSON.parse(heardOn(topic)[0].text));
    assert.deepEqual([status.link.state, status.findings], ['connected', []]);
    assert.deepEqual(io.values.relays, Array(6).fill(false));
    assert.ok(pump.timestamp > 0 && pump.values.composite > 0 && ['unconfirmed', 'live'].includes(pump.state));
    assert.deepEqual(heardOn('bridge'), [{ topic: `${SITE}/bridge`, text: 'offline', retain: true }]);
  });

  it('carries out the commands of its own buttons, and any relay that a command names', async () => {
    await start();
    for (const [button, value] of Object.entries({ 'RL0 on': true, 'RL0 off': false })) {
      await run.press(button);
      await run.payload('Relay moved', ({ relays }) => relays[0] === value);
    }
    await publish(command(true, { relay: 5 }));
    await run.payload('Relay moved', ({ relays }) => relays.indexOf(true) === 5);
    await eventually(() => results().length === 3, 'three results');
    assert.deepEqual(
      results().map(({ outcome, relay, value }) => `${outcome} ${relay} ${value}`),
      ['done 0 true', 'done 0 false', 'done 5 true'],
    );
  });

  it('refuses a repeat: at once, after other commands, with a new timestamp, and after ids are aged', async () => {
    await start(neverExpire);
    const on = await carriedOut(command(true));
    await refused(on, 'duplicate');
    await carriedOut(command(false));
    await refused(on, 'duplicate');
    await refused({ ...on, timestamp: Date.now() }, 'duplicate');
    await run.press('Every 10 minutes');
    await run.message('Forget old ids');
    await refused(on, 'duplicate');
    await assertMoves([true, false]);
  });

  it('forgets old ids, so that its memory is bounded', async () => {
    await start();
    const on = await carriedOut(command(true));
    for (let period = 0; period < 2; period++) {
      await run.press('Every 10 minutes');
      await run.message('Forget old ids');
    }
    await carriedOut(command(false, { id: on.id }));
    await assertMoves([true, false]);
  });

  for (const store of ['memory', 'localfilesystem']) {
    it(`takes one of each, in order, from a burst of copies, with its context in ${store}`, async () => {
      await start(neverExpire, { contextStorage: { default: { module: store } } });
      const pair = [command(true, { id: '__proto__' }), command(false, { id: 'constructor.name' })];
      await Promise.all(Array.from({ length: 100 }, (_, index) => publish(pair[index % 2])));
      await eventually(() => results().length === 100, 'a result for each');
      assert.equal(results().filter(({ reason }) => reason === 'duplicate').length, 98);
      await assertMoves([true, false]);
    });
  }

  it('refuses a retained command, when it is published and when it is replayed', async () => {
    await start();
    await refused(command(true), 'retained', { retain: true });
    await run.deploy('full');
    await ready();
    await eventually(() => results().length === 2, 'the replay');
    assert.equal(results()[1].reason, 'retained');
    await assertMoves([]);
  });

  it('runs a fresh retained command only once on MQTT 3.1.1, which hides the flag', async () => {
    await start(() => (run.flows.find(({ type }) => type === 'mqtt-broker').protocolVersion = '4'));
    assert.equal((await resultOf(command(true), { retain: true })).outcome, 'done');
    await run.deploy('full');
    await ready();
    await eventually(() => results().length === 2, 'the replay');
    assert.equal(results()[1].reason, 'retained');
    assert.equal(run.received('Set the relay').length, 1);
  });

  it('refuses commands that are stale, early or malformed', async () => {
    await start();
    await refused(command(true, { timestamp: Date.now() - MAX_AGE_MS - 1 }), 'expired');
    await refused(command(true, { timestamp: Math.floor(Date.now() / 1000) }), 'expired');
    await refused(command(true, { timestamp: Date.now() + 120_000 }), 'future');
    const faults = {
      id: [undefined, '', 7, 'a"]b', 'x'.repeat(65), ['a']],
      timestamp: [undefined, null, new Date().toISOString()],
      relay: [undefined, -1, 6, 0.5, '0', [0]],
      value: [undefined, null, 'toggle', 1, [true]],
    };
    for (const [name, values] of Object.entries(faults)) {
      for (const value of values) await refused(command(true, { [name]: value }), 'malformed');
    }
    for (const payload of ['', 'on', '{"id":', 'true', 'null', '[]', [command(true)], Buffer.of(0xff, 0xfe)]) {
      await refused(payload, 'malformed');
    }
    await assertMoves([]);
  });

  it('reports a write that failed, and does not try it again on a repeat', async () => {
    await start(neverExpire);
    run.sendTo('Simulated devices', { unit: 2, payload: { faults: { loseReply: true } } });
    await run.message('Simulated devices');
    const on = command(true);
    const { id, outcome, reason, sent } = await resultOf(on);
    assert.deepEqual({ id, outcome, reason, sent }, { id: on.id, outcome: 'failed', reason: 'TIMEOUT', sent: true });
    await refused(on, 'duplicate');
    assert.deepEqual(moves(), [true]);
    assert.equal(run.received('Set the relay').length, 1);
  });

  it('comes back after a restart of the broker, and refuses a repeat', async () => {
    await start(neverExpire);
    const on = await carriedOut(command(true));
    await carriedOut(command(false));
    run.fromNow();
    await broker.stop();
    await broker.start();
    client = await broker.listen();
    await ready();
    await refused(on, 'before-connect');
    await eventually(() => heardOn('readings/io').some(({ retain }) => !retain), 'a new reading');
    await assertMoves([true, false]);
  });

  for (const [event, cause] of Object.entries({
    'a full deploy': () => run.deploy('full'),
    'a crash of Node-RED': () => run.stop('SIGKILL').then(() => run.start()),
  })) {
    it(`refuses a repeat after ${event}, even from a sender whose clock is ahead`, async () => {
      await start(neverExpire);
      const on = await carriedOut(command(true, { timestamp: Date.now() + MAX_LEAD_MS }));
      await carriedOut(command(false));
      await eventually(() => moves().length === 2, 'both moves');
      await cause();
      await ready();
      await refused(on, 'before-connect');
      await assertMoves([true, false]);
    });
  }

  it('refuses a repeat after a deploy of only the nodes that check it', async () => {
    await start(neverExpire);
    const on = await carriedOut(command(true));
    await carriedOut(command(false));
    for (const name of ['Check', 'Note the id']) run.node(name).info = 'Edited';
    await run.deploy('nodes');
    await refused(on, 'duplicate');
    await assertMoves([true, false]);
  });

  it('refuses what the broker queued while it was down, if a user turns on a lasting session', async () => {
    await start(() => {
      neverExpire();
      const session = { protocolVersion: '4', clientid: 'bridge', cleansession: false, autoUnsubscribe: false };
      Object.assign(
        run.flows.find(({ type }) => type === 'mqtt-broker'),
        session,
      );
    });
    await run.stop();
    await bridgeIs('offline');
    for (const value of [true, false, true]) await publish(command(value));
    await run.start();
    await ready();
    await eventually(() => results().length === 3, 'the queued commands');
    assert.deepEqual(new Set(results().map(({ reason }) => reason)), new Set(['before-connect']));
    await assertMoves([]);
  });
});
