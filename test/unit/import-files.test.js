const assert = require('node:assert/strict');
const { tabs, read, asked, pick, clean, assertWarns, PROBE, rowWith, reads } = require('../support/import');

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
      it(`gives the same map for ${form}`, async () => assert.deepEqual(await clean(content), map));
    }

    for (const [encoding, headings, name] of [
      ['big5', ['名稱', '位址', '資料型態'], '溫度'],
      ['gbk', ['名称', '地址', '数据类型'], '温度'],
    ]) {
      it(`knows ${encoding} by its headings`, async () => {
        assert.equal((await clean(encode(tabs(headings, [name, '40001', 'U16']), encoding)))[0].name, name);
      });

      it(`asks about ${encoding} under English headings, with the right guess`, async () => {
        const result = await read(encode(rowWith({ Name: name }), encoding));
        assert.deepEqual([pick(result, 'name'), asked(result)], [[name], { encoding }]);
        assertWarns(result, /encoding/);
      });
    }

    it('asks about Windows-1252, and follows the answer', async () => {
      const bytes = Buffer.from(rowWith({ Name: 'Gr\xf6\xdfe \x96 1', Unit: '\xb0C' }), 'latin1');
      assert.deepEqual(asked(await read(bytes)), { encoding: 'windows-1252' });
      assert.deepEqual(await clean(bytes, { encoding: 'windows-1252' }), [{ ...PROBE, name: 'Größe – 1', unit: '°C' }]);
      assert.deepEqual(asked(await read(bytes, { encoding: 'gbk' })), { encoding: 'gbk' });
      assertWarns(await read(bytes, { encoding: 'utf-8' }), /could not be decoded/);
    });

    it('numbers rows as a spreadsheet does', async () => {
      const result = await read('Title\n\nName,Address,Type\n"Two\nlines",40001,U16\n\nBad,4000?,U16');
      assertWarns(result, /^Row 6 \("Bad"\) was skipped/);
    });

    it('joins a header of two rows', async () => {
      const content = tabs(
        ['Name', 'Address', '', 'FC', 'Type'],
        ['', 'Hex', 'Dec'],
        ['Probe', '015A', '346', '3', 'U16'],
      );
      assert.deepEqual(await clean(content), [PROBE]);
    });

    it('reads a second table by its own header', async () => {
      const result = await read(`${table}\nAddress\tName\tType\n40100\tOther\tU16`);
      assert.deepEqual(result.fields, [...map, { ...PROBE, name: 'Other', address: 99 }]);
    });

    it('skips a row that an unquoted decimal comma has shifted', async () => {
      const result = await read('Name,Address,Type,Scale,Unit\nA,40001,U16,1,V\nB,40002,U16,1,5,\nC,40003,U16,2,5');
      assertWarns(result, /Row 3.*more cells/, /Row 4.*more cells/);
    });

    it('keeps a last remark whose comma is unquoted', async () => {
      assert.equal((await clean('Name,Address,Type,Remarks\nA,40001,U16,0 to 8 g, divide by 100'))[0].scale, 0.01);
    });

    it('warns of a quotation mark that is never closed', async () => {
      assertWarns(await read('Name,Address,Type\nA,40001,U16\n"B,40002,U16\nC,40003,U16'), /Row 3.*quotation mark/);
    });

    reads({ Name: '"A" phase' }, { name: '"A" phase' });
  });
});
