const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Planner } = require('../../dist/lib/devices/modbus/planner');
const { Codec } = require('../../dist/lib/registers/codec');
const { ORDERS, TYPES, widthOf } = require('../../dist/lib/registers/field');
const { parseMap } = require('../../dist/lib/registers/map');
const { Plan } = require('../../dist/lib/registers/plan');
const { bytes, hexOf } = require('../support/frames');
const { PART_VALUES, VALUES } = require('../support/register-values');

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

describe('what a field can mean', () => {
  it('reads back every type in 32-bit registers too', () => {
    for (const [type, values] of Object.entries({ ...VALUES, ...PART_VALUES })) {
      check(values, fc.constantFrom(...ORDERS), fc.constantFrom(16, 32), (value, order, registerBits) => {
        const each = new Codec({ name: 'v', table: 'holding', type, length: 11, bit: 3 }, order, registerBits);
        const registers = each.encode(value);
        assert.equal(registers.length, (each.width * registerBits) / 8);
        const back = each.decode(registers, 0);
        assert.equal(String(type === 'float32' ? Math.fround(back) : back), String(value));
      });
    }
  });

  it('has a round trip for every type', () => {
    assert.deepEqual([...Object.keys({ ...VALUES, ...PART_VALUES }), 'float16'].sort(), TYPES.toSorted());
  });

  it('writes back every float16 that it read, and rounds to the nearest', () => {
    const half = codec('float16');
    for (let word = 1; word <= 0xffff; word += word < 0x800 ? 1 : 7) {
      const registers = Buffer.of(word >> 8, word);
      const value = half.decode(registers, 0);
      if ((word & 0x7c00) === 0x7c00) assert.equal(value, null);
      else if (value !== 0) assert.deepEqual(half.encode(value), registers);
    }
    assert.deepEqual(
      ['3C00', 'C000', '7BFF', '2E66'].map((hex) => decode(hex, 'float16')),
      [1, -2, 65504, 0.1],
    );
    assert.deepEqual(
      [2049, 2051, 65519].map((value) => hexOf(half.encode(value))),
      ['68 00', '68 02', '7B FF'],
    );
    refuses(65520, 'float16');
    refuses('many', 'float16');
  });

  it('takes a part of a register, whatever the rest holds', () => {
    assert.equal(decode('FE 34', 'int8', { byte: 'high' }), -2);
    assert.equal(decode('FE 34', 'uint8'), 0x34);
    assert.equal(decode('FE 34', 'uint8', { order: 'BADC' }), 0xfe);
    assert.equal(decode('FE 34', 'bits', { bit: 4, length: 6 }), 0b100011);
    assert.equal(codec('bits', { bit: 4, length: 6, order: 'BADC' }).mask, 0xf003);
  });

  it('gives null for a BCD digit above 9', () => {
    assert.equal(decode('12 34 56 78', 'bcd32', { scale: 0.01, order: 'CDAB' }), 567812.34);
    for (const hex of ['12 3A', '1E 03', 'F0 00']) assert.equal(decode(hex, 'bcd16'), null);
    for (const invalid of [9999, '0x9999', 0x9999]) assert.equal(decode('99 99', 'bcd16', { invalid }), null);
    refuses(10_000, 'bcd16');
    refuses(-1, 'bcd16');
  });

  it('gives null for a 16-bit type in a 32-bit register that holds more', () => {
    const wide = (type, hex) => new Codec({ table: 'input', type }, 'ABCD', 32).decode(bytes(hex), 0);
    assert.deepEqual([wide('uint16', '0001 0000'), wide('int16', '0001 0000')], [null, null]);
    assert.deepEqual([wide('int16', 'FFFF FFFE'), wide('int16', '0000 FFFE')], [-2, -2]);
  });

  it('gives labels, or the number where there is none, and takes either', () => {
    const labels = { '-1': 'fault', 0: 'stopped', 1: '9600', 7: 'spare', 8: 'spare' };
    assert.deepEqual(
      ['FFFF', '0000', '0002'].map((hex) => decode(hex, 'int16', { labels })),
      ['fault', 'stopped', 2],
    );
    const written = ['fault', '9600', 1, '2'].map((value) => hexOf(codec('int16', { labels }).encode(value)));
    assert.deepEqual(written, ['FF FF', '00 01', '00 01', '00 02']);
    for (const value of ['running', 'spare', 'constructor']) refuses(value, 'int16', { labels });
    assert.equal(decode('0001', 'bool', { labels: { 1: 'open' } }), 'open');
    assert.equal(hexOf(codec('float32', { labels }).encode('9600')), '3F 80 00 00');
  });

  it('gives the names of the bits that are set, and takes them back', () => {
    const flags = { 0: 'ready', 3: 'overheated', 31: 'fatal' };
    assert.deepEqual(decode('8000 000A', 'int32', { flags }), ['overheated', 'fatal']);
    assert.deepEqual(decode('0000 0000', 'int32', { flags }), []);
    assert.equal(hexOf(codec('int32', { flags }).encode(['fatal', 'ready'])), '80 00 00 01');
    refuses(['cold'], 'int32', { flags });
  });

  it('keeps to min and max after scaling, to the last digit', () => {
    const limits = { scale: 0.1, min: -0.3, max: 0.3 };
    assert.deepEqual(
      ['FFFC', 'FFFD', '0003', '0004'].map((hex) => decode(hex, 'int16', limits)),
      [null, -0.3, 0.3, null],
    );
    assert.equal(hexOf(codec('int16', limits).encode(0.1 + 0.2)), '00 03');
    refuses(0.4, 'int16', limits);
    refuses('-0.4', 'int16', limits);
    refuses('off', 'int16', { min: 1, labels: { 0: 'off' } });
    refuses('9007199254740993', 'uint64', { max: 2 ** 53 });
    refuses(1.5, 'float32', { max: 1 });
  });

  it('encodes the invalid marker so that it reads as null', () => {
    for (const type of TYPES.filter((each) => each !== 'string')) {
      const each = codec(type, { invalid: 99, length: 8, bit: 4, order: 'DCBA' });
      assert.equal(each.decode(each.encodeInvalid(), 0), null, type);
    }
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
      const plan = new Plan(parseMap(map), 'ABCD');
      const { reads } = new Planner(plan, plan.itemsOf(plan.select()));
      assert.equal(reads.flatMap(({ items }) => items).length, map.fields.length);
      for (const { address, quantity, items } of reads) {
        const codecs = items.map((item) => item.codec);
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

  it('refuses maps that cannot be read', () => {
    const one = (field, more) => ({ fields: [{ name: 'a', address: 0, ...field }], ...more });
    const scaledBy = (source, ...others) => ({
      fields: [{ name: 'a', address: 0, scaleFrom: 'sf' }, { name: 'sf', address: 2, ...source }, ...others],
    });
    parseMap(scaledBy({ address: 124 }));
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
      one({ type: 'bit', bit: 16 }),
      one({ type: 'bits', bit: 14, length: 3 }),
      one({ type: 'bits', bit: 0 }),
      one({ type: 'int8', byte: 'middle' }),
      one({ min: 2, max: 1 }),
      one({ access: 'never' }),
      one({ deadband: -1 }),
      one({ labels: { one: 'a' } }),
      one({ labels: { 1: 'a' }, flags: { 1: 'a' } }),
      one({ flags: { 16: 'a' } }),
      one({ scaleFrom: 'a' }),
      one({ scaleFrom: 'missing' }),
      scaledBy({ address: 125 }),
      scaledBy({ table: 'input' }),
      scaledBy({ type: 'float32' }),
      scaledBy({ access: 'write' }),
      scaledBy({}, { name: 'go', address: 1, access: 'write' }),
      one({}, { maxGap: 'some' }),
      one({}, { registerBits: 24 }),
    ]) {
      assert.throws(() => parseMap(map), { code: 'BAD_CONFIG' }, JSON.stringify(map));
    }
  });
});
