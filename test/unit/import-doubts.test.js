const assert = require('node:assert/strict');
const { tabs, read, asked, pick, clean, assertWarns, rowWith, reads, flags } = require('../support/import');

describe('table import, doubtful cells', () => {
  for (const Remarks of ['Faktor 10', 'in Zehntel Grad', '100 = 1 V', '2301 for 230.1', 'Q8.8', '扩大十倍'])
    flags({ Remarks }, /check its scale/);
  for (const cells of [{ Range: '0.0~9.9' }, { Min: '0', Max: '9.9' }]) flags(cells, /has decimals/);
  it('takes no scale from two ranges that disagree', async () => {
    const result = await read(rowWith({ Range: '10~250 (2,0~25,0)' }));
    assert.deepEqual(pick(result, 'scale'), [undefined]);
    assertWarns(result, /check its scale and offset/, /has decimals/);
  });
  reads({ 'Data type': 'bool (bit 6)' }, { type: 'bit', bit: 6 });
  reads({ Remarks: 'Fan step (0=Stop; 4=Full)' }, { labels: { 0: 'Stop', 4: 'Full' } });
  reads({ Range: '10~250 (1,0~25,0 bar)' }, { scale: 0.1, unit: 'bar' });
  reads({ Unit: '[0.01 bar]' }, { scale: 0.01, unit: 'bar' });
  reads({ 'Data type': '4 bytes (float)' }, { type: 'float32' });
  reads({ 'Data type': '32-bit unsigned (2 registers)' }, { type: 'uint32' });
  reads({ Access: 'Nur lesbar (R)' }, { access: 'read' });
  flags({ 'Data type': 'reg_uint16' }, /Which data type.*uint16/);
  flags({ Scale: 'set by the installer' }, /check its scale/);
  flags({ Remarks: 'Negative = export' }, /stays uint16/);
  flags({ Swap: 'true' }, /"Swap" was not used/);
  flags({ Precision: '1' }, /"Precision" was not used/);
  reads({ Unit: '10^-1 V' }, { scale: 0.1, unit: 'V' });
  reads({ Resolution: '1 LSB corresponds to 0.1 V' }, { scale: 0.1, unit: 'V' });
  reads({ 'Protocol address': '346 (dec)' }, {});

  for (const Unit of ['tenths of a bar', '10-1 V']) {
    it(`warns of the unit ${Unit}`, async () => assertWarns(await read(rowWith({ Unit })), /check its scale/));
  }

  for (const Remarks of ['0x0640 (16.00)', 'zero is sent as 1000', 'Wh = mantissa × 10^exp'])
    flags({ Remarks }, /check its scale/);
  reads({ 'Protocol address': 'IR 346', 'Function code': undefined }, { table: 'input' });
  reads({ 'Protocol address': undefined, pdu_offset: '346', doc_address: '40347' }, {});
  reads({ 'Protocol address': undefined, Registro: '347', PLC: '40347' }, {});
  reads({ Range: '%RH' }, { unit: '%RH' });

  it('takes the table from the letters before an address, and still takes CO2 and DI1 for names', async () => {
    const table = 'Tag,Register,Type\nCO2,hr0,u16\nDI1,di0,bool\nDI2,co0,bool';
    const result = { fields: await clean(table) };
    assert.deepEqual(pick(result, 'name'), ['CO2', 'DI1', 'DI2']);
    assert.deepEqual(pick(result, 'table'), ['holding', 'discrete', 'coil']);
  });

  it('reads what rows with no type say of themselves, or warns', async () => {
    const table = tabs(
      ['Name', 'Address', 'Remarks'],
      ['Current (int16_t)', '0', ''],
      ['Inlet / outlet', '1 / 2', ''],
      ['Level_HI', '3', 'high word of a float'],
      ['Level_LO', '4', 'low word of a float'],
    );
    const result = await read(table, { table: 'input', type: 'uint16', halves: 'join', several: 'none' });
    assert.deepEqual(pick(result, 'type'), ['int16', 'uint32', 'float32']);
    assertWarns(result, /Row 3 .* may list several values/);
  });

  it('takes a scale or a length from a type word that it does not know', async () => {
    const table = 'Name,Address,FC,Type\nA,0,3,u16\nB,1,3,x10\nC,9,3,A8';
    const result = await read(table, { 'type:x10': 'int16', scale: 'divide', 'type:A8': 'string' });
    assert.deepEqual(pick(result, 'scale'), [undefined, 0.1, undefined]);
    assert.deepEqual(pick(result, 'length'), [undefined, undefined, 8]);
    assertWarns(result, /What do the lengths count/);
  });

  it('asks for the byte order when another table of the document speaks of it', async () => {
    const settings = '| Setting | Value |\n|-|-|\n| 32-bit values | low word first |\n\n';
    const registers = '| Name | Address | FC | Type |\n|-|-|-|-|\n| Total | 0 | 03 | u32 |';
    assert.deepEqual(asked(await read(settings + registers)), { order: 'cdab' });
  });

  reads({ 'Data type': 'bits32' }, { type: 'uint32' });
  flags({ 'Data type': undefined, Remarks: 'State (ASCII)' }, /no known data type/, /check its data type/);

  it('gives a type word that names a bit the whole register, when told to', async () => {
    const fields = await clean(rowWith({ 'Data type': 'Bit 3' }), { 'type:Bit 3': 'uint16' });
    assert.deepEqual([fields[0].type, fields[0].bit], ['uint16', undefined]);
  });

  it('reads a sign and a scale from a unit cell that also holds remarks', async () => {
    const table = tabs(['Name', 'Address', 'Unit'], ['A', '0', 'Signed, ×0.1 °C'], ['B', '1', '×0.1 % (400 = none)']);
    const { fields } = await read(table, { table: 'input', type: 'uint16' });
    assert.deepEqual(
      fields.map(({ type, scale, unit }) => [type, scale, unit]),
      [
        ['int16', 0.1, '°C'],
        ['uint16', 0.1, '%'],
      ],
    );
  });

  it('takes a column that the user adds, beside remarks whose commas were left unquoted', async () => {
    const table = 'Name,Address,FC,Type,Remarks\nA,0,3,u16,inlet\nB,1,3,u16,outlet, unit: bar';
    const answers = { 'column:1:7': 'offset', 'column:1:8': 'scale', 'cell:2:7': '-100', fillScale: 'no' };
    const result = { fields: await clean(table, answers) };
    assert.deepEqual(pick(result, 'offset'), [-100, undefined]);
    assert.deepEqual(pick(result, 'unit'), [undefined, 'bar']);
  });

  it('asks about a divisor that stands alone in a unit cell', async () => {
    const result = await read(rowWith({ Unit: '- / 1000' }));
    assert.deepEqual([pick(result, 'scale'), pick(result, 'unit')], [[0.001], [undefined]]);
    assert.deepEqual(asked(result), { factors: 'use' });
  });

  it('joins halves that are named in Russian', async () => {
    const table = tabs(
      ['Name', 'Address', 'FC', 'Type'],
      ['Счёт, младшее слово', '0', '3', 'u16'],
      ['Счёт, старшее слово', '1', '3', 'u16'],
    );
    const [{ name, type, order }] = await clean(table, { halves: 'join' });
    assert.deepEqual([name, type, order], ['Счёт', 'uint32', 'CDAB']);
  });

  it("does not take a list's bullet for a factor", async () => {
    assert.equal((await clean('* 9600 bit/s\n\n|Name|Address|FC|Type|\n|-|-|-|-|\n|A|0|3|u16|')).length, 1);
  });

  it('asks for the byte order when only the name speaks of it', async () => {
    const result = await read(rowWith({ Name: 'Energy (low word first)', 'Data type': 'uint32' }));
    assert.deepEqual(asked(result), { order: 'cdab' });
  });

  it('keeps overlapping rows when told to', async () => {
    const table = 'Name,Address,FC,Type\nA,0,3,u32\nB,1,3,u16';
    assert.deepEqual(pick(await read(table), 'name'), ['A']);
    const kept = await read(table, { overlaps: 'keep' });
    assert.deepEqual(pick(kept, 'name'), ['A', 'B']);
    assertWarns(kept, /overlaps row 2/);
  });

  flags({ Scale: '0=none' }, /check its scale/);
  reads({ Scale: 'minutes' }, { unit: 'minutes' });
  reads({ 'Start bit nr.': '3' }, { type: 'bit', bit: 3 });
  for (const Remarks of ['Level raw/10 - 40', 'Speed 5/10', 'Either x0.1 or x0.01', 'actual value/10'])
    it(`takes no factor from "${Remarks}"`, async () =>
      assert.deepEqual(pick(await read(rowWith({ Remarks })), 'scale'), [undefined]));

  it('asks once whether the factors amid other words are scales', async () => {
    const table = tabs(
      ['Name', 'Protocol address', 'FC', 'Type', 'Scale', 'Remarks'],
      ['Level', '0', '3', 'u16', '', 'Tank level x0.01'],
      ['Inlet temperature ÷10', '1', '3', 's16', '', ''],
      ['Flow', '2', '3', 'u16', 'whole value / 100 litres', ''],
      ['Pressure', '3', '3', 'u16', '', 'Line pressure ×10'],
    );
    const answers = { fillScale: 'no' };
    const guessed = await read(table, answers);
    assert.deepEqual(asked(guessed), { ...answers, factors: 'use', scale: 'divide' });
    assert.deepEqual(pick(guessed, 'scale'), [0.01, 0.1, 0.01, 0.1]);
    assertWarns(guessed, /name a factor/, /How does the scale apply/);
    const ignored = await read(table, { ...answers, factors: 'ignore' });
    assert.deepEqual(pick(ignored, 'scale'), [undefined, undefined, undefined]);
    assertWarns(ignored, /check its scale/, /check its scale/, /was skipped: no single scale/, /check its scale/);
  });

  it('asks whether the first digit names the table, where 30001 and 40001 are sent as printed', async () => {
    const table = 'Name,Address,Type\nOutside,30001,s16\nMode,40001,u16';
    const guessed = await read(table, { base: '0' });
    assert.equal(asked(guessed).table, 'digit');
    assert.deepEqual(pick(guessed, 'table'), ['input', 'holding']);
    assert.deepEqual(pick(guessed, 'address'), [30001, 40001]);
    assert.deepEqual(pick(await read(table, { base: '0', table: 'holding' }), 'table'), ['holding', 'holding']);
  });

  it('reads ESPHome settings whose lambda has lines that look like TOML', async () => {
    const sensor = 'sensor:\n  - platform: modbus_controller\n    name: Level\n    address: 7\n';
    const lambda = 'text_sensor:\n  - platform: template\n    lambda: |-\n      word = "idle";\n';
    assert.deepEqual(pick(await read(sensor + lambda), 'address'), [7]);
  });

  it('asks whether multipliers of only 10 and 100 divide', async () => {
    const table = 'Name,Address,FC,Type,Multiplier\nA,0,3,s16,10\nB,1,3,s16,100';
    assert.deepEqual(asked(await read(table)), { scale: 'multiply' });
    assert.deepEqual(asked(await read(`${table}\nC,2,3,s16,0.1`)), {});
  });

  it('takes scales and units from the cells under unknown headings, and says so', async () => {
    const table = 'Name;Address;FC;Type;Kerroin;Yksikkö\nA;0;3;s16;0,1;V\nB;1;3;s16;1;A\nC;2;3;s16;0,01;Hz';
    const result = await read(table);
    assert.deepEqual(
      [pick(result, 'scale'), pick(result, 'unit')],
      [
        [0.1, 1, 0.01],
        ['V', 'A', 'Hz'],
      ],
    );
    assertWarns(result, /scales were taken from column "Kerroin"/, /units were taken/);
    assertWarns(await read(table.replaceAll('s16', 'float16')), /"Kerroin" was not used/, /units were taken/);
  });

  it('keeps a value whose byte order is unknown, and asks for it', async () => {
    const result = await read(rowWith({ 'Data type': 'f32', 'Byte order': 'odd' }));
    assert.deepEqual([pick(result, 'type'), asked(result)], [['float32'], { order: 'default' }]);
  });

  for (const [title, table] of Object.entries({
    'Coil registers': 'coil',
    'Discrete input registers': 'discrete',
    'Readings (function code 04)': 'input',
  })) {
    it(`takes the table from the title ${title}`, async () =>
      assert.deepEqual(pick(await read(`## ${title}\n|Name|Address|\n|-|-|\n|A|0|`), 'table'), [table]));
  }

  it('points out rows of several devices', async () => {
    assertWarns(await read('Name,Address,FC,Type,Slave ID\nA,0,3,s16,4\nB,1,3,s16,7'), /"Slave ID" was not used/);
  });

  it('keeps a coil whose type is a byte', async () => {
    const result = await read(rowWith({ 'Function code': '01', 'Data type': 'u8' }));
    assert.deepEqual(pick(result, 'type'), ['bool']);
    assertWarns(result, /made bool and not uint8/);
  });

  it('takes sizes that no type has for type codes', async () => {
    const table = 'Name,Address,FC,Size of value\nA,0,3,4\nB,1,3,5\nC,2,3,6';
    assert.deepEqual(Object.keys(asked(await read(table))), ['type:4', 'type:5', 'type:6']);
  });

  it('does not let a length change an answer of float32', async () => {
    const result = await read(rowWith({ 'Data type': undefined, Registers: '1' }), { type: 'float32' });
    assert.deepEqual(pick(result, 'type'), ['float32']);
    assertWarns(result, /stays float32/);
  });

  it('asks for the table of a writable row below a title for input registers', async () => {
    const table = tabs(
      ['Input registers'],
      ['Name', 'Address', 'Type', 'R/W'],
      ['A', 0, 'u16', 'R'],
      ['B', 1, 'u16', 'R/W'],
    );
    const result = await read(table);
    assert.deepEqual([pick(result, 'table'), asked(result)], [['input', 'holding'], { table: 'holding' }]);
  });

  it('warns when the answer for the base makes two address columns disagree', async () => {
    assertWarns(await read(rowWith({ 'PLC address': '40347' }), { base: '1' }), /disagree/);
  });
});

