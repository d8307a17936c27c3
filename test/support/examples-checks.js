// What each example must do, by its file's name. A check gets the running flow, and presses every button in it.
const assert = require('node:assert/strict');
const { isDeepStrictEqual } = require('node:util');

const equalTo = (expected) => (actual) => isDeepStrictEqual(actual, expected);
const bits = (text) => [...text].map((digit) => digit === '1');

async function pressFor(run, button, node, expected) {
  await run.press(button);
  assert.deepEqual(await run.payload(node), expected, button);
}

async function demo(run) {
  for (const name of ['pump', 'fan', 'compressor']) {
    const reading = await run.message('Readings', ({ sensor }) => sensor.name === name && sensor.state === 'live');
    assert.ok(reading.payload.composite > 0);
    assert.equal(reading.units.composite, 'g');
  }
  await run.payload('Relay moved', equalTo({ relay: true }));
  run.fromNow();
  await run.payload('Relay moved', equalTo({ relay: false }));
  for (const [button, state] of Object.entries({ On: true, Off: false, Toggle: true })) {
    await pressFor(run, button, 'RL0 is', state);
    await run.payload('Relay moved', ({ relays }) => relays?.[0] === state);
  }
}

async function vibration(run) {
  await run.payload('All clear', ({ sensor }) => sensor === 'fan');
  await pressFor(run, 'Shake the pump', 'Alarm', { sensor: 'pump', condition: 'high' });
  await run.payload('All clear', ({ sensor }) => sensor === 'pump');
  await pressFor(run, "Flatten the fan's battery", 'Alarm', { sensor: 'fan', condition: 'stale' });
  await run.status('Vibration', ({ text }) => text === '2/3 live');
  await pressFor(run, "Replace the fan's battery", 'All clear', { sensor: 'fan', condition: 'normal' });
  assert.equal(run.received('Alarm').length, 2);
}

async function meter(run) {
  const { payload, units } = await run.message('Readings');
  assert.deepEqual(units, { voltage: 'V', current: 'A', power: 'W', energy: 'kWh' });
  assert.ok(Math.abs(payload.voltage - 230) <= 2);
  assert.ok(Math.abs(payload.power - payload.voltage * payload.current) <= 1);
  assert.equal(Math.floor(payload.energy), 125);
  await run.press('Read as points');
  await run.message('Points', ({ topic }) => topic === 'meter/energy');
  const topics = run.received('Points').map(({ topic }) => topic);
  assert.deepEqual(topics, ['meter/voltage', 'meter/current', 'meter/power', 'meter/energy']);
  await run.press('Read without the map');
  assert.equal((await run.payload('Registers')).length, 8);
}

async function siW509(run) {
  const point = (topic, payload) => run.message('Changes', (each) => each.topic === topic && each.payload === payload);
  const { counters, humidity } = await run.payload('Readings');
  assert.deepEqual([counters.length, humidity], [5, 45]);
  for (const [button, state] of Object.entries({ On: true, Off: false, Toggle: true, Clock: 'clock' })) {
    await pressFor(run, button, 'Confirmed', state);
    await point('w509/relays/0', state);
  }
  await pressFor(run, 'All off', 'Confirmed', bits('000000'));
  await run.press('DI2 high');
  await point('w509/inputs/2', true);
  await run.press('DI2 low');
  await point('w509/inputs/2', false);
  await pressFor(run, 'Clear counter DI2', 'Answer', 1);
  await pressFor(run, 'Identify', 'Answer', { model: 'W509', firmware: '00-20191126', unit: 1, baudRate: 115200 });
  await run.press('Read the settings');
  assert.deepEqual((await run.payload('Answer')).powerOn, bits('000000'));
}

async function w90(run) {
  await run.payload('State', ({ outputs }) => isDeepStrictEqual(outputs, bits('00000000')));
  for (const [button, value] of Object.entries({ 'DI3 high': true, 'DI3 low': false })) {
    await run.press(button);
    await run.message('Edges', ({ changes }) => changes.some(equalTo({ channel: 3, value })));
  }
  for (const [button, state] of Object.entries({ On: true, Off: false, Toggle: true })) {
    await pressFor(run, button, 'Confirmed', state);
  }
  await pressFor(run, '6 and 7 on', 'Confirmed', bits('10000011'));
  await pressFor(run, 'All off', 'Confirmed', bits('00000000'));
  await pressFor(run, 'Identify', 'Answer', { model: 'W90' });
  await run.press('Read the settings');
  assert.equal((await run.payload('Answer')).push, 'any');
}

async function gateway(run) {
  const isHealthy = ({ findings, units }) =>
    findings.length === 0 && units.filter(({ state }) => state === 'online').length === 2;
  await run.payload('Findings', isHealthy);
  await run.press('Which units answer?');
  const present = (await run.payload('Units')).filter(({ state }) => state === 'present');
  assert.deepEqual(
    present.map(({ unit, model }) => `${unit} ${model}`),
    ['1 iWSN-200U', '2 null'],
  );
  await run.press('Which ports are open?');
  const states = (await run.payload('Ports')).map(({ state }) => state);
  assert.deepEqual(states, ['open', 'open', 'open']);
  await run.press('Where is the gateway?');
  const [{ name, ip }] = await run.payload('Devices');
  assert.deepEqual([name, ip], ['tGW-735', '127.0.0.1']);

  for (const [button, expected] of Object.entries({
    'Unplug the meter': 'UNIT_SILENT',
    'Cut the RS-485 line': 'ALL_SILENT',
    "Garble the meter's replies": 'CRC_ERRORS',
    'Outlast the Slave Timeout': 'SLAVE_TIMEOUT_SHORT',
    "Close the gateway's ports": 'CONNECTION_REFUSED',
  })) {
    await run.press(button);
    await run.payload('Findings', ({ findings }) => findings.some(({ code }) => code === expected));
    await run.message('Errors');
    await run.press('Cure everything');
    await run.payload('Findings', isHealthy);
  }
}

