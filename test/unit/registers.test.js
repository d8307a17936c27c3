const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Codec } = require('../../dist/lib/registers/codec');
const { ORDERS, widthOf } = require('../../dist/lib/registers/field');
const { parseMap } = require('../../dist/lib/registers/map');
const { Plan } = require('../../dist/lib/registers/plan');
const { bytes, hexOf } = require('../support/frames');
const { VALUES } = require('../support/register-values');

const check = (...property) => fc.assert(fc.property(...property), { seed: 4, numRuns: 1000 });
const codec = (type, more) => new Codec({ name: 'v', table: 'holding', address: 0, type, ...more }, 'ABCD');
const decode = (hex, type, more) => codec(type, more).decode(bytes(hex), 0);
const refuses = (value, type, more) =>
  assert.throws(() => codec(type, more).encode(value), { code: 'BAD_INPUT' }, String(value));

describe('the register codec', () => {
  for (const [type, values] of Object.entries(VALUES)) {
    it(`reads back every ${type} that it wrote, in every order`, () => {
      check(values, fc.constantFrom(...ORDERS), (value, order) => {
        const each = codec(type, { order, length: 11 });
        const back = each.decode(Buffer.concat([Buffer.alloc(6), each.encode(value)]), 6);
        if (type === 'float32') assert.equal(Math.fround(back), value);
        else assert.equal(String(back), String(value));
      });
    });
  }

  it('writes back every scaled value that it read, to the same registers', () => {
    const decimals = fc
      .tuple(fc.integer({ min: -9999, max: 9999 }), fc.nat(6))
      .map(([digits, places]) => Number(`${digits}e-${places}`));
    const types = fc.constantFrom('int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64');
    check(
      types,
      decimals.filter(Boolean),
      fc.constantFrom(0, -40, 273.15),
      fc.uint8Array({ minLength: 8, maxLength: 8 }),
      (type, scale, offset, raw) => {
        const each = codec(type, { scale, offset });
        const registers = Buffer.from(raw).subarray(0, 2 * each.width);
        assert.deepEqual(each.encode(each.decode(registers, 0)), registers);
      },
    );
  });

  it("has the orders of the iWSN manual's example, 0x0A0B0C0D", () => {
    const written = ORDERS.map((order) => hexOf(codec('uint32', { order }).encode(0x0a0b0c0d)));
    assert.deepEqual(written, ['0A 0B 0C 0D', '0C 0D 0A 0B', '0B 0A 0D 0C', '0D 0C 0B 0A']);
  });

  it('scales without float dust', () => {
    check(fc.nat(65535), (raw) => {
      const value = codec('uint16', { scale: 0.01 }).decode(Buffer.of(raw >> 8, raw & 255), 0);
      assert.equal(value, Number(`${raw}e-2`));
    });
    assert.equal(decode('0B B9', 'int16', { scale: 0.1, offset: -273.15 }), 26.95);
    assert.equal(decode('3D CC CC CD', 'float32'), 0.1);
    assert.equal(decode('3D CC CC CD', 'float32', { scale: 3 }), 0.3);
    assert.equal(hexOf(codec('uint16', { scale: 0.1 }).encode(0.1 + 0.2)), '00 03');
    assert.equal(hexOf(codec('float32', { scale: 3 }).encode(0.3)), '3D CC CC CD');
    assert.equal(hexOf(codec('uint16', { scale: 1 / 3 }).encode(5)), '00 0F');
  });

  it('gives 64-bit values as numbers up to 2^53, and as text past it', () => {
    assert.equal(decode('00 1F FF FF FF FF FF FF', 'uint64'), Number.MAX_SAFE_INTEGER);
    assert.equal(decode('00 20 00 00 00 00 00 01', 'uint64'), '9007199254740993');
    assert.equal(decode('80 00 00 00 00 00 00 00', 'int64', { scale: 0.001 }), '-9223372036854775.808');
    assert.equal(hexOf(codec('uint64').encode(2n ** 53n + 1n)), '00 20 00 00 00 00 00 01');
  });

  it('gives null for the invalid marker, however it is written, and for floats that are no number', () => {
    for (const invalid of [-32768, 32768, '0x8000'])
      assert.equal(decode('80 00', 'int16', { invalid, scale: 0.1 }), null);
    assert.equal(decode('FF'.repeat(8), 'uint64', { invalid: '18446744073709551615' }), null);
    assert.equal(decode(`${'FF'.repeat(7)}FE`, 'uint64', { invalid: '18446744073709551615' }), '18446744073709551614');
    assert.equal(decode('C6 1C 3F 9A', 'float32', { invalid: -9999.9 }), null);
    assert.deepEqual([decode('7F C0 00 00', 'float32'), decode('7F 80 00 00', 'float32')], [null, null]);
    assert.equal(decode('00 00', 'uint16', { invalid: 65536 }), 0);
  });

  it('refuses what does not fit, and never wraps', () => {
    for (const value of [-1, 65536, 0.5, '', ' ', '1,5', '12abc', true, null, undefined, [1], Infinity])
      refuses(value, 'uint16');
    for (const value of [655.36, 1.234]) refuses(value, 'uint16', { scale: 0.01 });
    for (const value of [2 ** 53 + 2, '18446744073709551616', -1]) refuses(value, 'uint64');
    for (const value of [1e39, NaN, 'x']) refuses(value, 'float32');
    for (const value of ['abcd', '溫度', 12, 'a\0']) refuses(value, 'string', { length: 3 });
    refuses(2, 'bit', { bit: 1 });
  });
});

