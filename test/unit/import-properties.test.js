const assert = require('node:assert/strict');
const fc = require('fast-check');
const Papa = require('papaparse');
const { IoError } = require('../../dist/lib/errors');
const { exportCsv } = require('../../dist/lib/tables/export');
const { parseMap } = require('../../dist/lib/registers/map');
const {
  ACCESSES,
  BYTES,
  TYPES,
  isBitTable,
  isInteger,
  isNumeric,
  ORDERS,
  TABLES,
  widthOf,
} = require('../../dist/lib/registers/field');
const { importTable } = require('../../dist/lib/tables');
const { QUESTIONS } = require('../../dist/lib/tables/report');
const { render } = require('../../dist/lib/render');

const SEED = 20_240_347;
const RUNS = Number(process.env.RUNS ?? 300);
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
      name: words.filter((name) => name !== '__proto__' && name.trim() !== ''),
      table: fc.constantFrom(...TABLES),
      address: fc.oneof(fc.nat(65_535), fc.constantFrom(0, 1, 30_001, 40_001)),
      type: fc.constantFrom(...TYPES),
      byte: fc.constantFrom(...BYTES),
      access: fc.constantFrom(...ACCESSES),
      description: words,
      deadband: fc.constantFrom(0, 0.5, 10),
      limits: fc.tuple(finite, finite),
      names: fc.tuple(
        fc.constantFrom('labels', 'flags'),
        words.filter((word) => word.trim()),
      ),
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
  .map(({ length, bit, byte, limits, names, ...rest }) => {
    const type = isBitTable(rest.table) ? 'bool' : rest.type;
    const address = Math.min(rest.address, 65_536 - widthOf({ type, length }));
    return {
      ...rest,
      type,
      address,
      ...(type === 'string' && { length }),
      ...(type === 'bit' && { bit }),
      ...(type === 'bits' && { bit, length: 1 + (length % (16 - bit)) }),
      ...(byte && type.endsWith('int8') && { byte }),
      ...(limits && isNumeric(type) && { min: Math.min(...limits), max: Math.max(...limits) }),
      ...(names && /int/.test(type) && { [names[0]]: { 0: names[1], 7: 'last' } }),
    };
  });
/** The first field of a map takes its scale from one that is added beside it. */
function withScaleFactor([first, ...others]) {
  if (!isInteger(first.type) || first.labels || first.flags) return [first, ...others];
  const factor = { name: `=${first.name} scale factor`, table: first.table, address: first.address, type: 'int16' };
  return [{ ...first, scaleFrom: factor.name }, ...others, factor];
}
const map = fc.uniqueArray(field, { selector: ({ name }) => name, minLength: 1, maxLength: 8 }).map(withScaleFactor);

describe('CSV export', () => {
  it('writes a BOM, a header and plain rows', () => {
    const fields = [{ name: 'Oil, °C', table: 'input', address: 40_001, type: 'int16', scale: 0.1, offset: -40 }];
    assert.equal(
      exportCsv(fields),
      '\ufeffname,table,address,type,order,scale,offset,unit,invalid,length,bit\r\n"Oil, °C",input,40001,int16,,0.1,-40,,,,\r\n',
    );
  });

  it('imports back unchanged, with nothing to warn of or ask', async () => {
    const roundTrip = async (given) => {
      const { fields, skipped, warnings, questions } = await importTable(Buffer.from(exportCsv(given)));
      assert.deepEqual([fields, skipped, warnings, questions], [given, 0, [], []]);
    };
    await fc.assert(fc.asyncProperty(map, roundTrip), { seed: SEED, numRuns: RUNS });
  });

  it('starts no cell with a formula, whichever separator the spreadsheet cuts at', () => {
    const isInert = (fields, delimiter) => {
      for (const cell of Papa.parse(exportCsv(fields), { delimiter, newline: '\r\n' }).data.flat()) {
        if (!/^-\d[\d.e+-]*$/.test(cell)) assert.doesNotMatch(cell, /^\s*[=+\-@＝＋－＠]/);
      }
    };
    fc.assert(fc.property(map, fc.constantFrom(',', ';', '\t'), isInert), { seed: SEED, numRuns: RUNS });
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
    Object.fromEntries(Object.entries(QUESTIONS).map(([id, options]) => [id, fc.constantFrom(...options)])),
    { requiredKeys: [] },
  );

  async function assertRefusedOrValid(bytes, given) {
    let result;
    try {
      result = await importTable(bytes, given);
    } catch (error) {
      assert.ok(error instanceof IoError && error.code === 'BAD_INPUT', error);
      return;
    }
    parseMap({ fields: result.fields });
    const warnings = result.warnings.map((warning) => render(warning));
    for (const { id, prompt, chosen, options } of result.questions) {
      assert.ok(options.some(({ value }) => value === chosen));
      assert.equal(
        warnings.some((warning) => warning.startsWith(render(prompt))),
        given[id] === undefined,
      );
    }
  }

  it('refuses random bytes or makes valid fields of them', async () => {
    const bytes = fc.uint8Array({ maxLength: 600, size: 'max' });
    await fc.assert(fc.asyncProperty(bytes, answers, assertRefusedOrValid), { seed: SEED, numRuns: RUNS });
  });

  it('refuses damaged tables or makes valid fields of them', async () => {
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
    await fc.assert(fc.asyncProperty(damaged, answers, assertRefusedOrValid), { seed: SEED, numRuns: RUNS });
  });
});
