// What the server's examples must do, by their files' names.
const assert = require('node:assert/strict');

async function countersForPlc(run) {
  const counted = await run.payload('For the PLC', ({ counters }) => counters.some((count) => count > 0));
  await run.press('Read as the PLC');
  const seen = await run.payload('The PLC sees');
  counted.counters.forEach((count, channel) => assert.ok(seen[`counters/${channel}`] >= count));
  assert.equal(typeof seen['inputs/4'], 'boolean');
}

async function sharedGateway(run) {
  await run.message('Readings');
  await run.press('Read the meter');
  const [high, low] = await run.payload('SCADA sees');
  const volts = Buffer.of(high >> 8, high, low >> 8, low).readFloatBE();
  assert.ok(Math.abs(volts - 230) <= 2, `${volts} V`);
}

const SERVER_CHECKS = {
  'SI-W509 counters for a PLC': { check: countersForPlc },
  'Gateway shared with SCADA': { check: sharedGateway },
};

module.exports = { SERVER_CHECKS };
