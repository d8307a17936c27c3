const assert = require('node:assert/strict');
const { HEADER, assertWarns, brief, clean, pick, read, rowWith, tabs } = require('../support/import');

describe('table import, rows that are not one value each', () => {
  const ASKED = /Do they list several values/;

  for (const [row, expected] of [
    [
      ['DI1-DI3', '4-6', '02', ''],
      ['DI1 4 bool', 'DI2 5 bool', 'DI3 6 bool'],
    ],
    [
      ['Relays', '0~1', '01', ''],
      ['Relays 1 0 bool', 'Relays 2 1 bool'],
    ],
    [
      ['Voltage L1/L2/L3', '10, 12, 20', '04', 'float'],
      ['Voltage L1 10 float32', 'Voltage L2 12 float32', 'Voltage L3 20 float32'],
    ],
    [
      ['Counter 0 to 1', '8-11', '03', 'UINT'],
      ['Counter 0 8 uint32', 'Counter 1 10 uint32'],
    ],
    [
      ['Inlet / outlet', '1 / 2', '03', 'u16 / s16'],
      ['Inlet 1 uint16', 'outlet 2 int16'],
    ],
  ]) {
    it(`splits ${row.join(' | ')}, and asks`, async () => {
      const result = await read(tabs(HEADER, row));
      assert.deepEqual(brief(result.fields), expected);
      assertWarns(result, ASKED);
    });
  }

  it('splits a row whose name does not list the values only when told to', async () => {
    const table = tabs(
      HEADER,
      ['Cell', '0-2', '03', 'u16'],
      ['Probe', '5', '03', 'WORD[2]'],
      ['Sum', '8-9', '03', 'UINT'],
    );
    assert.deepEqual(pick(await read(table), 'name'), ['Sum']);
    assert.deepEqual(brief(await clean(table, { several: 'split' })), [
      ...['Cell 1 0 uint16', 'Cell 2 1 uint16', 'Cell 3 2 uint16'],
      ...['Probe 1 5 uint16', 'Probe 2 6 uint16', 'Sum 8 uint32'],
    ]);
  });

  it('skips a list of addresses that is not to be split', async () => {
    const table = tabs(HEADER, ['A/B', '1, 5', '03', 'u16'], ['C', '9', '03', 'u16']);
    assertWarns(await read(table, { several: 'none' }), /Row 2 .* can't be read as one address/);
  });

  it('counts the values of split rows against the limit', async () => {
    const rows = Array.from({ length: 60 }, (_, index) => [
      `R${index}`,
      `${200 * index}-${200 * index + 199}`,
      '01',
      '',
    ]);
    await assert.rejects(read(tabs(HEADER, ...rows)), { message: /more than 10,000/ });
  });

  it('makes a field of each column of addresses, and tells the grid', async () => {
    const table = 'Name,L1,L2,Type,FC\nVolts,0,2,float,4\nAmps,6,-,float,4\nLoad,,9,u16,4';
    const answers = { addressColumn: 'L1', otherAddressColumn: 'L2', grid: '1' };
    const { fields, grid } = await read(table, answers);
    assert.deepEqual(brief(fields), [
      'Volts L1 0 float32',
      'Volts L2 2 float32',
      'Amps L1 6 float32',
      'Load L2 9 uint16',
    ]);
    assert.deepEqual(
      grid.rows.slice(1).map(({ field, fieldCount }) => [field, fieldCount]),
      [
        [0, 2],
        [2, 1],
        [3, 1],
      ],
    );
  });

  it('gives a bit with no address that of the register above', async () => {
    const table = tabs([...HEADER, 'Bit'], ['State', '7', '04', 'u16', ''], ['Dry', '', '', 'bool', '3']);
    assert.deepEqual((await clean(table))[1], { name: 'Dry', table: 'input', address: 7, type: 'bit', bit: 3 });
  });

  it('takes a bit with no number for bit 0 when the next row is another bit of it', async () => {
    const fields = await clean(tabs(HEADER, ['Run', '7', '04', '1bit'], ['Dry', '7.b1', '04', '1bit']));
    assert.deepEqual(pick({ fields }, 'bit'), [0, 1]);
  });

  it('calls a value with no name by its address', async () => {
    const result = await read(tabs(HEADER, ['A', '1', '03', 'u16'], ['', '2', '03', 's16'], ['', '3', '03', '']));
    assert.deepEqual(brief(result.fields), ['A 1 uint16', '2 2 int16']);
    assertWarns(result, /its address is used as the name/, /Row 4 was skipped: it has no name/);
  });

  it('moves the cells of a row that lost its merged first cell, and no others', async () => {
    const header = ['Group', ...HEADER, 'Remarks'];
    const rows = [
      ['Air', 'In', '1', '03', 's16', ''],
      ['Out', '2', '03', 'u32', 'dry'],
      ['Oil', 'Level', '5', '03', 'u16'],
    ];
    const result = await read(tabs(header, ...rows));
    assert.deepEqual(brief(result.fields), ['In 1 int16', 'Out 2 uint32', 'Level 5 uint16']);
    assertWarns(result, /Row 3 .* moved to the right/);
  });

  it('reads one byte where the row names it, and warns where only its words do', async () => {
    const rows = [
      ['A', '1', '03', 'u8 (MSB)'],
      ['B', '1_L', '03', 'u8'],
      ['Hour in the high byte', '2', '03', 'u16'],
    ];
    const result = await read(tabs(HEADER, ...rows));
    assert.deepEqual(pick(result, 'byte'), ['high', 'low', undefined]);
    assertWarns(result, /Row 4 .* speaks of high and low parts/);
  });

  it('cuts the numbers and the type off in spaced text with no header', async () => {
    const text = '100  2  Sum uint32 since the start\n102 16  Tag String(32) free text\n118  1  Heat int16';
    assert.deepEqual(brief((await read(text)).fields), ['Sum 100 uint32', 'Tag 102 string', 'Heat 118 int16']);
  });

  it('joins a header of two lines in spaced text, and takes no sentence for one', async () => {
    const text = [
      'Register   Data    Signal     Remarks',
      'Address    Type    Name',
      '                              The decimal-version of this register-mapping',
      '0x0010     u16     Version',
      '0x0012     s32     Power',
    ].join('\n');
    assert.deepEqual(brief((await read(text)).fields), ['Version 16 uint16', 'Power 18 int32']);
  });

  it('reads the rows after an empty line in a Markdown table', async () => {
    const document = '|Name|Address|FC|Type|\n|-|-|-|-|\n|A|0x0001|3|u16|\n\n|B|0x0002|3|u16|';
    assert.deepEqual(brief(await clean(document)), ['A 1 uint16', 'B 2 uint16']);
  });

  it('reads addresses that start with letters, and coils that lost their zero', async () => {
    const lettered = 'Name,Register,Type,FC\nA,R1,u16,3\nB,REG 0005,u16,3\nC,HR7 - HR8,u32,3';
    assert.deepEqual(pick(await read(lettered, { base: '1', radix: '10' }), 'address'), [0, 4, 6]);
    const coils = 'Name,Address,Type,FC\nA,400001,u16,FC=03\nB,16385,bit,"FC=01,05"';
    assert.deepEqual(pick(await read(coils, { base: 'plc' }), 'address'), [0, 16384]);
  });

  it('takes decimals from the start of a remark, and asks about halves such as PowerH', async () => {
    const table = 'Name,Address,Remarks\nPowerH,0,3Dec power\nPowerL,1,3Dec power';
    const [field, other] = (await read(table, { halves: 'join' })).fields;
    assert.deepEqual([field.name, field.type, field.scale, other], ['Power', 'uint32', 0.001, undefined]);
  });

  it('reads YAML that includes other files and says so, and where a switch is read back', async () => {
    const file =
      'modbus:\n  - switches:\n    - name: Fan\n      <<: !include fan.yaml\n      address: 3\n      verify: { address: 9 }';
    const result = await read(file);
    assert.deepEqual(brief(result.fields), ['Fan 3 bool', 'Fan state 9 bool']);
    assertWarns(result, /includes others, which were not read: "<<: !include fan.yaml"/);
  });

  it('points out a register that only the text lists', async () => {
    const document = '|Name|Address|FC|Type|\n|-|-|-|-|\n|A|0x0001|3|u16|\n\n- 0x0002: Humidity';
    assertWarns(await read(document), /Row 5 may list a register/);
  });
});

describe('table import, formulas with an offset', () => {
  for (const [cells, scale, offset] of [
    [{ Remarks: '(X-400)/10' }, 0.1, -40],
    [{ Remarks: 'Outdoor; T = raw × 0.5 − 30' }, 0.5, -30],
    [{ Scale: 'raw/10 - 40' }, 0.1, -40],
    [{ Remarks: '0~4000对应4~20mA' }, 0.004, 4],
    [{ Remarks: 'Level (1000..5000 = 0..10 V)' }, 0.0025, -2.5],
    [{ Scale: '100 - 2 * x' }, -2, 100],
    [{ Scale: '1', formula: 'return (x + 100) / 10.0f;' }, 0.1, 10],
  ]) {
    it(`reads and flags ${JSON.stringify(cells)}`, async () => {
      const result = await read(rowWith(cells));
      assert.deepEqual([result.fields[0].scale, result.fields[0].offset], [scale, offset]);
      assertWarns(result, /was not run, but taken as its scale and offset/);
    });
  }

  for (const formula of ['x * x + 1', '10 / x', 'x / 0', '(x - 1', 'x - x', 'sqrt(x) + 1', 'x + y', 'x > 9 ? 1 : x']) {
    it(`only flags ${formula}`, async () => {
      const result = await read(rowWith({ Scale: '1', formula }));
      assert.deepEqual([result.fields[0].scale, result.fields[0].offset], [1, undefined]);
      assertWarns(result, /was not applied/);
    });
  }
});

describe('table import, one change for many cells', () => {
  const document = ['A|0|u16|old\nB|1|u16|old\nC|2|u16|', 'D|+0|u16|old\nE|+1|u16|old']
    .map((rows) => `Name|Address|Type|Unit\n-|-|-|-\n${rows}`)
    .join('\n\n');

  it('changes the equal cells of one table', async () => {
    const result = await read(document, { 'cells:3:4': '0.1 V', overlaps: 'keep' });
    assert.deepEqual(pick(result, 'unit'), ['V', 'V', undefined, 'old', 'old']);
  });

  it("fills added columns, which give each table its own function and its block's start", async () => {
    const roles = { 'column:7:5': 'table', 'column:7:6': 'addedAddress', table: 'holding', tableFor: 'unstated' };
    assertWarns(await read(document, { table: 'holding', overlaps: 'keep' }), /holds offsets/, /overlaps/, /overlaps/);
    const fields = await clean(document, { ...roles, 'cells:9:5': '04', 'cells:9:6': '0x100' });
    assert.deepEqual(
      fields.map(({ table, address }) => `${table} ${address}`),
      ['holding 0', 'holding 1', 'holding 2', 'input 256', 'input 257'],
    );
  });
});
