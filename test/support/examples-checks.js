// What each example must do, by its file's name. A check gets the running flow, and presses every button in it.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { isDeepStrictEqual } = require('node:util');
const { eventually } = require('./examples');
const { SERVER_CHECKS } = require('./examples-server');

const equalTo = (expected) => (actual) => isDeepStrictEqual(actual, expected);
const bits = (text) => [...text].map((digit) => digit === '1');

async function pressFor(run, button, node, expected) {
  await run.press(button);
  assert.deepEqual(await run.payload(node), expected, button);
}

/** Waits until the node called "Alarm" hears of this state. */
async function alarmIs(run, topic, state) {
  const { payload } = await run.message('Alarm', (each) => each.topic === topic && each.alarm.state === state);
  assert.equal(payload, state !== 'normal');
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
  const allAre = async (state) => {
    for (const name of ['pump', 'fan', 'compressor']) await alarmIs(run, `vibration/${name}`, state);
  };
  await allAre('normal');
  await run.press('Shake the pump');
  await alarmIs(run, 'vibration/pump', 'high');
  await run.press("Empty the fan's battery");
  await alarmIs(run, 'vibration/pump', 'normal');
  await alarmIs(run, 'vibration/fan', 'unknown');
  await run.status('Vibration', ({ text }) => text === '2/3 live');
  await run.press("Replace the fan's battery");
  await alarmIs(run, 'vibration/fan', 'normal');
  assert.equal(run.received('Alarm').length, 7);
  assert.deepEqual(run.received('Errors'), []);
  await run.press('Cut the RS-485 line');
  await allAre('unknown');
  await run.press('Repair the line');
  await allAre('normal');
}

async function fiveMeters(run) {
  for (const unit of [1, 2, 3, 4, 5]) {
    const { device, payload } = await run.message('Readings', ({ topic }) => topic === `meter/${unit}`);
    assert.ok(device.unit === unit && Math.abs(payload.voltage - 230) <= 2);
    await alarmIs(run, `meter/${unit}`, 'normal');
  }
  await run.press('Unplug meter 3');
  await alarmIs(run, 'meter/3', 'unknown');
  await run.press('Plug it in again');
  await alarmIs(run, 'meter/3', 'normal');
  assert.equal(run.received('Alarm').length, 7, 'the other meters had no alarm');
}

async function doorPulse(run) {
  const pulse = async (button) => {
    await run.press(button);
    await run.payload('Relay moved', equalTo({ relays: bits('100000') }));
    await run.payload('Relay moved', equalTo({ relays: bits('000000') }));
    assert.equal(await run.payload('Pulse ended'), false);
  };
  await run.status('Lock on RL0', ({ text }) => text === 'off');
  await pulse('Open the door');
  await pulse('Press the button');
  await run.press('Release it');
  await pulse('Open the door');
  const topics = run.received('Lock on RL0').map(({ topic }) => topic);
  assert.deepEqual(topics, [undefined, 'door/button', undefined], 'the start and the release are no rising edge');
}

async function csvLog(run) {
  const { filename } = run.node('Log file');
  const read = () => (fs.existsSync(filename) ? fs.readFileSync(filename, 'utf8') : '');
  await eventually(() => /compressor\/composite,.+\r\n/.test(read()), 'the last sensor in the file');
  const [heading, ...rows] = read().split('\r\n');
  assert.equal(heading, 'time,sensor,state,topic,value');
  const [time, sensor, state, , value] = rows.find((row) => row.includes('vibration/fan/composite')).split(',');
  assert.ok(Math.abs(Date.parse(time) - Date.now()) < 120_000 && Number(value) > 0);
  assert.match(`${sensor} ${state}`, /^fan (unconfirmed|live)$/);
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
  await point('w509/guard', true);
  await run.press('DI2 low');
  await point('w509/guard', false);
  await pressFor(run, 'Clear counter DI2', 'Answer', 1);
  await pressFor(run, 'Identify', 'Answer', { model: 'W509', firmware: '00-20191126', unit: 1, baudRate: 115200 });
  await run.press('Read the settings');
  assert.deepEqual((await run.payload('Answer')).powerOn, bits('000000'));
}