async function inputToRelay(run) {
  await run.payload('RL0 is', equalTo(false));
  await pressFor(run, 'DI3 high', 'Relay moved', { relays: bits('100000') });
  await pressFor(run, 'Power-cycle the SI-W509', 'Relay moved', { relays: bits('000000') });
  await run.payload('Relay moved', equalTo({ relays: bits('100000') }));
  await pressFor(run, 'DI3 low', 'Relay moved', { relays: bits('000000') });
}

async function productionCounter(run) {
  const endShift = async (button, shift) => {
    await run.press(button);
    const report = await run.payload('Shift report');
    assert.equal(report.shift, shift);
    assert.ok(Date.parse(report.endedAt) > 0);
    return report.parts;
  };
  const counter = async () => (await run.payload('Total and rate')).counters[0];
  await run.payload('This shift', ({ perMinute }) => perMinute > 0);
  await run.press('Make 1000 parts');
  await run.payload('This shift', ({ parts }) => parts > 1000);
  const night = await endShift('Night shift ends, 06:00', 'night');
  const early = await endShift('Early shift ends, 14:00', 'early');
  assert.ok(night > 1000 && early < 1000);
  run.fromNow();
  const { counters, pulses } = await run.payload('Total and rate');
  assert.equal(night + early + pulses[0].total, counters[0], 'each part is in one shift, and the counter is untouched');

  await run.press('Make 1000 parts');
  await run.payload('This shift', ({ parts }) => parts >= 1000);
  await run.press('Power-cycle the module');
  while ((await counter()) >= 1000) run.fromNow();
  assert.ok((await endShift('Late shift ends, 22:00', 'late')) >= 1000);
}

async function dashboard(run) {
  assert.equal((await fetch(`${run.nodeRed.url}/dashboard/plant`)).status, 200);
  assert.ok((await run.payload('Vibration chart')).composite > 0);
  await run.payload('Production chart', (perMinute) => perMinute > 0);
  await run.payload('Parts counted', ({ pulses }) => pulses[0].total > 0);
  assert.equal((await run.payload('Humidity')).humidity, 45);
  await run.payload('Bus', ({ link }) => link.state === 'connected');

  for (const [channel, name] of ['Conveyor', 'Extractor', 'Beacon'].entries()) {
    assert.deepEqual([run.node(name).passthru, run.node(name).decouple], [false, true]);
    run.sendFrom(name, { payload: true });
    await run.payload(name, equalTo(true));
    assert.equal(run.received(`Relay RL${channel}`).length, 1, 'a reading became a command');
  }
  run.sendTo('Simulated devices', { unit: 2, payload: { faults: { exception: 4 } } });
  await run.message('Errors');
  run.sendFrom('Conveyor', { payload: false });
  await run.message('Show it', ({ error }) => error.source.name === 'Relay RL0');
  run.sendTo('Simulated devices', { payload: { faults: false } });
  assert.equal(await run.payload('Conveyor'), true);
  assert.equal(run.received('Relay RL0').length, 2);
}

/** As far as it goes with no broker; the system tests have one. */
async function mqttBridge(run) {
  const published = (topic, fits = () => true) =>
    run.message('Publish', (each) => each.topic === `remote-io/site-1/${topic}` && fits(each.payload));
  await published('readings/vibration/pump', ({ state, values }) => state === 'live' && values.composite > 0);
  assert.deepEqual((await published('readings/io')).payload.values.relays, bits('000000'));
  await published('status', ({ link }) => link.state === 'connected');
  await run.press('Every 10 minutes');
  await run.message('Forget old ids');
  for (const [button, value] of Object.entries({ 'RL0 on': true, 'RL0 off': false })) {
    await run.press(button);
    const command = await run.payload('Send a command');
    assert.deepEqual([command.relay, command.value], [0, value]);
    run.sendFrom('Commands', { payload: command, retain: false });
    const { id, outcome } = await run.payload('Result');
    assert.deepEqual([id, outcome], [command.id, 'refused'], 'a bridge that has never connected takes no command');
  }
  assert.deepEqual(run.received('Relay moved'), []);
}

/** `causesErrors`: the check makes a device fail. Any other example must run without one. */
const CHECKS = {
  demo: { check: demo },
  'iWSN vibration monitoring': { check: vibration },
  'Meter through a register map': { check: meter },
  'SI-W509 inputs and relays': { check: siW509 },
  'W90 inputs and outputs': { check: w90 },
  'Gateway troubleshooting': { check: gateway, causesErrors: true },
  'Input drives a relay': { check: inputToRelay },
  'Production counter by shift': { check: productionCounter },
  'Dashboard with charts and switches': { check: dashboard, causesErrors: true },
  'MQTT bridge': { check: mqttBridge },
};

module.exports = { CHECKS };
