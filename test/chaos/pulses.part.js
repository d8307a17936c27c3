// Pulses in the chaos test: every pulse ends, and the end of one never undoes a newer command.
const RED = require('node-red');
const { sleep } = require('../support/wait');
const { KINDS, switchOf } = require('./plant');

/** An output that nothing else in the plant uses. */
const N = 4;
const END_LIMIT_MS = 30_000;
const OUTPUTS = {
  modbus: { action: 'write', table: 'coil', address: N },
  'SI-W509': { action: 'set-relay', channel: N },
  W90: { action: 'set-output', channel: N },
};

/** For the outputs whose last command was a confirmed "on": what to do if "off" arrives. */
const mustStayOn = new Map();

function addNodes(model, add) {
  if (!OUTPUTS[model]) return;
  add('pulse', { ...OUTPUTS[model], action: 'pulse' });
  add('takeover', OUTPUTS[model]);
}

function request({ id, spec: { protocol } }, { unit, pdu }) {
  if (switchOf(protocol, pdu) !== N) return;
  const value = protocol === 'w90-socket' ? pdu[2] : pdu.readUInt16BE(3);
  if (value === 0) mustStayOn.get(`${id}-${unit}`)?.();
}

async function keepPulsing({ input, running, runningTime, violate, tally, random }, id, isOn) {
  const set = (payload) => input(`${id}-takeover`, { payload });
  while (running()) {
    // If the pulse had to wait for a deploy, the other command would not be the newer one.
    while (!RED.nodes.getNode(`${id}-pulse`)) await sleep(3);
    const pulseMs = 5 + Math.floor(random() * 60);
    const pulse = input(`${id}-pulse`, { pulseMs });
    tally.pulses++;
    await sleep(random() * 2 * pulseMs);
    const newer = random() < 0.4 ? await set(true) : undefined;
    if (newer && !newer.error) {
      tally.takeovers++;
      mustStayOn.set(id, () => violate('the end of a pulse undid a newer command', { id }));
      await Promise.all([pulse, sleep(3 * pulseMs)]);
      mustStayOn.delete(id);
    }
    const { error, outputs } = await pulse;
    if (newer && (!newer.error || newer.error.cause.sent)) {
      while ((await set(false)).error);
    } else if (!error && (outputs[0] !== false || isOn())) {
      violate('a pulse ended, and the output is not off', { id, outputs });
    } else {
      for (const limit = runningTime() + END_LIMIT_MS; isOn() && runningTime() < limit;) await sleep(5);
      if (isOn()) violate('a pulse never ended', { id });
    }
  }
}

function run(chaos) {
  Object.assign(chaos.tally, { pulses: 0, takeovers: 0 });
  const loops = chaos.lines.flatMap(({ id, sim }) =>
    sim.devices
      .filter(({ model }) => OUTPUTS[model])
      .map((device) => keepPulsing(chaos, `${id}-${device.unit}`, () => KINDS[device.model].state(device, N))),
  );
  return Promise.all(loops);
}

module.exports = { addNodes, request, run };
