const assert = require('node:assert/strict');
const { importTable, MAX_TABLE_BYTES } = require('../../dist/lib/registers/import');
const { render } = require('../../dist/lib/text');

const tabs = (...rows) => rows.map((cells) => cells.join('\t')).join('\n');
const read = (table, answers) => importTable(typeof table === 'string' ? Buffer.from(table) : table, answers);
const said = ({ warnings }) => warnings.map((warning) => render(warning));
const asked = ({ questions }) => Object.fromEntries(questions.map(({ id, chosen }) => [id, chosen]));
const pick = ({ fields }, key) => fields.map((field) => field[key]);

function clean(table, answers) {
  const result = read(table, answers);
  assert.deepEqual(said(result), []);
  return result.fields;
}

function assertWarns(result, ...patterns) {
  const warnings = said(result);
  assert.equal(warnings.length, patterns.length, warnings.join('\n'));
  patterns.forEach((pattern, index) => assert.match(warnings[index], pattern));
}

const DEFAULTS = { Name: 'Probe', 'Protocol address': '346', 'Function code': '03', 'Data type': 'uint16' };
const PROBE = { name: 'Probe', table: 'holding', address: 346, type: 'uint16' };

/** A table of one row: the defaults with these cells changed, added or (when undefined) taken out. */
function rowWith(cells) {
  const entries = Object.entries({ ...DEFAULTS, ...cells }).filter(([, cell]) => cell !== undefined);
  return tabs(
    entries.map(([heading]) => heading),
    entries.map(([, cell]) => cell),
  );
}

const label = (cells) => JSON.stringify(cells);

function reads(cells, expected) {
  it(`reads ${label(cells)}`, () => assert.deepEqual(clean(rowWith(cells)), [{ ...PROBE, ...expected }]));
}

function skips(cells, reason) {
  it(`skips ${label(cells)}`, () => {
    assert.throws(() => read(rowWith(cells)), { code: 'BAD_INPUT', message: /Row 2 \("Probe"\) was skipped/ });
    assert.throws(() => read(rowWith(cells)), { message: reason });
  });
}

/** The platform has no encoder for these, so this one is made by decoding every code. */
function encode(content, encoding) {
  const decoder = new TextDecoder(encoding);
  const codes = new Map();
  for (let lead = 0xa1; lead <= 0xf7; lead++) {
    for (let trail = 0x40; trail <= 0xfe; trail++) codes.set(decoder.decode(Uint8Array.of(lead, trail)), [lead, trail]);
  }
  return Buffer.from([...content].flatMap((character) => codes.get(character) ?? [character.charCodeAt(0)]));
}

