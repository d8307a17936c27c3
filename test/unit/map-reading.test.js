const assert = require('node:assert/strict');
const fc = require('fast-check');
const { profileOf } = require('../../dist/lib/devices/iwsn/profile');
const { parseMap } = require('../../dist/lib/registers/map');
const meter = require('../../bench/meter');
const { holesAt, sparseDevice } = require('../support/sparse-device');

const at = (...addresses) => addresses.map((address) => ({ name: `r${address}`, address }));
const own = (...addresses) => Object.fromEntries(addresses.map((address) => [`r${address}`, address]));
const SERIAL = { transport: 'serial', baudRate: meter.BAUD_RATE };
const FAST = { latencyMs: 20 };

async function settle(device, values, cycles = 12) {
  for (let cycle = 0; cycle < cycles; cycle++) assert.deepEqual(await device.read(), { values, refused: [] });
}

describe('reading a map', () => {
  it('fault 51: names the fields and addresses of a request that is refused', async () => {
    const fields = [...at(1), { name: 'volts', address: 10 }, { name: 'energy', address: 11, type: 'uint32' }];
    const device = await sparseDevice({ fields }, { refuses: holesAt([12]) });
    await assert.rejects(device.read(), (error) => {
      assert.match(error.message, /holding 10 to 12, with the fields volts \(10\), energy \(11\)\.$/);
      assert.deepEqual([error.code, error.cause], ['EXCEPTION', { unit: 1, sent: true, exception: 2 }]);
      return true;
    });
  });

  it('reads only the chosen fields, in the order of the map', async () => {
    const device = await sparseDevice({ fields: at(3, 1, 2, 50) });
    assert.deepEqual(Object.entries((await device.read(['r1', 'r3'])).values), Object.entries(own(3, 1)));
    assert.equal(device.asked(), '1+1 3+1');
    await assert.rejects(device.read(['r4']), { code: 'BAD_INPUT', message: /no field "r4"/ });
  });

  for (const maxGap of [10, 'auto']) {
    it(`never touches a write-only field, with maxGap ${maxGap}`, async () => {
      const device = await sparseDevice(
        { maxGap, fields: [...at(0, 2, 6), { name: 'go', address: 4, access: 'write' }] },
        FAST,
      );
      device.refuses = (...read) => assert.ok(!holesAt([4])(...read));
      await settle(device, own(0, 2, 6));
      assert.equal(device.asked(), '0+3 6+1');
      await assert.rejects(device.read(['go']), { code: 'BAD_INPUT', message: /write only/ });
    });
  }

  it('takes a value and its scale factor from one request', async () => {
    const fields = [
      ...at(0, 1, 2),
      { name: 'amps', address: 3, scaleFrom: 'sf' },
      { name: 'sf', address: 6, type: 'int16' },
    ];
    const device = await sparseDevice({ fields, maxRegisters: 5 });
    device.registers.set(3, 1234).set(6, 0xfffe);
    assert.deepEqual((await device.read()).values, { ...own(0, 1, 2), amps: 12.34, sf: -2 });
    assert.equal(device.asked(), '0+3 3+4');
    device.registers.set(6, 1);
    assert.deepEqual((await device.read(['amps'])).values, { amps: 12340 });
    device.registers.set(6, 0x8000);
    assert.deepEqual((await device.read(['amps'])).values, { amps: null });
  });

  it('reads 32-bit registers, at most 62 at a time', async () => {
    const fields = Array.from({ length: 70 }, (_, i) => ({ name: `r${7001 + i}`, address: 7001 + i, type: 'uint32' }));
    fields[0].type = 'float32';
    const device = await sparseDevice({ fields, registerBits: 32 }, { registerBytes: 4 });
    device.registers.set(7001, 0x42f6e979);
    const { values } = await device.read();
    assert.deepEqual([values.r7001, values.r7002, values.r7070], [123.456, 7002, 7070]);
    assert.equal(device.asked(), '7001+62 7063+8');
  });

  it('reads 10,000 fields in the fewest requests', async () => {
    const addresses = Array.from({ length: 10_000 }, (_, i) => i + Math.floor(i / 100));
    const device = await sparseDevice({ fields: at(...addresses), maxGap: 'auto', partial: true }, FAST);
    await settle(device, own(...addresses), 4);
    assert.equal(device.requests.length, 81);
  });
});

