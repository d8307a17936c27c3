const assert = require('node:assert/strict');
const { holesAt, sparseDevice } = require('../support/sparse-device');

const fields = [
  { name: 'speed', address: 0, min: 10, max: 50 },
  { name: 'mode', address: 1, labels: { 0: 'stopped', 1: 'running' } },
  { name: 'serial', address: 2, access: 'read' },
  { name: 'high', address: 3, type: 'int8', byte: 'high' },
  { name: 'low', address: 3, type: 'uint8' },
  { name: 'gear', address: 4, type: 'bits', bit: 4, length: 3 },
  { name: 'limit', address: 5, scaleFrom: 'sf' },
  { name: 'sf', address: 6, type: 'int16' },
  { name: 'unlock', address: 9, access: 'write' },
  { name: 'reset', address: 10, type: 'bit', bit: 2, access: 'write' },
];
const sent = ({ requests }) => requests.map(({ code, address }) => `${code}@${address}`).join(' ');

describe('writing through a map', () => {
  let device;
  beforeEach(async () => (device = await sparseDevice({ fields })));

  it('writes a list of objects in its order', async () => {
    const steps = [{ unlock: 77 }, { mode: 1, speed: 20 }, { unlock: 0 }];
    assert.deepEqual(await device.write(steps), [{ unlock: 77 }, { speed: 20, mode: 'running' }, { unlock: 0 }]);
    assert.equal(sent(device), '6@9 16@0 6@9');
  });

  it('sends nothing if any step is wrong', async () => {
    for (const wrong of [
      { speed: 51 },
      { speed: '9' },
      { mode: 'fast' },
      { serial: 1 },
      { gear: 8 },
      {},
      5,
      [{ speed: 20 }],
    ]) {
      await assert.rejects(device.write([{ unlock: 1 }, wrong]), { code: 'BAD_INPUT', cause: { sent: false } });
      assert.equal(sent(device), '');
    }
    await assert.rejects(device.write([]), { code: 'BAD_INPUT' });
  });

  it('stops at a step that fails, and says that a part may be done', async () => {
    device.refuses = holesAt([0]);
    await assert.rejects(device.write([{ unlock: 1 }, { speed: 20 }, { unlock: 0 }]), ({ cause }) => cause.maybeDone);
    assert.equal(sent(device), '6@9 6@0');
  });

  it('lets no other command in between the steps', async () => {
    await Promise.all([device.write([{ unlock: 1 }, { unlock: 2 }, { unlock: 3 }]), device.write({ speed: 20 })]);
    assert.match(sent(device), /6@9 6@9 6@0$/);
  });

  it('keeps the rest of a register, and reads it only if there is a rest', async () => {
    device.registers.set(3, 0x1234).set(4, 0xffff);
    await device.write({ high: -2, gear: 2 });
    assert.deepEqual([device.registers.get(3), device.registers.get(4)], [0xfe34, 0xffaf]);
    await device.write({ high: 1, low: 2 });
    assert.deepEqual([sent(device), device.registers.get(3)], ['6@3', 0x0102]);
  });

  it('never reads a write-only register, not even to keep the connection alive', async () => {
    device = await sparseDevice({ fields }, { settings: { keepAliveS: 1 } });
    await device.write({ reset: true });
    await device.top.clock.pass(10_000);
    assert.deepEqual([sent(device), device.registers.get(10)], ['6@10', 4]);
  });

  it('never clears a write-only field that the write leaves out', async () => {
    device = await sparseDevice({
      fields: [...fields, { name: 'pump', address: 10, type: 'bit', bit: 0, access: 'write' }],
    });
    await assert.rejects(device.write([{ unlock: 1 }, { reset: true }]), {
      code: 'BAD_INPUT',
      message: /"reset".*"pump"/,
    });
    assert.equal(sent(device), '');
    await device.write({ reset: true, pump: true });
    assert.deepEqual([sent(device), device.registers.get(10)], ['6@10', 5]);
  });

  it('scales by the factor that the device has, or that the write itself sets', async () => {
    device.registers.set(6, 0xffff);
    assert.deepEqual(await device.write({ limit: 12.3 }), { limit: 12.3 });
    assert.deepEqual([sent(device), device.registers.get(5)], ['3@6 6@5', 123]);
    await device.write([{ limit: 1, sf: -2 }, { limit: 2 }]);
    assert.deepEqual([sent(device), device.registers.get(5)], ['16@5 6@5', 200]);
    device.registers.set(6, 0x8000);
    await assert.rejects(device.write({ limit: 1 }), { code: 'BAD_INPUT', message: /scale factor "sf"/ });
  });

  it('writes 32-bit registers, and their upper bits', async () => {
    const wide = [
      { name: 'flow', address: 7001, type: 'float32' },
      { name: 'trim', address: 7002, type: 'int16' },
      { name: 'low', address: 7003, type: 'bit', bit: 0 },
      { name: 'top', address: 7003, type: 'bit', bit: 31 },
    ];
    device = await sparseDevice({ fields: wide, registerBits: 32 }, { registerBytes: 4 });
    device.registers.set(7003, 0x00010001);
    await device.write([{ flow: 123.456, trim: -2, top: true }, { low: false }]);
    assert.equal(device.top.sent[0].hex.slice(3, -6), '10 1B 59 00 02 08 42 F6 E9 79 FF FF FF FE');
    assert.equal(device.registers.get(7003), 0x80010000);
  });

  it('refuses a write to two fields that share a register', async () => {
    device = await sparseDevice({ fields: [...fields, { name: 'word', address: 4 }] });
    await assert.rejects(device.write({ word: 1, gear: 1 }), /shares a register/);
  });
});
