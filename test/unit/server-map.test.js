const assert = require('node:assert/strict');
const fc = require('fast-check');
const { parseMap } = require('../../dist/lib/registers/map');
const { ServedMap } = require('../../dist/lib/server/served-map');
const { Master } = require('../../dist/lib/server/service');
const { fakeClock } = require('../support/bench-top');
const { bytes, hexOf } = require('../support/frames');

/** `ask` gives the reply's PDU as text, or an exception's code as a number. */
function serve(fields, { writable = true, staleMs = Infinity, ...map } = {}) {
  const [clock, written] = [fakeClock(), []];
  const options = { writable, staleMs, written: (values) => written.push(values) };
  const served = new ServedMap(parseMap({ fields, ...map }), options, clock);
  const usual = new Master();
  const ask = (pdu, master = usual) => {
    const answer = served.answer(1, Buffer.isBuffer(pdu) ? pdu : bytes(pdu), master);
    return Buffer.isBuffer(answer) ? hexOf(answer) : answer.code;
  };
  return { ask, set: served.set.bind(served), written, clock };
}

const words = (count, first = 0) => Array.from({ length: count }, (_, i) => ({ name: `r${i}`, address: first + i }));
const coils = (count, first, table = 'coil') => words(count, first).map((field) => ({ ...field, table }));
const named = (values) => Object.fromEntries([...values].map((value, i) => [`r${i}`, Number(value)]));

