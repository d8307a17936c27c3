const assert = require('node:assert/strict');
const { randomUUID } = require('node:crypto');
const { Run, eventually, onFreePorts, readExample } = require('../support/examples');
const { Broker, cableTo } = require('../support/examples-broker');
const { sleep } = require('../support/wait');

const SITE = 'remote-io/site-1';
const COMMANDS = `${SITE}/commands/io`;
const MAX_AGE_MS = 10_000;
/** Shorter than the example's, since each connection is followed by a wait of this length. */
const MAX_LEAD_MS = 300;

const command = (value, more) => ({ id: randomUUID(), timestamp: Date.now(), relay: 0, value, ...more });

describe('the MQTT bridge, against Mosquitto', () => {
  let broker;
  let client;
  let run;
  let cable;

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
    await run.status('Bridge', ({ shape }) => shape === 'dot');
    await bridgeIs('online');
    await sleep(MAX_LEAD_MS + 200);
  }

  async function start(adjust = () => undefined) {
    run = new Run(await onFreePorts(readExample('MQTT bridge'), broker.port));
    run.node('Bridge').maxLeadMs = MAX_LEAD_MS;
    await adjust();
    await run.start({ settings: { mqttReconnectTime: 200 } });
    await ready();
  }

  /** However slow a restart is, it is then not their age that stops the commands. */
  function neverExpire() {
    run.node('Bridge').maxAgeMs = 3_600_000;
  }

  const brokerNode = () => run.flows.find(({ type }) => type === 'mqtt-broker');
  const valuesOn = (topic) => heardOn(topic).map(({ text }) => JSON.parse(text).values);

  /** Gives the bridge numbered readings, each stamped with its number. */
  async function feed(count) {
    const numbers = Array.from({ length: count }, (_, index) => index);
    for (const number of numbers) run.sendTo('Bridge', { topic: 'n', payload: number, timestamp: number });
    await run.payload('Bridge', (number) => number === count - 1);
    return numbers;
  }

  async function stopBroker() {
    run.fromNow();
    await broker.stop();
    await run.status('Bridge', ({ fill }) => fill === 'red');
  }

  beforeEach(async () => {
    broker = new Broker();
    await broker.start();
    client = await broker.listen('logger');
  });

  afterEach(async () => {
    await run?.stop();
    cable?.remove();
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
    await eventually(
      () => [...topics, 'bridge', 'availability/io'].every((topic) => heardOn(topic).length > 0),
      'the retained messages',
    );
    assert.equal(heardOn('availability/io')[0].text, 'online');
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

  it('refuses a repeat: at once, after other commands, and with a new timestamp', async () => {
    await start(neverExpire);
    const on = await carriedOut(command(true));
    await refused(on, 'duplicate');
    await carriedOut(command(false));
    await refused(on, 'duplicate');
    await refused({ ...on, timestamp: Date.now() }, 'duplicate');
    await assertMoves([true, false]);
  });

  it('takes one of each, in order, from a burst of copies', async () => {
    await start(neverExpire);
    const pair = [command(true, { id: '__proto__' }), command(false, { id: 'constructor.name' })];
    await Promise.all(Array.from({ length: 100 }, (_, index) => publish(pair[index % 2])));
    await eventually(() => results().length === 100, 'a result for each');
    assert.equal(results().filter(({ reason }) => reason === 'duplicate').length, 98);
    await assertMoves([true, false]);
  });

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
    await start(() => (brokerNode().protocolVersion = '4'));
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
    'a deploy of only the bridge': () => ((run.node('Bridge').info = 'Edited'), run.deploy('nodes')),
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

  it('keeps readings through an outage and a deploy, and sends them in order, never as the current value', async () => {
    await start();
    await stopBroker();
    const numbers = await feed(3000);
    await run.deploy('full');
    await run.message('Bridge', ({ topic }) => topic === 'io');
    await broker.start();
    client = await broker.listen('logger');
    await eventually(() => heardOn('history/n').length >= numbers.length, 'the kept readings');
    const expected = numbers.map((number) => JSON.stringify({ timestamp: number, values: number }));
    assert.deepEqual(
      heardOn('history/n').map(({ text }) => text),
      expected,
    );
    await eventually(() => heardOn('history/io').length > 0 && heardOn('readings/n').length > 0, 'the last values');
    assert.deepEqual(valuesOn('readings/n'), [numbers.at(-1)]);
    await run.status('Bridge', ({ fill }) => fill === 'green');

    client = await broker.listen();
    await eventually(() => heardOn('status').length > 0 && heardOn('readings/n').length > 0, 'the retained messages');
    assert.ok(client.heard.every(({ topic }) => !topic.includes('/history/')));
  });

  it('drops the oldest readings when its buffer is full, and reports how many', async () => {
    await start(() => {
      run.node('Bridge').bufferLimit = 10;
      for (const name of ['Vibration', 'Inputs and relays']) run.node(name).pollMs = 0;
    });
    await stopBroker();
    const numbers = await feed(25);
    await broker.start();
    client = await broker.listen('logger');
    await run.status('Bridge', ({ text }) => text === 'dropped: 15');
    await eventually(
      () => heardOn('buffer').some(({ text }) => text.includes('"waiting":0,"dropped":15')),
      'the report',
    );
    assert.deepEqual(valuesOn('history/n'), numbers.slice(15));
    await eventually(() => /because it was full: 15\./.test(run.nodeRed.log), 'the warning');
  });

  it('loses no reading while a cut cable goes unnoticed', async () => {
    await start(async () => {
      cable = await cableTo(broker);
      Object.assign(brokerNode(), { port: cable.port, keepalive: '2' });
    });
    cable.isCut = true;
    const numbers = await feed(20);
    await run.payload('Publish', (text) => text.includes('"values":19'));
    await run.status('Bridge', ({ fill }) => fill === 'red');
    cable.isCut = false;
    await eventually(() => heardOn('history/n').length >= numbers.length, 'the readings');
    assert.deepEqual(valuesOn('history/n'), numbers);
  });

  it('publishes names that MQTT forbids, and a device that goes offline, and refuses an unknown name', async () => {
    await start(() => (run.node('Vibration').sensors[0].name = 'pump #1/+\u0007\uffff'));
    const name = 'vibration/pump %231%2F%2B%07%EF%BF%BF';
    await eventually(() => heardOn(`readings/${name}`).length > 0, 'a reading');
    run.sendTo('Simulated devices', { payload: { link: 'down' } });
    await eventually(() => heardOn(`availability/${name}`).at(-1)?.text === 'offline', 'offline');
    await client.publishAsync(`${SITE}/commands/other`, JSON.stringify(command(true)));
    assert.match((await eventually(() => heardOn('results/other')[0], 'a result')).text, /"unknown-name"/);
    assert.equal(heardOn('bridge').length, 1, 'the broker closed the connection');
  });

  it('keeps ten sites apart on one broker, through its restart', async () => {
    const sites = [];
    for (let index = 0; index < 10; index++) {
      const text = JSON.stringify(await onFreePorts(readExample('MQTT bridge'), broker.port));
      const flows = JSON.parse(text.replace(/(?<="[\da-f]{16})"/g, `${index}"`).replaceAll(SITE, `plant/${index}`));
      sites.push({ topic: `plant/${index}`, flows, relay: index % 6 });
    }
    run = new Run(sites.flatMap(({ flows }) => flows));
    await run.start({ settings: { mqttReconnectTime: 200 } });
    for (const site of sites) site.run = run.partOf(site.flows);
    const onAll = (work) => Promise.all(sites.map(work));
    const hear = (topic) => eventually(() => client.heard.find((each) => each.topic === topic), topic);
    await onAll(({ topic }) => hear(`${topic}/readings/io`));

    for (const site of sites) site.run.fromNow();
    await broker.stop();
    await onAll((site) => site.run.status('Bridge', ({ fill }) => fill === 'red'));
    for (const site of sites) site.run.fromNow();
    const missed = await onAll((site) =>
      site.run.message('Bridge', ({ topic, payload }) => topic === 'io' && payload.relays),
    );
    await broker.start();
    client = await broker.listen('logger');
    await onAll(({ topic }, index) => {
      const isMissed = (each) => each.topic === `${topic}/history/io` && each.text.includes(missed[index].timestamp);
      return eventually(() => client.heard.some(isMissed), `the history of ${topic}`);
    });

    await sleep(sites[0].run.node('Bridge').maxLeadMs + 200);
    await onAll(async ({ topic, relay, run: part }) => {
      const text = JSON.stringify(command(true, { id: 'the-same', relay }));
      await client.publishAsync(`${topic}/commands/io`, text, { qos: 1 });
      assert.equal(JSON.parse((await hear(`${topic}/results/io`)).text).outcome, 'done');
      await part.message('Relay moved');
    });
    for (const { relay, run: part } of sites) {
      assert.deepEqual(
        part.received('Relay moved').map(({ payload }) => payload.relays.indexOf(true)),
        [relay],
      );
      assert.deepEqual(part.received('Errors'), []);
    }
  });

  it('refuses what the broker queued while it was down, if a user turns on a lasting session', async () => {
    await start(() => {
      neverExpire();
      const session = { protocolVersion: '4', clientid: 'bridge', cleansession: false, autoUnsubscribe: false };
      Object.assign(brokerNode(), session);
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
