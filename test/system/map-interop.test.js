// Maps, function 43 and free requests against pymodbus.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { freePort } = require('../../scripts/node-red');
const { bytes, hexOf } = require('../support/frames');
const { afterTest, deploy, useRig } = require('../support/rig');

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

const fields = [
  { name: 'temperature', address: 0, type: 'float16' },
  { name: 'trim', address: 2, type: 'int8', byte: 'high' },
  { name: 'level', address: 2, type: 'uint8' },
  { name: 'option', address: 5 },
  { name: 'volts', address: 10, scaleFrom: 'factor' },
  { name: 'factor', address: 12, type: 'int16' },
  { name: 'hours', address: 20, type: 'bcd16' },
];

describe("a map against pymodbus's meter", () => {
  useRig();

  for (const protocol of ['modbus-tcp', 'modbus-rtu']) {
    it(`reads, writes and identifies it with ${protocol}`, async () => {
      const port = await freePort();
      const meter = spawn(PYTHON, [path.join(__dirname, 'pymodbus_meter.py'), protocol, String(port)]);
      const exited = once(meter, 'exit');
      afterTest(() => (meter.kill(), exited));
      await Promise.race([once(meter.stdout, 'data'), exited]);
      const flow = await deploy(
        { protocol, host: '127.0.0.1', port },
        { m: ['map', { fields, maxGap: 'auto', partial: true }], n: ['modbus', { map: 'm' }] },
      );
      const values = { temperature: -12.5, trim: -7, level: 200, option: null, volts: 230.5, factor: -1, hours: 1234 };
      for (let cycle = 0; cycle < 8; cycle++) assert.deepEqual(await flow.payload('n'), values);

      await flow.payload('n', { action: 'write', payload: [{ volts: 0.7 }, { trim: 1 }] });
      const request = async (hex) => hexOf(await flow.payload('n', { action: 'request', payload: bytes(hex) }));
      assert.equal(await request('03 00 0A 00 01'), '03 02 00 07');
      assert.equal(await request('03 00 02 00 01'), '03 02 01 C8');

      const identity = await flow.payload('n', { action: 'identify' });
      assert.deepEqual(
        [identity.vendor, identity.productName, identity.objects[128]],
        ['Acme', 'n'.repeat(150), 'private'],
      );
    });
  }
});