describe('a map of an iWSN sensor', () => {
  const { fields } = parseMap({
    fields: [
      { name: 'amps', address: 321, scaleFrom: 'sf' },
      { name: 'sf', address: 322, type: 'int8', byte: 'high' },
      { name: 'battery', address: 322, type: 'bits', bit: 0, length: 2, labels: { 3: 'full' } },
      { name: 'reset', address: 900, access: 'write' },
    ],
  });

  it('has the same types, labels and scale factors', () => {
    const buffer = Buffer.alloc(88);
    buffer.set([0x04, 0xd2, 0xfe, 0x03]);
    assert.deepEqual(profileOf(fields).decode({ buffer }), { amps: 12.34, sf: -2, battery: 'full' });
  });

  it('cannot have 32-bit registers', () => assert.throws(() => profileOf(fields, 32), { code: 'BAD_CONFIG' }));
});

describe('a partial map', () => {
  const fields = at(0, 1, 2, 3, 4, 5, 6, 7);

  it('gives null for a refused field, leaves it out for a while, and takes it back', async () => {
    const device = await sparseDevice({ fields, partial: true }, { refuses: holesAt([5]) });
    const without = { values: { ...own(0, 1, 2, 3, 4, 6, 7), r5: null }, refused: ['r5'] };
    assert.deepEqual(await device.read(), without);
    assert.deepEqual(await device.read(), without);
    assert.equal(device.asked(), '0+5 6+2');
    for (let round = 0; round < 8; round++) {
      await device.top.clock.pass(30_000);
      assert.deepEqual(await device.read(), without);
      assert.equal(device.asked(), '0+5 6+2 5+1');
    }
    device.refuses = undefined;
    await device.top.clock.pass(30_000);
    await settle(device, own(0, 1, 2, 3, 4, 5, 6, 7), 2);
    assert.equal(device.asked(), '0+8');
  });

  for (const [answer, code] of [
    ['silence', 'TIMEOUT'],
    [4, 'EXCEPTION'],
    [0x0b, 'EXCEPTION'],
  ]) {
    it(`does not take ${answer} for a refused field`, async () => {
      const device = await sparseDevice({ fields, partial: true }, { refuses: () => answer });
      await assert.rejects(device.read(), { code });
    });
  }

  it('works around a refused gap, and a limit on the length, with no field lost', async () => {
    const refuses = (address, quantity) => (quantity > 4 ? 3 : holesAt([9])(address, quantity));
    const device = await sparseDevice({ fields: [...fields, ...at(10)], partial: true, maxGap: 5 }, { refuses });
    await settle(device, own(0, 1, 2, 3, 4, 5, 6, 7, 10), 4);
    assert.ok(device.requests.every(({ address, quantity }) => !refuses(address, quantity)));
  });

  it('cuts a request only at the gap that is refused', async () => {
    const map = { fields: at(0, 2, 4, 6, 8, 10, 12, 14), partial: true, maxGap: 1 };
    const device = await sparseDevice(map, { refuses: holesAt([1]) });
    await settle(device, own(0, 2, 4, 6, 8, 10, 12, 14), 2);
    assert.equal(device.asked(), '0+1 2+13');
  });

  it('tries only a few of many refused fields in one reading, and each in its turn', async () => {
    const addresses = Array.from({ length: 24 }, (_, i) => i);
    const device = await sparseDevice({ fields: at(...addresses), partial: true }, { refuses: () => 2 });
    await device.read();
    await device.top.clock.pass(1000);
    const tried = [];
    for (let cycle = 0; cycle < 3; cycle++) {
      assert.equal((await device.read()).refused.length, 24);
      tried.push(...device.requests.map(({ address }) => address));
    }
    assert.deepEqual(tried, addresses);
  });
});

