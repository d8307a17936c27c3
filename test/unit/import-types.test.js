const assert = require('node:assert/strict');
const { read, asked, pick, clean, assertWarns, rowWith, label, reads, skips, flags } = require('../support/import');

describe('table import', () => {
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
    reads({ 'Data type': 'BCD' }, { type: 'bcd16' });
    reads({ 'Data type': 'float16' }, { type: 'float16' });
    reads({ 'Data type': 'uint8' }, {});
    reads({ 'Data type': 'int8', Bit: 'high' }, { type: 'int8', byte: 'high' });
    reads({ Bit: '4-6' }, { type: 'bits', bit: 4, length: 3 });
    reads({ 'Data type': 'U_DWORD_R' }, { type: 'uint32', order: 'CDAB' });
    reads({ 'Data type': 'uint16le' }, { order: 'BADC' });
    reads({ 'Data type': 'INT', Registers: '2' }, { type: 'int32' });
    for (const cell of ['uint16 (code)', '32 bit']) flags({ 'Data type': cell }, /Which data type is/);
    flags({ 'Data type': 'WORD[16]' }, /several values/, /Which data type is/);
    flags({ Registers: '2' }, /several values/, /stays uint16, but its length "2"/);
    skips({ 'Data type': 'string' }, /1 to 246 bytes/);
    skips({ 'Data type': 'bit', Bit: '16' }, /0 to 15/);
    flags({ 'Byte order': 'mixed' }, /byte order/);
    skips({ Invalid: '70000' }, /not a raw uint16/);

    it('learns from the numbers what a length counts, or else asks', async () => {
      const table = 'Name,Address,Type,Length\nSerial,40001,string,8';
      assert.equal((await clean(`${table}\nPower,40021,float,2`))[0].length, 16);
      assert.equal((await clean(`${table}\nPower,40021,float,4`))[0].length, 8);
      assert.deepEqual(asked(await read(table)), { lengthUnit: 'registers' });
      assert.equal((await clean(table, { lengthUnit: 'bytes' }))[0].length, 8);
    });

    it('asks when there is no type column', async () => {
      assert.deepEqual(asked(await read('Name,Address\nA,40001')), { type: 'uint16' });
      assert.equal((await clean('Name,Address\nA,40001', { type: 'int16' }))[0].type, 'int16');
    });
  });

  describe('signs', () => {
    const word = (cells) => ({ 'Data type': 'WORD', ...cells });
    for (const [cell, type] of Object.entries({
      无符号长整型: 'uint32',
      有符号长整型: 'int32',
      無號短整數: 'uint16',
      '32位有符号长整型': 'int32',
    })) {
      reads({ 'Data type': cell }, { type });
    }
    for (const cells of [
      { Signed: 'Yes' },
      { Unsigned: 'No' },
      { Sign: 'S' },
      { 有无符号: '有' },
      { Remarks: "Two's complement" },
    ]) {
      reads(word(cells), { type: 'int16' });
    }
    for (const cells of [{ Signed: 'No' }, { 符号: 'Ua' }, { Remarks: 'Accuracy ±1' }]) {
      reads(word(cells), {});
    }
    reads({ 'Data type': 'INT', Signed: 'No' }, {});
    reads({ 'Data type': '32 bit', Signed: 'Yes' }, { type: 'int32' });
    reads(word({ Range: '0 - 10' }), { min: 0, max: 10 });
    reads(word({ Range: '-40~125 °C', Offset: '-40' }), { offset: -40, unit: '°C', min: -40, max: 125 });

    for (const cells of [{ Range: '-400~1250' }, { Remarks: '范围-40℃～85℃' }, { Range: '±500' }, { Min: '-400' }]) {
      it(`makes a WORD signed, and asks, for ${label(cells)}`, async () => {
        const result = await read(rowWith(word(cells)));
        assert.deepEqual(pick(result, 'type'), ['int16']);
        assertWarns(result, /range below zero/);
        assert.equal((await clean(rowWith(word(cells)), { negative: 'unsigned' }))[0].type, 'uint16');
      });
    }
    for (const cells of [{ Signed: 'Yes' }, { Range: '-400 to 1250' }]) {
      it(`keeps a uint16, with a warning, against ${label(cells)}`, async () =>
        assertWarns(await read(rowWith(cells)), /stays uint16/));
    }
    it('warns of a sign in a column that it does not know', async () =>
      assertWarns(await read(rowWith({ Coding: 'signed' })), /"Coding" was not used/));
  });
});