describe('table import, loose layouts', () => {
  const places = ({ fields }) => fields.map(({ name, address }) => [name, address]);

  it('finds headings that stand one space apart', async () => {
    const result = await read('Address Description     Unit\n0x0004  Oil level       %\n0x0005  Oil heat        K');
    assert.deepEqual(places(result), [
      ['Oil level', 4],
      ['Oil heat', 5],
    ]);
  });

  it('joins a cell that goes on in the next line', async () => {
    const lines = [
      'Address  Name        Type  Range     Unit',
      '40001    Oil level   U16             %',
      '         in tank',
      '40002    Pump        U16   0: idle;',
      '                           1: on',
    ];
    const fields = await clean(lines.join('\n'));
    assert.deepEqual(
      [fields[0].name, fields[0].unit, fields[1].labels],
      ['Oil level in tank', '%', { 0: 'idle', 1: 'on' }],
    );
  });

  it('leaves out a second address column that holds something else', async () => {
    const result = await read('Address,Hex,Name,Type\n40001,0040,A,u16\n40002,1389,B,u16\n40003,0000,C,u16');
    assert.deepEqual(pick(result, 'address'), [0, 1, 2]);
    assertWarns(result, /"Hex" was not used/);
  });

  it('does not add the offsets within a block to the values', async () => {
    const rows = [0, 1, 2, 3].map((step) => `R${step},${0x100 + step},${step},3,u16`);
    const result = await read(['Name,Address,Offset,FC,Type', ...rows].join('\n'), { base: '0' });
    assert.deepEqual(pick(result, 'offset'), Array(4).fill(undefined));
    assertWarns(result, /"Offset" was not used/);
  });

  it('cuts an address from the name that follows it', async () => {
    const result = await read('30001 Oil level 1    %     slow\n30003 Oil heat       K     fast');
    assert.deepEqual(places(result), [
      ['Oil level 1', 0],
      ['Oil heat', 2],
    ]);
  });

  it('takes the second header row of a Markdown table', async () => {
    const result = await read('|Address|Value|Value|\n|-|-|-|\n|Address|Name|Unit|\n|30001|Oil level|%|');
    assert.deepEqual([places(result), pick(result, 'unit')], [[['Oil level', 0]], ['%']]);
  });

  it('reads a list that ESPHome includes', async () => {
    const entry = (rest) =>
      `- platform: modbus_controller\n  address: 5\n  register_type: read\n  ${rest.join('\n  ')}\n`;
    const list = entry(['name: A', 'value_type: S_WORD', 'byte_offset: 4']) + entry(['name: B', 'bitmask: 0x4']);
    assert.deepEqual(await clean(list), [
      { name: 'A', table: 'input', address: 7, type: 'int16' },
      { name: 'B', table: 'input', address: 5, type: 'bit', bit: 2 },
    ]);
  });

  it("points out Home Assistant's other settings that change a value", async () => {
    const list = '- name: A\n  address: 5\n  data_type: int32\n  reverse_order: true\n';
    assertWarns(await read(list), /reverse_order/);
  });

  it('reads settings that were copied from a web page', async () => {
    const copied = '```yaml\n- name: A\n  address:\u00a05\n  data_type: int16\n```';
    assert.deepEqual(places(await read(copied)), [['A', 5]]);
  });

  it('counts the registers of a settings file, and not its lines', async () => {
    const list = `- name: A\n  address: 5\n  data_type: int16\n${'#\n'.repeat(41_000)}`;
    assert.equal((await clean(list)).length, 1);
  });
});