describe('maxGap auto', () => {
  for (const [link, settings] of [
    ['a serial port', SERIAL],
    ['a gateway', {}],
  ]) {
    for (const latencyMs of [2, 30, 150]) {
      it(`settles near the best plan at 9600 bit/s through ${link}, with a meter that takes ${latencyMs} ms`, async () => {
        const options = { settings, latencyMs, byteMs: meter.BYTE_MS, refuses: holesAt(meter.holes) };
        const device = await sparseDevice({ fields: meter.fields, maxGap: 'auto' }, options);
        await settle(device, meter.values);
        assert.equal(meter.fields.length, 85);
        assert.ok(device.tookMs <= 1.05 * meter.bestCycleMs(latencyMs), `${device.tookMs} ms: ${device.asked()}`);
      });
    }
  }

  it('spans a wide gap on a fast link, and not on a slow one', async () => {
    for (const [byteMs, asked] of [
      [0, '0+101'],
      [1, '0+1 100+1'],
    ]) {
      const device = await sparseDevice({ fields: at(0, 100), maxGap: 'auto' }, { byteMs, latencyMs: 10 });
      await settle(device, own(0, 100));
      assert.equal(device.asked(), asked);
    }
  });

  it('learns for each unit', async () => {
    const refuses = (address, quantity, unit) => unit === 1 && holesAt([1])(address, quantity);
    const device = await sparseDevice({ fields: at(0, 2), maxGap: 'auto' }, { ...FAST, refuses });
    await settle(device, own(0, 2), 3);
    assert.equal(device.asked(), '0+1 2+1');
    for (let cycle = 0; cycle < 3; cycle++) await device.read(undefined, 2);
    assert.equal(device.asked(), '0+3');
  });

  for (const retries of [0, 2]) {
    it(`loses no value to a device that ignores requests with a gap, with ${retries} retries`, async () => {
      const options = { ...FAST, settings: { retries }, refuses: holesAt([1, 3, 5], 'silence') };
      const device = await sparseDevice({ fields: at(0, 2, 4, 6, 8), maxGap: 'auto' }, options);
      await settle(device, own(0, 2, 4, 6, 8));
      assert.equal(device.asked(), '0+1 2+1 4+1 6+3');
    });
  }

  it('learns anew when the device is replaced, and learns nothing from an outage', async () => {
    const device = await sparseDevice({ fields: at(0, 2, 4, 6), maxGap: 'auto' }, FAST);
    await settle(device, own(0, 2, 4, 6));
    device.refuses = () => 'silence';
    await assert.rejects(device.read());
    device.refuses = undefined;
    await device.top.clock.pass(60_000);
    await settle(device, own(0, 2, 4, 6), 1);
    assert.equal(device.asked(), '0+7');
    device.refuses = holesAt([3]);
    await settle(device, own(0, 2, 4, 6));
    assert.equal(device.asked(), '0+3 4+3');
  });

  it('gives every value that the device has, in every reading, and ends with no refused request', async () => {
    const addresses = fc.uniqueArray(fc.nat(60), { minLength: 1, maxLength: 25 });
    const property = async (mapped, holes, longest, maxGap) => {
      const refuses = (address, quantity) => (quantity > longest ? 3 : holesAt(holes)(address, quantity));
      const device = await sparseDevice({ fields: at(...mapped), maxGap, partial: true }, { latencyMs: 2, refuses });
      const missing = mapped.filter((address) => holes.includes(address)).map((address) => `r${address}`);
      const values = { ...own(...mapped), ...Object.fromEntries(missing.map((name) => [name, null])) };
      for (let cycle = 0; cycle < 14; cycle++) assert.deepEqual(await device.read(), { values, refused: missing });
      assert.ok(device.requests.every(({ address, quantity }) => quantity === 1 || !refuses(address, quantity)));
    };
    const cases = [
      addresses,
      fc.array(fc.nat(60), { maxLength: 6 }),
      fc.integer({ min: 2, max: 70 }),
      fc.constantFrom('auto', 0, 5),
    ];
    await fc.assert(fc.asyncProperty(...cases, property), { seed: 13, numRuns: 60 });
  });
});