describe('a served map', () => {
  describe("answers the examples of the Modbus specification's functions", () => {
    it('01 and 02', () => {
      for (const [table, code] of [
        ['coil', '01'],
        ['discrete', '02'],
      ]) {
        const { set, ask } = serve(coils(19, 19, table));
        set(named('1011001111010110101'));
        assert.equal(ask(`${code} 0013 0013`), `${code} 03 CD 6B 05`);
      }
    });

    it('03 and 04', () => {
      const { set, ask } = serve([...words(3, 107), { name: 'in', table: 'input', address: 8 }]);
      set({ ...named([555, 0, 100]), in: 10 });
      assert.equal(ask('03 006B 0003'), '03 06 02 2B 00 00 00 64');
      assert.equal(ask('04 0008 0001'), '04 02 00 0A');
    });

    it('05 and 15', () => {
      const { ask, written } = serve(coils(10, 19));
      assert.equal(ask('0F 0013 000A 02 CD01'), '0F 00 13 00 0A');
      assert.equal(ask('05 0014 FF00'), '05 00 14 FF 00');
      assert.equal(Object.values(written[0]).map(Number).join(''), '1011001110');
      assert.deepEqual(written[1], { r1: true });
      assert.equal(ask('01 0013 000A'), '01 02 CF 01');
    });

    it('06, 16, 22 and 23', () => {
      const { ask, written } = serve(words(3, 2));
      assert.equal(ask('06 0004 0012'), '06 00 04 00 12');
      assert.equal(ask('16 0004 00F2 0025'), '16 00 04 00 F2 00 25');
      assert.equal(ask('10 0002 0002 04 000A 0102'), '10 00 02 00 02');
      assert.equal(ask('17 0002 0003 0003 0001 02 00FF'), '17 06 00 0A 00 FF 00 17');
      assert.deepEqual(written, [{ r2: 0x12 }, { r2: 0x17 }, { r0: 10, r1: 258 }, { r1: 255 }]);
    });
  });

  it('gives the standard exceptions, and takes nothing of such a request', () => {
    const { set, ask, written } = serve([...words(2), { name: 'c', table: 'coil', address: 0 }]);
    set({ r0: 1, r1: 2, c: true });
    const expected = {
      1: ['07', '2B 0E 01 00', '00', '83 02'],
      2: [
        '03 0000 0003',
        '04 0000 0001',
        '03 FFFF 0002',
        '06 0002 0001',
        '10 0001 0002 04 00000000',
        '17 0005 0001 0000 0001 02 0009',
      ],
      3: [
        '03 0000 0000',
        '03 0000 007E',
        '01 0000 07D1',
        '03 0000',
        '03 0000 0001 00',
        '05 0000 0001',
        '10 0000 0002 02 0001',
        '0F 0000 0001 02 0100',
        '16 0000 00',
      ],
    };
    for (const [code, pdus] of Object.entries(expected)) for (const pdu of pdus) assert.equal(ask(pdu), +code, pdu);
    assert.deepEqual([written, ask('03 0000 0002')], [[], '03 04 00 01 00 02']);
  });

  it('refuses every write with 01 unless it is writable', () => {
    const { ask } = serve(words(2), { writable: false });
    for (const pdu of [
      '05 0000 FF00',
      '06 0000 0001',
      '0F 0000 0001 01 01',
      '10 0000 0001 02 0001',
      '16 0000 0000 0001',
      '17 0000 0001 0000 0001 02 0001',
    ]) {
      assert.equal(ask(pdu), 1, pdu);
    }
  });

  it('never takes a part of a value', () => {
    const { set, ask, written } = serve([{ name: 'total', address: 0, type: 'uint32', order: 'CDAB' }, ...words(1, 2)]);
    set({ total: 0x10002, r0: 3 });
    for (const pdu of ['06 0000 0000', '10 0001 0002 04 00000000', '16 0000 0000 0000']) assert.equal(ask(pdu), 2, pdu);
    assert.deepEqual([written, ask('03 0000 0003')], [[], '03 06 00 02 00 01 00 03']);
  });

  it("serves a value that lies across a master's blocks from one moment", async () => {
    const { set, ask, clock } = serve([...words(1), { name: 'total', address: 1, type: 'uint32' }]);
    const [FIRST, REST] = ['03 0000 0002', '03 0002 0001'];
    const other = new Master();
    set({ r0: 7, total: 0x1ffff });
    assert.equal(ask(FIRST), '03 04 00 07 00 01');
    set({ total: 0x20000 });
    assert.equal(ask(FIRST, other), '03 04 00 07 00 02');
    set({ total: 0x30001 });
    // The rest is asked for twice, as after a lost reply.
    assert.deepEqual([ask(REST), ask(REST), ask(REST, other)], ['03 02 FF FF', '03 02 FF FF', '03 02 00 00']);
    // A new connection for each request.
    assert.equal(ask(FIRST, new Master()), '03 04 00 07 00 03');
    set({ total: 0x40002 });
    assert.deepEqual([ask(REST, new Master()), ask(REST, new Master())], ['03 02 00 01', '03 02 00 02']);
    await clock.pass(10_001);
    assert.equal(ask(REST), '03 02 00 02');
  });

  it('checks a write whole: limits, BCD, floats, the invalid marker and access', () => {
    const { ask, written } = serve([
      { name: 'a', address: 0, invalid: 0xffff },
      { name: 'b', address: 1, scale: 0.1, min: 1, max: 10 },
      { name: 'c', address: 2, type: 'bcd16' },
      { name: 'd', address: 3, type: 'float32' },
      { name: 'e', address: 5, access: 'read' },
      { name: 'f', address: 6, access: 'write' },
    ]);
    for (const data of [
      'FFFF 000A 0012 3FC00000',
      '0001 0065 0012 3FC00000',
      '0001 000A 001A 3FC00000',
      '0001 000A 0012 7FC00000',
    ]) {
      assert.equal(ask(`10 0000 0005 0A ${data}`), 3, data);
    }
    assert.equal(ask('10 0003 0003 06 3FC00000 0001'), 2);
    assert.equal(ask('17 0005 0001 0000 0001 02 0001'), 4);
    assert.deepEqual([written, ask('03 0001 0001')], [[], 4]);
    ask('10 0000 0005 0A 0001 000A 0012 3FC00000');
    ask('06 0006 0007');
    assert.deepEqual([written, ask('03 0006 0001')], [[{ a: 1, b: 1, c: 12, d: 1.5 }, { f: 7 }], 2]);
  });

  it('gives 04 or the invalid marker for a value that is unset, null, outside its limits or old', async () => {
    const fields = [
      { name: 'a', address: 0, max: 9 },
      { name: 'b', address: 1, type: 'int16', invalid: '0x8000' },
    ];
    const { set, ask, clock } = serve(fields, { staleMs: 1000 });
    const both = () => [ask('03 0000 0001'), ask('03 0001 0001')];
    const NONE = [4, '03 02 80 00'];
    assert.deepEqual(both(), NONE);
    for (const lose of [
      () => set({ a: null, b: NaN }),
      () => set({ a: 10, b: null }),
      () => set({ a: 1, b: 1 }, { isUnknown: true }),
      () => clock.pass(2),
    ]) {
      set({ a: 0, b: -2 });
      await clock.pass(999);
      assert.deepEqual(both(), ['03 02 00 00', '03 02 FF FE']);
      await lose();
      assert.deepEqual(both(), NONE);
    }
  });

  it('rounds a reading to its field, but not the number of a label', () => {
    const { set, ask } = serve([
      { name: 'warm', address: 0, scale: 0.1 },
      { name: 'cold', address: 1, type: 'int16' },
      { name: 'on', address: 2 },
      { name: 'mode', address: 3, labels: { 1: 'hand' } },
    ]);
    set({ warm: 21.37, cold: -1.5, on: true });
    assert.equal(ask('03 0000 0003'), '03 06 00 D6 FF FE 00 01');
    assert.throws(() => set({ mode: 1.2 }), { code: 'BAD_INPUT' });
  });

  it('takes away only the value that does not fit, and says so', () => {
    const { set, ask } = serve(words(2));
    for (const r1 of [65535.5, -1, Infinity, 'x', {}, [1]]) {
      set({ r0: 1, r1: 2 });
      assert.throws(() => set({ r1, r0: 7 }), { code: 'BAD_INPUT', message: /^r1 must be .* has no value now/ });
      assert.deepEqual([ask('03 0000 0001'), ask('03 0001 0001')], ['03 02 00 07', 4]);
    }
  });

  it('serves fields that overlap as views of the same bits', () => {
    const { set, ask, written } = serve([
      { name: 'run', address: 0, type: 'bit', bit: 0 },
      { name: 'status', address: 0, invalid: 0xfffe },
      { name: 'total', address: 1, type: 'uint32' },
      { name: 'low', address: 2 },
    ]);
    set({ run: true });
    assert.equal(ask('03 0000 0001'), '03 02 FF FE');
    set({ status: 0x0300, total: 0x10002 });
    assert.equal(ask('03 0000 0003'), '03 06 03 00 00 01 00 02');
    set({ run: true, low: 9 });
    assert.equal(ask('03 0000 0003'), '03 06 03 01 00 01 00 09');
    set({ run: false, status: 0x0400, total: null });
    assert.deepEqual([ask('03 0000 0001'), ask('03 0002 0001')], ['03 02 04 00', 4]);
    ask('16 0000 FFFE 0001');
    assert.deepEqual([written, ask('03 0000 0001')], [[{ status: 0x0401, run: true }], '03 02 04 01']);
  });

  it('holds the same bits as plain registers would, however its fields overlap', () => {
    // As [lowest bit, length] in one number of 48 bits.
    const fields = [
      [{ name: 'first', address: 0, type: 'uint32' }, 16, 32],
      [{ name: 'second', address: 1, type: 'uint32' }, 0, 32],
      [{ name: 'word', address: 1 }, 16, 16],
      [{ name: 'byte', address: 1, type: 'uint8', byte: 'high' }, 24, 8],
      [{ name: 'bits', address: 1, type: 'bits', bit: 6, length: 4 }, 22, 4],
    ];
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.constantFrom(...fields), fc.bigInt(0n, 2n ** 32n))), (steps) => {
        const { set, ask } = serve(fields.map(([field]) => field));
        set({ first: 0, second: 0 });
        let all = 0n;
        for (const [[{ name }, lowest, length], any] of steps) {
          const mask = (1n << BigInt(length)) - 1n;
          all = (all & ~(mask << BigInt(lowest))) | ((any & mask) << BigInt(lowest));
          set({ [name]: Number(any & mask) });
          assert.equal(BigInt(`0x${ask('03 0000 0003').slice(6).replaceAll(' ', '')}`), all);
        }
      }),
    );
  });

  it('keeps a command and a status at one address apart', () => {
    const { set, ask, written } = serve(['read', 'write'].map((access) => ({ name: access, address: 0, access })));
    set({ read: 1 });
    ask('06 0000 0002');
    assert.deepEqual([written, ask('03 0000 0001')], [[{ write: 2 }], '03 02 00 01']);
  });

  it('joins the fields of one register, with labels and flags', () => {
    const { set, ask, written } = serve([
      { name: 'run', address: 0, type: 'bit', bit: 0 },
      { name: 'mode', address: 0, type: 'bits', bit: 4, length: 2, labels: { 1: 'hand', 2: 'auto' } },
      { name: 'trim', address: 0, type: 'int8', byte: 'high', access: 'read' },
      { name: 'alarms', address: 1, flags: { 0: 'low', 3: 'hot' } },
    ]);
    set({ run: true, alarms: ['hot'] });
    assert.deepEqual([ask('03 0000 0001'), ask('16 0000 FFEF 0010')], [4, 4]);
    set({ mode: 'auto', trim: -1 });
    assert.equal(ask('03 0000 0002'), '03 04 FF 21 00 08');
    assert.equal(ask('16 0000 00FF 0000'), 2);
    ask('16 0000 FFFE 0000');
    ask('10 0000 0002 04 0011 0009');
    assert.deepEqual(written, [{ run: false }, { run: true, mode: 'hand', alarms: ['low', 'hot'] }]);
    assert.equal(ask('03 0000 0001'), '03 02 FF 11');
  });

  it('keeps a value true when its power of ten changes', () => {
    const { set, ask, written } = serve([
      { name: 'w', address: 0, scaleFrom: 'sf' },
      { name: 'sf', address: 1, type: 'int16' },
    ]);
    set({ w: 12.5 });
    assert.deepEqual([ask('03 0000 0001'), ask('06 0000 0001')], [4, 4]);
    set({ sf: -1 });
    assert.equal(ask('03 0000 0002'), '03 04 00 7D FF FF');
    set({ sf: -2 });
    assert.equal(ask('03 0000 0002'), '03 04 04 E2 FF FE');
    set({ sf: -4 });
    assert.equal(ask('03 0000 0002'), 4);
    ask('10 0000 0002 04 0003 0002');
    assert.deepEqual(written, [{ sf: 2, w: 300 }]);
  });

  it('spans only the gaps that the map allows', () => {
    const { set, ask } = serve(
      [0, 2, 5, 6, 7].map((address) => ({ name: `r${address}`, address, access: address === 6 ? 'write' : 'read' })),
      { maxGap: 1 },
    );
    set({ r0: 1, r2: 2, r5: 3, r7: 4 });
    assert.equal(ask('03 0000 0002'), '03 04 00 01 00 00');
    assert.equal(ask('03 0000 0003'), '03 06 00 01 00 00 00 02');
    for (const pdu of ['03 0001 0001', '03 0002 0002', '03 0002 0004', '03 0005 0003', '10 0000 0003 06 000100010001'])
      assert.equal(ask(pdu), 2, pdu);
  });

  it('refuses a map that it cannot serve', () => {
    const stacked = words(65).map((field) => ({ ...field, address: 0 }));
    assert.throws(() => serve(stacked), { code: 'BAD_CONFIG', message: /64 fields share a register/ });
    assert.throws(() => serve(words(1), { registerBits: 32 }), { code: 'BAD_CONFIG', message: /32-bit/ });
  });

  it('finds fields by their path in the payload and by the end of the topic', () => {
    const names = ['inputs/0', 'inputs/1', 'rms', 'pump/rms'];
    const { set, ask } = serve(names.map((name, address) => ({ name, address, invalid: 255 })));
    const values = () => [...bytes(ask('03 0000 0004'))].filter((_, i) => i > 1 && i % 2);
    const loop = { inputs: [1, 2, 3], other: 5 };
    loop.loop = loop;
    assert.equal(set(loop), 2);
    set(4, { topic: 'hall/w509/inputs/1' });
    set({ rms: 5 }, { topic: 'iwsn/fan' });
    set({ rms: 6 }, { topic: 'iwsn/pump' });
    assert.deepEqual(values(), [1, 4, 5, 6]);
    set({ inputs: null, 'pump/rms': 7 });
    assert.deepEqual(values(), [255, 255, 5, 7]);
    assert.deepEqual([set(1, { topic: 'xrms' }), set('rms'), set(null), set(Buffer.alloc(9))], [0, 0, 0, 0]);
  });

  it('answers any PDU with a reply of a legal size or an exception', () => {
    const { set, ask } = serve([...words(130), ...coils(20, 0).map((field) => ({ ...field, name: `c${field.name}` }))]);
    set(named(Array(130).fill(1)));
    const tail = fc.array(fc.oneof(fc.constant(0), fc.nat(4), fc.nat(255)), { maxLength: 14 });
    fc.assert(
      fc.property(fc.nat(24), tail, (code, rest) => {
        const answer = ask(Buffer.of(code, ...rest));
        return typeof answer === 'number' ? answer <= 4 : bytes(answer)[0] === code && bytes(answer).length <= 253;
      }),
      { numRuns: 3000 },
    );
  });
});