describe('read planning', () => {
  const maps = fc.record({
    fields: fc
      .array(fc.record({ address: fc.nat(24), type: fc.constantFrom('uint16', 'int32', 'float64') }), {
        minLength: 1,
        maxLength: 6,
      })
      .map((fields) => fields.map((field, i) => ({ ...field, name: `f${i}` }))),
    maxRegisters: fc.integer({ min: 4, max: 12 }),
    maxGap: fc.nat(4),
  });

  function fitsOneRead(fields, { maxRegisters, maxGap }) {
    const sorted = fields.toSorted((a, b) => a.address - b.address);
    let end = sorted[0].address;
    for (const field of sorted) {
      if (field.address - end > maxGap) return false;
      end = Math.max(end, field.address + widthOf(field));
    }
    return end - sorted[0].address <= maxRegisters;
  }

  /** By trying every way to share the fields out. */
  function fewestReads(map, [field, ...rest] = map.fields, groups = []) {
    if (!field) return groups.every((group) => fitsOneRead(group, map)) ? groups.length : Infinity;
    const ways = [...groups.map((group, i) => groups.with(i, [...group, field])), [...groups, [field]]];
    return Math.min(...ways.map((way) => fewestReads(map, rest, way)));
  }

  it('covers every field whole, within the limits, in the fewest requests', () => {
    check(maps, (map) => {
      const { reads } = new Plan(parseMap(map), 'ABCD');
      assert.equal(reads.flatMap(({ codecs }) => codecs).length, map.fields.length);
      for (const { address, quantity, codecs } of reads) {
        assert.ok(
          quantity <= map.maxRegisters &&
            fitsOneRead(
              codecs.map(({ field }) => field),
              map,
            ),
        );
        for (const { field, width } of codecs)
          assert.ok(field.address >= address && field.address + width <= address + quantity);
      }
      assert.ok(reads.length <= fewestReads(map));
    });
  });

  it('refuses a write to two fields that share a register', () => {
    const fields = [
      { name: 'word', address: 0 },
      { name: 'flag', address: 0, type: 'bit', bit: 1 },
    ];
    assert.throws(() => new Plan(parseMap({ fields }), 'ABCD').writes({ word: 1, flag: true }), /shares a register/);
  });

  it('refuses maps that cannot be read', () => {
    const one = (field, more) => ({ fields: [{ name: 'a', address: 0, ...field }], ...more });
    for (const map of [
      { fields: [] },
      { fields: [null] },
      { fields: [...one().fields, ...one().fields] },
      one({ name: '__proto__' }),
      one({ address: 65535, type: 'int32' }),
      one({ scale: 0 }),
      one({ type: 'bit' }),
      one({ type: 'string' }),
      one({ table: 'coil', type: 'int16' }),
      one({ type: 'float64' }, { maxRegisters: 3 }),
    ]) {
      assert.throws(() => parseMap(map), { code: 'BAD_CONFIG' }, JSON.stringify(map));
    }
  });
});