describe('table import', () => {
  describe("the iWSN vendor's table", () => {
    const header = [
      'PLC address (Base1)',
      'Protocol address (Base0)',
      'Function code',
      'Data type',
      'Description',
      'Remarks',
    ];
    const rest = ['346 (0x015A)', '03, 04', 'Uint16', 'Mean X', '0 to 8 g, divide by 100'];
    const meanX = { name: 'Mean X', table: 'holding', address: 346, type: 'uint16', scale: 0.01, unit: 'g' };

    it('takes the protocol address where the PLC address is misprinted, and says so', () => {
      const misprinted = ['40366 30366', '355 (0x0163)', '03, 04', 'Uint16', 'Composite', '0 to 8 g, divide by 100'];
      const result = read(tabs(header, ['40347 30347', ...rest], misprinted));
      assert.deepEqual(result.fields, [meanX, { ...meanX, name: 'Composite', address: 355 }]);
      assertWarns(result, /^Row 3 \("Composite"\): .*40366.*355.*disagree/);
      assert.deepEqual(result.questions, []);
    });

    for (const cell of ['"40347\n30347"', '"40347\r\n30347"', '40347\n30347', '40347/30347', '30347, 40347', '30347']) {
      it(`reads the PLC address ${label(cell)}`, () => assert.deepEqual(clean(tabs(header, [cell, ...rest])), [meanX]));
    }

    it('reads a Property column, and headings of two lines', () => {
      const headings = ['"PLC Address\n(Base 1)"', '"Protocol Address\n(Base 0)"', ...header.slice(2), 'Property'];
      assert.deepEqual(clean(tabs(headings, ['40347 30347', ...rest, 'R/W'])), [meanX]);
    });
  });

  describe('files', () => {
    const rows = [
      ['Name', 'Address', 'Type', 'Scale', 'Unit'],
      ['Voltage L1', '40001', 'U16', '0.1', 'V'],
      ['Temperature', '30011', 'INT', '0.01', '°C'],
    ];
    const map = [
      { name: 'Voltage L1', table: 'holding', address: 0, type: 'uint16', scale: 0.1, unit: 'V' },
      { name: 'Temperature', table: 'input', address: 10, type: 'int16', scale: 0.01, unit: '°C' },
    ];
    const table = tabs(...rows);
    const utf16 = (content) => Buffer.from(content, 'utf16le');
    const forms = {
      tabs: table,
      commas: table.replaceAll('\t', ','),
      'commas, spaces and quotes': rows.map((cells) => cells.map((cell) => `"${cell}"`).join(', ')).join('\n'),
      'semicolons and decimal commas': table.replaceAll('\t', ';').replaceAll('.', ','),
      'quoted decimal commas': table.replaceAll('\t', ',').replace(/0\.(\d+)/g, '"0,$1"'),
      'a sep= line': `sep=;\n${table.replaceAll('\t', ';')}`,
      Markdown: [rows[0], rows[0].map(() => '---'), ...rows.slice(1)].map((c) => `| ${c.join(' | ')} |`).join('\n'),
      CRLF: `${table.replaceAll('\n', '\r\n')}\r\n`,
      CR: table.replaceAll('\n', '\r'),
      'a BOM': `\ufeff${table}`,
      'UTF-16LE': utf16(`\ufeff${table}`),
      'UTF-16BE': utf16(`\ufeff${table}`).swap16(),
      'UTF-16LE without a BOM': utf16(table),
      'UTF-16BE without a BOM': utf16(table).swap16(),
      'a title and empty rows': `Meter, register list; v2\n\n${table.replaceAll('\n', '\n\t\t\n')}`,
      'a great many empty rows below': table + '\n\t\t\t\t'.repeat(100_000),
      'a header repeated on each page': tabs(rows[0], rows[1], rows[0], rows[2]),
      'columns reversed, in capitals': tabs(...rows.map((c, i) => c.map((x) => (i ? x : x.toUpperCase())).reverse())),
      'padded cells': table.replaceAll('\t', '\u00a0\t \u200b').replace(' L1', '   L1'),
      'a name of two lines': table.replace('Voltage L1', '"Voltage\nL1"'),
      'numbered rows': tabs(...rows.map((cells, index) => [index || 'Item', ...cells])),
      'Traditional Chinese headings': tabs(['名稱', '暫存器位址', '資料型態', '倍率', '單位'], ...rows.slice(1)),
      'Simplified Chinese headings': tabs(['参数名称', '寄存器地址', '数据类型', '系数', '单位'], ...rows.slice(1)),
      'headings in both': tabs(['Name 名称', '地址（Address）', '类型/Type', 'Scale', 'Unit'], ...rows.slice(1)),
      'full-width digits': table.replace('40001', '４０００１'),
    };
    for (const [form, content] of Object.entries(forms)) {
      it(`gives the same map for ${form}`, () => assert.deepEqual(clean(content), map));
    }

    for (const [encoding, headings, name] of [
      ['big5', ['名稱', '位址', '資料型態'], '溫度'],
      ['gbk', ['名称', '地址', '数据类型'], '温度'],
    ]) {
      it(`knows ${encoding} by its headings`, () => {
        assert.equal(clean(encode(tabs(headings, [name, '40001', 'U16']), encoding))[0].name, name);
      });

      it(`asks about ${encoding} under English headings, with the right guess`, () => {
        const result = read(encode(rowWith({ Name: name }), encoding));
        assert.deepEqual([pick(result, 'name'), asked(result)], [[name], { encoding }]);
        assertWarns(result, /encoding/);
      });
    }

    it('asks about Windows-1252, and follows the answer', () => {
      const bytes = Buffer.from(rowWith({ Name: 'Gr\xf6\xdfe \x96 1', Unit: '\xb0C' }), 'latin1');
      assert.deepEqual(asked(read(bytes)), { encoding: 'windows-1252' });
      assert.deepEqual(clean(bytes, { encoding: 'windows-1252' }), [{ ...PROBE, name: 'Größe – 1', unit: '°C' }]);
      assert.deepEqual(asked(read(bytes, { encoding: 'gbk' })), { encoding: 'gbk' });
      assertWarns(read(bytes, { encoding: 'utf-8' }), /could not be decoded/);
    });

    it('numbers rows as a spreadsheet does', () => {
      const result = read('Title\n\nName,Address,Type\n"Two\nlines",40001,U16\n\nBad,40002,BCD');
      assertWarns(result, /^Row 6 \("Bad"\) was skipped/);
    });

    it('joins a header of two rows', () => {
      const content = tabs(
        ['Name', 'Address', '', 'FC', 'Type'],
        ['', 'Hex', 'Dec'],
        ['Probe', '015A', '346', '3', 'U16'],
      );
      assert.deepEqual(clean(content), [PROBE]);
    });

    it('stops at a second table with other columns', () => {
      const result = read(`${table}\nAddress\tName\tType\n40100\tOther\tU16`);
      assert.deepEqual(result.fields, map);
      assertWarns(result, /Row 4 starts a table/);
    });

    it('skips a row that an unquoted decimal comma has shifted', () => {
      const result = read('Name,Address,Type,Scale,Unit\nA,40001,U16,1,V\nB,40002,U16,1,5,\nC,40003,U16,2,5');
      assertWarns(result, /Row 3.*more cells/, /Row 4.*more cells/);
    });

    it('keeps a last remark whose comma is unquoted', () => {
      assert.equal(clean('Name,Address,Type,Remarks\nA,40001,U16,0 to 8 g, divide by 100')[0].scale, 0.01);
    });

    it('warns of a quotation mark that is never closed', () => {
      assertWarns(read('Name,Address,Type\nA,40001,U16\n"B,40002,U16\nC,40003,U16'), /Row 3.*quotation mark/);
    });

    reads({ Name: '"A" phase' }, { name: '"A" phase' });
  });

  describe('addresses', () => {
    const address = (cell, more) => ({ 'Protocol address': undefined, Address: cell, ...more });
    for (const cell of [
      '0x015A',
      '015Ah',
      '015A H',
      '346 (0x015A)',
      '40347',
      '400347',
      '4x0347',
      '40,347',
      '40347.0',
    ]) {
      reads(address(cell), {});
    }
    reads(address('40347 (0x015A)'), {});
    reads(address('30347', { 'Function code': undefined }), { table: 'input' });
    reads(address('30347', { 'Function code': '03/04' }), {});
    reads(address('40347-40348', { 'Data type': 'REAL' }), { type: 'float32' });
    reads(address('40347.3', { 'Data type': 'BOOL' }), { type: 'bit', bit: 3 });
    reads(address('00347', { 'Function code': undefined, 'Data type': 'Bit' }), { table: 'coil', type: 'bool' });
    reads(address('10347', { 'Function code': '02', 'Data type': '' }), { table: 'discrete', type: 'bool' });
    reads(address('346', { Register: '347' }), {});
    reads(address('40347', { Offset: '346' }), {});
    reads({ 'Protocol address': undefined, 'Address (hex)': '015A' }, {});
    reads({ 'Protocol address': undefined, 'Address (1-based)': '347' }, {});
    reads({ 'Protocol address': '40001' }, { address: 40001 });
    reads(
      { 'Protocol address': '40001', 'Function code': undefined, Table: 'input' },
      { table: 'input', address: 40001 },
    );
    skips({ 'Protocol address': '65536' }, /0 to 65535/);
    skips({ 'Protocol address': '65535', 'Data type': 'float' }, /0 to 65535/);
    for (const cell of ['-1', '346 (0x015B)', '346 355', '346+n']) skips({ 'Protocol address': cell }, /one address/);
    skips({ 'Protocol address': '346-349' }, /4 addresses/);
    skips({ 'Protocol address': undefined, 'PLC address': '50001' }, /one address/);
    skips({ 'PLC address': '30347' }, /doesn't match/);

    const column = (...cells) =>
      tabs(['Name', 'Address', 'FC', 'Type'], ...cells.map((c, i) => [`R${i}`, c, '3', 'U16']));

    it('asks for the base of plain numbers, and keeps the question once it is answered', () => {
      const open = read(column('346'));
      assert.deepEqual([pick(open, 'address'), asked(open)], [[346], { base: '0' }]);
      assertWarns(open, /address base.*Base 0/);
      const answered = read(column('346'), { base: '1' });
      assert.deepEqual([pick(answered, 'address'), asked(answered), said(answered)], [[345], { base: '1' }, []]);
    });

    it('needs no answer when there is an address 0', () => assert.equal(clean(column('0', '346'))[1].address, 346));

    for (const [cells, base, addresses] of [
      [['32080'], '0', [32080]],
      [['40000', '40001'], 'plc0', [0, 1]],
      [['45001'], 'plc', [5000]],
      [['346', '40348', '0x015C'], 'mixed', [346, 347, 348]],
    ]) {
      it(`asks about ${cells.join(', ')}`, () => {
        const result = read(column(...cells));
        assert.deepEqual([asked(result), pick(result, 'address')], [{ base }, addresses]);
      });
    }

    it('takes PLC numbers literally when told to', () => {
      assert.equal(clean(column('40347'), { base: '0' })[0].address, 40347);
    });

    it('asks whether unmarked addresses are hexadecimal', () => {
      const result = read(column('0010', '001A'));
      assert.deepEqual([asked(result), pick(result, 'address')], [{ radix: '16' }, [16, 26]]);
      assert.deepEqual(pick(read(column('0000', '0010'), { radix: '16' }), 'address'), [0, 16]);
    });
  });

  describe('tables', () => {
    for (const cell of [
      '3',
      '3.0',
      '0x03',
      '03H',
      'FC3',
      '03/06/10',
      'R:03 W:16',
      '4x',
      'Holding register',
      '保持寄存器',
    ]) {
      reads({ 'Function code': cell }, {});
    }
    for (const cell of ['04', '3x', 'Input Register']) reads({ 'Function code': cell }, { table: 'input' });
    reads({ 'Function code': '01, 05', 'Data type': 'Bit' }, { table: 'coil', type: 'bool' });
    reads({ 'Function code': undefined, Type: 'Input register' }, { table: 'input' });
    skips({ 'Function code': '65' }, /no known function code/);
    skips({ 'Function code': '01' }, /single bits/);

    it('asks when nothing names the table', () => {
      const table = rowWith({ 'Function code': undefined });
      assert.deepEqual(asked(read(table)), { table: 'holding' });
      assert.equal(clean(table, { table: 'input' })[0].table, 'input');
      assert.deepEqual(asked(read(table.replace('uint16', 'bool'))), { bitTable: 'coil' });
    });

    it('takes the table from section titles', () => {
      const table = 'Input registers\nName,Address,Type\nA,0,U16\nHolding registers\nB,0,U16';
      assert.deepEqual(pick({ fields: clean(table) }, 'table'), ['input', 'holding']);
    });

    it('warns of a write-only register', () => assertWarns(read(rowWith({ 'R/W': 'W' })), /write-only/));
  });

  describe('types', () => {
    for (const [type, cells] of Object.entries({
      uint16: [
        'Uint16',
        'U16',
        'WORD',
        'UINT',
        'INT16U',
        'unsigned short',
        '16-bit unsigned',
        'uint16_t',
        '无符号16位整数',
      ],
      int16: ['INT', 'S16', 'Signed 16', 'short', '16位元有號整數'],
      uint32: ['DWORD', 'UDINT', 'Unsigned long', 'DWORD (uint32)'],
      int32: ['DINT', 'I32', 'long'],
      float32: ['REAL', 'float', 'IEEE 754 float', '32-bit float', 'F32', '浮點數'],
      int64: ['LINT', 'INT64'],
      uint64: ['U64', 'ULINT'],
      float64: ['double', 'LREAL'],
    })) {
      for (const cell of cells) reads({ 'Data type': cell }, { type });
    }
    reads({ 'Data type': 'Float (CD AB)' }, { type: 'float32', order: 'CDAB' });
    reads({ 'Data type': 'U32', Remarks: 'Low word first' }, { type: 'uint32', order: 'CDAB' });
    reads({ 'Data type': 'U32', 'Word order': 'Little endian' }, { type: 'uint32', order: 'CDAB' });
    reads({ 'Data type': 'Unsigned', Registers: '2' }, { type: 'uint32' });
    reads({ 'Data type': 'STRING(16)' }, { type: 'string', length: 16 });
    reads({ 'Data type': 'char[5]' }, { type: 'string', length: 5 });
    reads({ 'Data type': 'ASCII', 'No. of registers': '8' }, { type: 'string', length: 16 });
    reads({ 'Data type': 'ASCII', 'Length (bytes)': '8' }, { type: 'string', length: 8 });
    reads({ Bit: '15' }, { type: 'bit', bit: 15 });
    reads({ 'Data type': 'INT', 'Invalid value': '0x8000' }, { type: 'int16', invalid: -32768 });
    reads({ 'Data type': 'U64', Invalid: '0xFFFFFFFFFFFFFFFF' }, { type: 'uint64', invalid: '18446744073709551615' });
    for (const cell of ['BCD', 'uint8', 'float16', 'WORD[16]', 'float swapped'])
      skips({ 'Data type': cell }, /unknown/);
    skips({ 'Data type': 'INT', Registers: '2' }, /not that of one int16/);
    skips({ 'Data type': 'string' }, /1 to 246 bytes/);
    skips({ 'Data type': 'bit', Bit: '16' }, /0 to 15/);
    skips({ 'Byte order': 'mixed' }, /byte order/);
    skips({ Invalid: '70000' }, /not a raw uint16/);

    it('learns from the numbers what a length counts, or else asks', () => {
      const table = 'Name,Address,Type,Length\nSerial,40001,string,8';
      assert.equal(clean(`${table}\nPower,40021,float,2`)[0].length, 16);
      assert.equal(clean(`${table}\nPower,40021,float,4`)[0].length, 8);
      assert.deepEqual(asked(read(table)), { lengthUnit: 'registers' });
      assert.equal(clean(table, { lengthUnit: 'bytes' })[0].length, 8);
    });

    it('asks when there is no type column', () => {
      assert.deepEqual(asked(read('Name,Address\nA,40001')), { type: 'uint16' });
      assert.equal(clean('Name,Address\nA,40001', { type: 'int16' })[0].type, 'int16');
    });
  });

  describe('scales', () => {
    for (const cell of [
      '0.01',
      '0,01',
      '.01',
      '1E-02',
      '1/100',
      'divide by 100',
      '÷100',
      'x0.01',
      '10^-2',
      '除以100',
    ]) {
      reads({ Scale: cell }, { scale: 0.01 });
    }
    for (const cell of [
      'Divided by 100',
      'Divide the raw value by 100',
      'Value / 100',
      'Scale: 0.01',
      '(×0.01)',
      '數值需除以100',
      'multiply by 0,01',
    ]) {
      reads({ Remarks: cell }, { scale: 0.01 });
    }
    for (const cell of ['Full scale 10 V', '0: off, 1: on', '1/2 stop bits', 'Default 0x10', '9600/19200', '5 V']) {
      reads({ Remarks: cell }, {});
    }
    reads({ Remarks: 'divide by 1,000' }, { scale: 0.001 });
    reads({ Remarks: '-40~125°C，除以10' }, { scale: 0.1, unit: '°C' });
    reads({ Remarks: 'Unit: 0.1 V' }, { scale: 0.1, unit: 'V' });
    reads({ Remarks: '1 to 8 channels' }, {});
    reads({ Remarks: 'Value in 0.1 °C' }, { scale: 0.1, unit: '°C' });
    reads({ Remarks: '0.1 to 5 A, resolution 16 bit' }, { unit: 'A' });
    skips({ Remarks: 'e.g. 253 = 25.3 °C' }, /no single scale/);
    skips({ Remarks: 'Level in 0.1 ft steps' }, /no single scale/);
    reads({ Unit: '0.01kWh' }, { scale: 0.01, unit: 'kWh' });
    reads({ Unit: 'V/10' }, { scale: 0.1, unit: 'V' });
    reads({ Unit: '1/min' }, { unit: '1/min' });
    reads({ Unit: '-', Scale: 'N/A' }, {});
    reads({ Name: 'Probe (0.1 °C)' }, { name: 'Probe (0.1 °C)', scale: 0.1, unit: '°C' });
    reads({ Divisor: '100' }, { scale: 0.01 });
    reads({ 'Decimal places': '2' }, { scale: 0.01 });
    reads({ Scale: '0,1', Offset: '−1,234' }, { scale: 0.1, offset: -1.234 });
    for (const cell of ['0', '1/0', 'see note', '1:100', '1%', '1e999', '0.1*CT'])
      skips({ Scale: cell }, /no single scale/);
    for (const cell of [
      'multiplied by 10',
      'divide by 10, subtract 40',
      'divide by 10 or 100',
      'If PT=1, divide by 10',
    ]) {
      skips({ Remarks: cell }, /no single scale/);
    }
    skips({ Scale: '0.1', Remarks: 'divide by 100' }, /two scales/);
    skips({ Offset: 'n+1' }, /not a number/);

    it('skips 1,234 until it is told what the comma means', () => {
      const table = 'Name;Address;Type;Scale\nA;40001;U16;1\nB;40002;U16;1,234';
      assertWarns(read(table), /decimal mark/, /Row 3 \("B"\) was skipped/);
      assert.equal(clean(table, { decimal: 'comma' })[1].scale, 1.234);
      assert.equal(clean(table, { decimal: 'point' })[1].scale, 1234);
    });

    it('asks which way a gain goes', () => {
      assert.deepEqual(asked(read(rowWith({ Gain: '10' }))), { gain: 'divide' });
      assert.equal(clean(rowWith({ Gain: '10' }), { gain: 'divide' })[0].scale, 0.1);
      assert.equal(clean(rowWith({ Gain: '10' }), { gain: 'multiply' })[0].scale, 10);
    });

    it('warns that ×10 is written for both directions', () =>
      assertWarns(read(rowWith({ Scale: 'x10' })), /reciprocal/));
    it('warns of an unknown column of scales', () =>
      assertWarns(read(rowWith({ Faktor: '0,1' })), /"Faktor" was not used/));
    it('warns of a conversion in a name', () => assertWarns(read(rowWith({ Name: '溫度 放大10倍' })), /not applied/));
    it('warns of a formula beside a scale', () => {
      assertWarns(read(rowWith({ Scale: '0.1', Remarks: 'then subtract 40' })), /was not applied/);
    });
  });

  describe('merged cells', () => {
    const table =
      'Name,Address,Type,Remarks\nX,40001,U16,"0 to 8 g, divide by 100"\nY,40002,U16,\nN,40003,U16,Count\nM,40004,U16,';

    it('warns of each row that a scale may cover', () => {
      const result = read(table);
      assert.deepEqual(pick(result, 'scale'), [0.01, undefined, undefined, undefined]);
      assertWarns(result, /merged cell/, /Row 3 \("Y"\).*0\.01 of row 2/);
    });

    it('fills the scale down to the next cell that has text, or leaves it, as answered', () => {
      const filled = { fields: clean(table, { fillScale: 'yes' }) };
      assert.deepEqual(pick(filled, 'scale'), [0.01, 0.01, undefined, undefined]);
      assert.deepEqual(pick(filled, 'unit'), ['g', 'g', undefined, undefined]);
      assert.equal(clean(table, { fillScale: 'no' })[1].scale, undefined);
    });

    it('fills types and function codes only when told to', () => {
      const merged = 'Name,Address,FC,Type\nA,0,4,INT\nB,1,,';
      assert.deepEqual(pick(read(merged), 'name'), ['A']);
      const [, second] = clean(merged, { fillType: 'yes', fillTable: 'yes' });
      assert.deepEqual(second, { name: 'B', table: 'input', address: 1, type: 'int16' });
    });
  });

  describe('rows', () => {
    const named = (...names) => tabs(['Name', 'Address', 'Type'], ...names.map((name, i) => [name, 40001 + i, 'U16']));

    it('makes names unique without taking one from a later row', () => {
      const result = read(named('A', 'A', 'A (2)', '__proto__'));
      assert.deepEqual(pick(result, 'name'), ['A', 'A (3)', 'A (2)', '__proto__ (2)']);
      assertWarns(result, /Row 3.*"A \(3\)"/, /Row 5/);
    });

    it('skips reserved and unnamed rows, and footnotes', () => {
      assertWarns(
        read(`${named('A', 'Reserved', '')}\nSee page 4`),
        /Row 3.*unused/,
        /Row 4.*no name/,
        /Row 5.*no address/,
      );
    });

    it('skips an overlapping field, but not the bits of a word', () => {
      const result = read('Name,Address,Type\nA,40001,float\nB,40002,U16\nC,40003,U16\nD,40003,Bit 0\nE,40003,Bit 1');
      assert.deepEqual(pick(result, 'name'), ['A', 'C', 'D', 'E']);
      assertWarns(result, /Row 3 \("B"\).*overlaps row 2 \("A"\)/);
    });

    it("reads a map's own keys with their own meanings", () => {
      assert.deepEqual(
        clean(
          'name,table,address,type,scale,length\nA,input,40001,int16,0.1,\nB,input,1,uint16,,\nC,holding,7,string,,8',
        ),
        [
          { name: 'A', table: 'input', address: 40001, type: 'int16', scale: 0.1 },
          { name: 'B', table: 'input', address: 1, type: 'uint16' },
          { name: 'C', table: 'holding', address: 7, type: 'string', length: 8 },
        ],
      );
    });

    it("skips a spreadsheet's total row", () => assertWarns(read(`${named('A')}\nTotal\t100003`), /Row 3.*skipped/));

    it('warns of damaged text in an exported map too', () => {
      const header = 'name,table,address,type,order,scale,offset,unit,invalid,length,bit';
      assertWarns(read(`${header}\nOil \ufffd,input,1,int16,,,,,,,`), /Row 2.*could not be decoded/);
    });

    it('caps the warnings', () => {
      const result = read(named(...Array(5000).fill('A')));
      assert.equal(new Set(pick(result, 'name')).size, 5000);
      assert.equal(result.warnings.length, 101);
      assert.match(said(result).at(-1), /4899/);
    });
  });

  describe('refusals', () => {
    const rows = (count) =>
      `Name,Address,Type,FC\n${Array.from({ length: count }, (_, i) => `R${i},${i},U16,3\n`).join('')}`;
    const latin1 = (content) => Buffer.from(content, 'latin1');
    for (const [what, content, message] of [
      ['a table over 2 MB', rows(1).padEnd(MAX_TABLE_BYTES + 1), /over 2 MB/],
      ['10,001 rows', rows(10_001), /10,000 rows/],
      ['nothing', '', /empty/],
      ['2 MB of commas', ','.repeat(MAX_TABLE_BYTES), /empty/],
      ['2 MB of quotes', '"'.repeat(MAX_TABLE_BYTES), /No header/],
      ['xlsx', latin1('PK\x03\x04\x14\x00'), /save it as CSV/],
      ['xls', latin1('\xd0\xcf\x11\xe0\xa1\xb1'), /save it as CSV/],
      ['PDF', '%PDF-1.7\n', /PDF/],
      ['PNG', latin1('\x89PNG\r\n\x1a\n'), /picture/],
      ['other binary data', Buffer.alloc(500), /not a text table/],
      ['prose', 'Dear customer,\nthe address is below.', /No header/],
      ['a header alone', rows(0), /No row/],
    ]) {
      it(`refuses ${what}`, () => assert.throws(() => read(content), { code: 'BAD_INPUT', message }));
    }

    it('takes a table at both limits', () => assert.equal(clean(rows(10_000).padEnd(MAX_TABLE_BYTES)).length, 10_000));

    it('refuses an answer that is not offered, and ignores empty and foreign ones', () => {
      for (const base of ['2', 'constructor', ['0', '1'], { a: 1 }]) {
        assert.throws(() => read(rows(1), { base }), { code: 'BAD_INPUT', message: /Use one of: 0, 1, plc/ });
      }
      assert.equal(clean(rows(1), { base: '', _: '123' }).length, 1);
    });
  });

  it('has each text in every language, with the same placeholders', () => {
    const placeholders = (language) =>
      Object.entries(require(`../../dist/locales/${language}/import.json`)).map(([key, template]) => [
        key,
        [...new Set(template.match(/__\w+?__/g))].sort(),
      ]);
    assert.deepEqual(placeholders('zh-TW'), placeholders('en-US'));
    assert.deepEqual(placeholders('zh-CN'), placeholders('en-US'));
  });
});
