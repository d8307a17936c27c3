const assert = require('node:assert/strict');
const { ModbusDevice } = require('../../dist/lib/devices/modbus/driver');
const { identify } = require('../../dist/lib/devices/modbus/identify');
const { benchTop } = require('../support/bench-top');
const { bytes, hexOf, rtu } = require('../support/frames');

const object = (id, text) => hexOf(Buffer.concat([Buffer.of(id, Buffer.byteLength(text)), Buffer.from(text)]));

/** `replies` gives the reply's PDU for each request's. */
async function deviceWith(replies, settings) {
  const pduOf = (frame) => hexOf(frame.subarray(1, -2));
  const top = await benchTop(
    { protocol: 'modbus-rtu', ...settings },
    (frame) => replies[pduOf(frame)] && rtu(`01 ${replies[pduOf(frame)]}`),
  );
  return { top, device: new ModbusDevice(top.client, 1) };
}

describe('function 43', () => {
  it('reads on while more follows', async () => {
    const { top, device } = await deviceWith({
      '2B 0E 03 00': `2B 0E 03 83 FF 02 02 ${object(0, 'Müller')} ${object(1, 'PM-1')}`,
      '2B 0E 03 02': `2B 0E 03 83 00 00 02 ${object(2, 'V2.1\0')} 80 02 01 FE`,
    });
    assert.deepEqual(await top.run(identify(device)), {
      vendor: 'Müller',
      productCode: 'PM-1',
      revision: 'V2.1',
      objects: { 0: 'Müller', 1: 'PM-1', 2: 'V2.1', 128: '0x01FE' },
    });
  });

  it('asks for less where the device refuses a level, and not where it lacks the function', async () => {
    const basic = await deviceWith({
      '2B 0E 03 00': 'AB 03',
      '2B 0E 02 00': 'AB 02',
      '2B 0E 01 00': `2B 0E 01 01 00 00 01 ${object(0, 'A')}`,
    });
    assert.equal((await basic.top.run(identify(basic.device))).vendor, 'A');
    const { top, device } = await deviceWith({ '2B 0E 03 00': 'AB 01' });
    await assert.rejects(top.run(identify(device)), ({ cause }) => cause.exception === 1);
    assert.equal(top.sent.length, 1);
  });

  it('gives up on a device that says for ever that more follows', async () => {
    const { top, device } = await deviceWith({ '2B 0E 03 00': `2B 0E 03 83 FF 00 01 ${object(0, 'A')}` });
    await assert.rejects(top.run(identify(device)), { code: 'BAD_REPLY' });
  });
});

describe("a user's own request", () => {
  it("gives the reply's PDU", async () => {
    const { top, device } = await deviceWith({ '41 01 02': '41 09 08 07 06' });
    assert.equal(hexOf(await top.run(device.request(bytes('41 01 02')))), '41 09 08 07 06');
  });

  it('is never repeated, whatever its function', async () => {
    const { top, device } = await deviceWith({}, { retries: 3 });
    await assert.rejects(top.run(device.request(bytes('03 00 00 00 01'))), ({ cause }) => cause.maybeDone);
    assert.equal(top.sent.length, 1);
  });
});