async function w90(run) {
  await run.payload('State', ({ outputs }) => isDeepStrictEqual(outputs, bits('00000000')));
  // DI0 changes by itself. Its first edge shows that the node has a state to compare with.
  await run.message('Edges');
  for (const [button, value] of Object.entries({ 'DI3 high': true, 'DI3 low': false })) {
    await run.press(button);
    await run.message('Edges', ({ topic, payload }) => topic === 'w90/gate' && payload === value);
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
    'Reply too slowly': 'SLAVE_TIMEOUT_SHORT',
    "Close the gateway's ports": 'CONNECTION_REFUSED',
  })) {
    await run.press(button);
    await run.payload('Findings', ({ findings }) => findings.some(({ code }) => code === expected));
    await run.message('Errors');
    await run.press('End all faults');
    await run.payload('Findings', isHealthy);
  }
}

async function inputToRelay(run) {
  await run.payload('RL0 is', equalTo(false));
  await pressFor(run, 'DI3 high', 'Relay moved', { relays: bits('100000') });
  await pressFor(run, 'Power-cycle the SI-W509', 'Relay moved', { relays: bits('000000') });
  await run.payload('Relay moved', equalTo({ relays: bits('100000') }));
  await pressFor(run, 'DI3 low', 'Relay moved', { relays: bits('000000') });
  await pressFor(run, 'DI3 high', 'Relay moved', { relays: bits('100000') });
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
  await run.payload('Parts counted', ({ pulses }) => pulses[0].total > 0);
  assert.equal((await run.payload('Humidity')).humidity, 45);
  await run.payload('Bus', ({ link }) => link.state === 'connected');

  for (const [channel, name] of ['Conveyor', 'Extractor', 'Beacon'].entries()) {
    assert.deepEqual([run.node(name).passthru, run.node(name).decouple], [false, true]);
    run.sendFrom(name, { payload: true });
    await run.payload(name, equalTo(true));
    assert.equal(run.received(`Relay RL${channel}`).length, 1, 'a reading became a command');
  }
  // The simulator makes 180 parts a minute, and between 2 and 4 in each second.
  await run.payload('Production chart', (perMinute) => Math.abs(perMinute - 180) <= 10);
  assert.ok(run.received('Banner').every(({ anyAlarm }) => !anyAlarm));

  run.sendTo('Simulated devices', { unit: 2, payload: { faults: { exception: 4 } } });
  await run.message('Errors');
  run.sendFrom('Conveyor', { payload: false });
  await run.message('Show it', ({ error }) => error.source.name === 'Relay RL0');
  run.sendTo('Simulated devices', { payload: { faults: false } });
  assert.equal(await run.payload('Conveyor'), true);
  assert.equal(run.received('Relay RL0').length, 2);

  await run.press('Cut the RS-485 line');
  await run.message('Banner', ({ topic, anyAlarm }) => topic === 'vibration/pump' && anyAlarm);
  await run.press('Repair the line');
  await run.message('Banner', ({ anyAlarm }) => !anyAlarm);
}

/** As far as it goes with no broker; the system tests have one. */
async function mqttBridge(run) {
  await run.status('Bridge', ({ fill, text }) => fill === 'red' && /^buffered: \d+$/.test(text));
  for (const [button, value] of Object.entries({ 'RL0 on': true, 'RL0 off': false })) {
    await run.press(button);
    const { topic, payload } = await run.message('Publish');
    assert.deepEqual([topic, payload.relay, payload.value], ['remote-io/site-1/commands/io', 0, value]);
    run.sendFrom('Commands', { topic, payload, retain: false });
    await run.message('Bridge', ({ retain }) => retain === false);
  }
  run.fromNow();
  await run.message('Bridge', ({ topic }) => topic === 'io');
  assert.deepEqual(run.received('Set the relay'), [], 'a bridge that has never connected takes no command');
}

/** `causesErrors`: the check makes a device fail. Any other example must run without one. */
const CHECKS = {
  demo: { check: demo },
  'iWSN vibration monitoring': { check: vibration, causesErrors: true },
  'Five meters on one map': { check: fiveMeters, causesErrors: true },
  'Door pulse': { check: doorPulse },
  'Log to a CSV file': { check: csvLog },
  'Meter through a register map': { check: meter },
  'SI-W509 inputs and relays': { check: siW509 },
  'W90 inputs and outputs': { check: w90 },
  'Gateway troubleshooting': { check: gateway, causesErrors: true },
  'Input drives a relay': { check: inputToRelay },
  'Production counter by shift': { check: productionCounter },
  'Dashboard with charts and switches': { check: dashboard, causesErrors: true },
  'MQTT bridge': { check: mqttBridge },
  ...SERVER_CHECKS,
};

module.exports = { CHECKS };
