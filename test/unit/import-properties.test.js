const assert = require('node:assert/strict');
const fc = require('fast-check');
const Papa = require('papaparse');
const { IoError } = require('../../dist/lib/errors');
const { exportCsv } = require('../../dist/lib/tables/export');
const { FIELD_TYPES, isBitTable, ORDERS, TABLES, widthOf } = require('../../dist/lib/registers/field');
const { importTable } = require('../../dist/lib/tables');
const { QUESTIONS } = require('../../dist/lib/tables/questions');
const { render } = require('../../dist/lib/render');

const SEED = 20_240_347;
const PIECES = [
  ...'=+-@\'",;|\\ \t\r\n\0\u00a0\ufeff\ufffd\ud800＝溫度😀01u',
  '\\u0041',
  'Reserved',
  'N/A',
  '0.1 V',
  'name',
];

const words = fc.oneof(
  fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 6 }),
  fc.string({ unit: 'binary', minLength: 1 }),
  fc.string({ minLength: 1 }),
);
const finite = fc
  .oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer(), fc.constantFrom(0.01, 1, 1.234, -40))
  .map((value) => value + 0);
const field = fc
  .record(
    {
      name: words.filter((name) => name !== '__proto__'),
      table: fc.constantFrom(...TABLES),
      address: fc.oneof(fc.nat(65_535), fc.constantFrom(0, 1, 30_001, 40_001)),
      type: fc.constantFrom(...FIELD_TYPES),
      length: fc.integer({ min: 1, max: 246 }),
      bit: fc.nat(15),
      order: fc.constantFrom(...ORDERS),
      scale: finite.filter((scale) => scale !== 0),
      offset: finite,
      unit: fc.oneof(words, fc.constant('')),
      invalid: fc.oneof(finite, fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n).map(String)),
    },
    { requiredKeys: ['name', 'table', 'address', 'type', 'length', 'bit'] },
  )
  .map(({ length, bit, ...rest }) => {
    const type = isBitTable(rest.table) ? 'bool' : rest.type;
    const address = Math.min(rest.address, 65_536 - widthOf({ type, length }));
    return { ...rest, type, address, ...(type === 'string' && { length }), ...(type === 'bit' && { bit }) };
  });
const map = fc.uniqueArray(field, { selector: ({ name }) => name, minLength: 1, maxLength: 8 });

describe('CSV export', () => {
  it('writes a BOM, a header and plain rows', () => {
    const fields = [{ name: 'Oil, °C', table: 'input', address: 40_001, type: 'int16', scale: 0.1, offset: -40 }];
    assert.equal(
      exportCsv(fields),
      '\ufeffname,table,address,type,order,scale,offset,unit,invalid,length,bit\r\n"Oil, °C",input,40001,int16,,0.1,-40,,,,\r\n',
    );
  });

  it('imports back unchanged, with nothing to warn of or ask', () => {
    const roundTrip = (fields) =>
      assert.deepEqual(importTable(Buffer.from(exportCsv(fields))), {
        fields,
        skipped: 0,
        warnings: [],
        questions: [],
      });
    fc.assert(fc.property(map, roundTrip), { seed: SEED, numRuns: 2000 });
  });

  it('starts no cell with a formula, whichever separator the spreadsheet cuts at', () => {
    const isInert = (fields, delimiter) => {
      for (const cell of Papa.parse(exportCsv(fields), { delimiter, newline: '\r\n' }).data.flat()) {
        if (!/^-\d[\d.e+-]*$/.test(cell)) assert.doesNotMatch(cell, /^\s*[=+\-@＝＋－＠]/);
      }
    };
    fc.assert(fc.property(map, fc.constantFrom(',', ';', '\t'), isInert), { seed: SEED, numRuns: 2000 });
  });
});

describe('table import, fuzzed', () => {
  const GOOD = [
    'PLC address (Base1)\tProtocol address (Base0)\tFunction code\tData type\tDescription\tRemarks\n' +
      '"40347\n30347"\t346 (0x015A)\t03, 04\tUint16\tMean X\t0 to 8 g, divide by 100\n40348\t347\t03\tINT\tMean Y\t\n',
    '名稱;位址;資料型態;長度;增益;單位;無效值\n電壓;0x10;REAL;2;10;V;0xFFFFFFFF\n序號;65500;ASCII;8;;;\n狀態;40021.3;BOOL;1;;;\n',
    'name,table,address,type,order,scale,offset,unit,invalid,length,bit\n' +
      'a,input,65532,int64,CDAB,0.1,-4,V,-1,,\nb,holding,1,string,,,,,,246,\nc,holding,2,bit,,,,,,,15\nd,coil,0,bool,,,,,,,\n',
  ];
  const answers = fc.record(
    Object.fromEntries(
      Object.entries(QUESTIONS).map(([id, options]) => [id, fc.constantFrom(...Object.keys(options))]),
    ),
    { requiredKeys: [] },
  );

  function assertValid({ name, table, address, type, order, scale, offset, invalid, length, bit }) {
    assert.ok(name !== '' && name !== '__proto__');
    assert.ok(TABLES.includes(table) && FIELD_TYPES.includes(type) && [undefined, ...ORDERS].includes(order));
    assert.ok(!isBitTable(table) || type === 'bool');
    assert.ok(Number.isInteger(address) && address >= 0 && address + widthOf({ type, length }) <= 65_536);
    assert.ok(scale !== 0 && Number.isFinite(scale ?? 1) && Number.isFinite(offset ?? 0));
    assert.ok(typeof invalid === 'string' ? /^-?\d+$/.test(invalid) : Number.isFinite(invalid ?? 0));
    assert.ok(type === 'string' ? Number.isInteger(length) && length >= 1 && length <= 246 : length === undefined);
    assert.ok(type === 'bit' ? Number.isInteger(bit) && bit >= 0 && bit <= 15 : bit === undefined);
  }

  function assertRefusedOrValid(bytes, given) {
    let result;
    try {
      result = importTable(bytes, given);
    } catch (error) {
      assert.ok(error instanceof IoError && error.code === 'BAD_INPUT', error);
      return;
    }
    result.fields.forEach(assertValid);
    assert.equal(new Set(result.fields.map(({ name }) => name)).size, result.fields.length);
    const warnings = result.warnings.map((warning) => render(warning));
    for (const { id, prompt, chosen, options } of result.questions) {
      assert.ok(options.some(({ value }) => value === chosen));
      assert.equal(
        warnings.some((warning) => warning.startsWith(render(prompt))),
        given[id] === undefined,
      );
    }
  }

  it('refuses random bytes or makes valid fields of them', () => {
    const bytes = fc.uint8Array({ maxLength: 600, size: 'max' });
    fc.assert(fc.property(bytes, answers, assertRefusedOrValid), { seed: SEED, numRuns: 1000 });
  });

  it('refuses damaged tables or makes valid fields of them', () => {
    const insert = fc.oneof(
      fc.constantFrom(...PIECES, ...'0123456789./()x', 'e308', '__proto__').map((piece) => [...Buffer.from(piece)]),
      fc.array(fc.nat(255), { maxLength: 2 }),
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), insert), { maxLength: 6 });
    const damaged = fc.tuple(fc.constantFrom(...GOOD), edits).map(([table, changes]) => {
      const bytes = [...Buffer.from(table)];
      for (const [at, count, added] of changes) bytes.splice(at % bytes.length, count, ...added);
      return Uint8Array.from(bytes);
    });
    fc.assert(fc.property(damaged, answers, assertRefusedOrValid), { seed: SEED, numRuns: 5000 });
  });
});
