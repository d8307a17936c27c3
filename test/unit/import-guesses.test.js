const assert = require('node:assert/strict');
const {
  HEADER,
  PROBE,
  asked,
  assertWarns,
  brief,
  clean,
  flags,
  pick,
  read,
  reads,
  rowWith,
  said,
  tabs,
} = require('../support/import');

describe('table import, what it shows of its guesses', () => {
  const shown = ({ questions, choices }, id) => [...questions, ...choices].find((question) => question.id === id);

  it('warns of each guess where one question has two', async () => {
    const rows = ['Volt*10', 'x100', 'x10'].map((remark, at) => [`V${at}`, at, '03', 'u16', remark]);
    const result = await read(tabs([...HEADER, 'Remarks'], ...rows));
    assert.deepEqual(pick(result, 'scale'), [0.1, 100, 10]);
    assertWarns(result, /"×10".*Divide/i, /"×100".*Multiply/i);
  });

  it('shows no base for all tables where each settles its own', async () => {
    const result = await read(tabs(['Name', 'Address'], ['A', '0'], ['Label', 'Register'], ['B', '40001']));
    assert.equal(shown(result, 'base').chosen, '');
  });

  it('accepts its own guess for a field of a few bits', async () => {
    const table = rowWith({ 'Data type': '4bit' });
    const guessed = await read(table);
    assert.deepEqual(await clean(table, { 'type:4bit': shown(guessed, 'type:4bit').chosen }), guessed.fields);
  });

  it('warns of a short row whose cells fit no better when they are moved', async () => {
    const result = await read(tabs([...HEADER, 'Min', 'Max', 'Access'], ['A', '1', '03', 's16', '80', 'R?!x']));
    assertWarns(result, /Row 2 .* fewer cells than the header; check/);
  });

  it('points out a base address in a title, and registers that a document lists as plain text', async () => {
    const lines = ['# Pump (base address: 0x10)', '|Name|Address|', '|-|-|', '|A|0|', '', '30050  Serial number'];
    const result = await read(lines.join('\n'));
    assert.match(said(result).join(), /Row 1 may give .*Row 6 may list a register/);
    assert.ok(shown(result, 'separator'));
  });

  it('finds a header that ends with a column for each bit', async () => {
    const table = tabs([...HEADER, 7, 6, 5, 4, 3, 2, 1, 0], ['A', '1', '03', 'u16']);
    assert.deepEqual(brief(await clean(table)), ['A 1 uint16']);
  });

  it('uses every table with the same unknown header, and one headed "Coil"', async () => {
    const table = (header, row) => `|${header}|Wozu|\n|-|-|\n|${row}|\n\n`;
    assert.deepEqual(pick(await read(table('Num', '5|Fan') + table('Num', '9|Pump')), 'address'), [5, 9]);
    assert.deepEqual(pick(await read(table('Coil', '5|Fan')), 'table'), ['coil']);
  });

  reads({ 'Data type': 'high byte' }, { type: 'uint8', byte: 'high' });
  reads({ 'Function code': 'hold_register' }, {});

  it('takes no labels from times of day', async () => {
    assert.deepEqual(pick(await read(rowWith({ Remarks: '0:00 .. 23:50, OFF' })), 'labels'), [undefined]);
  });

  flags({ Remarks: '16 registers' }, /check its data type against "16 registers"/);
  flags({ Notas: '10 caracteres' }, /check its data type against "10 caracteres"/);
  flags({ Extra: '4 words' }, /"Extra" was not used/);
  flags({ 'Input registers': 'speed' }, /"Input registers" was not used/);
  reads({ 'Function code': undefined, Función: '0x04' }, { table: 'input' });
  reads({ Remarks: '0: Off ● 1: On' }, { labels: { 0: 'Off', 1: 'On' } });
  reads({ Remarks: 'write1=up;2=down;3=stop;read7=auto' }, {});

  it('takes no address from a line that starts inside a long cell', async () => {
    const lines = [
      'Address   Type     Name     Description',
      '0x0019    UINT16   Info     Options',
      '',
      '                            0x0080    : Sealed',
    ];
    assert.deepEqual(brief((await read(lines.join('\n'))).fields), ['Info 25 uint16']);
  });

  it('takes the table from a line that names the function', async () => {
    const result = await read('Values, read using function 4\n' + tabs(['Name', 'Address'], ['A', '0']));
    assert.deepEqual(pick(result, 'table'), ['input']);
  });

  it('keeps a title with a number whole in spaced text', async () => {
    const result = await read('### Input Regs 04\nAddress Name\n37 Frequency\n38 Voltage');
    assert.deepEqual(pick(result, 'table'), ['input', 'input']);
  });

  it('skips an address with a placeholder', async () => {
    const result = await read(tabs(HEADER, ['A', '1', '03', 'u16'], ['B', 'X100', '03', 'u16']));
    assertWarns(result, /"X100" can't be read as one address/);
  });

  it('finds addresses that have the word "Register" before them', async () => {
    const result = await read('Register 0x0004  wind speed\nRegister 0x0005  direction');
    assert.deepEqual(pick(result, 'address'), [4, 5]);
  });

  it('warns of several devices only where the text names several', async () => {
    const part = (unit, row) => `Read at slave address ${unit}.\n\n|Name|Address|\n|-|-|\n|${row}|\n\n`;
    const warns = async (second) =>
      /several devices/.test(said(await read(part(1, 'A|0') + part(second, 'B|1'))).join());
    assert.deepEqual([await warns(1), await warns(200)], [false, true]);
  });

  it('flags a hidden ESPHome sensor that a template converts', async () => {
    const yaml = (internal) => `sensor:
  - { platform: modbus_controller, id: ph, name: pH, internal: ${internal}, address: 3, register_type: holding }
  - { platform: template, name: Soil, lambda: 'return id(ph).state * 0.1;' }`;
    assertWarns(await read(yaml(true)), /id\(ph\).* was not applied/);
    assertWarns(await read(yaml(false)));
  });

  flags({ Remarks: '2 Reg.' }, /check its data type/);
  reads({ Range: '0,1', Unit: 'NULL' }, {});
  reads({ Unit: 'Must not be zero for a remote start' }, {});
  reads({ Remarks: '{0:"waiting", "1":"normal"}' }, { labels: { 0: 'waiting', 1: 'normal' } });

  it('takes no scale from a misspelled type', async () => {
    const fields = await clean(rowWith({ 'Data type': 'unit32' }), { 'type:unit32': 'uint32' });
    assert.deepEqual(fields, [{ ...PROBE, type: 'uint32' }]);
  });

  it('warns of a count beside an on/off value', async () => {
    const result = await read(rowWith({ 'Function code': '02', 'Data type': undefined, Count: '8' }));
    assertWarns(result, /stays bool, but its length "8"/);
  });

  it('completes addresses that give only their last digits', async () => {
    const result = await read(rowWith({ Name: 'Volts R/S/T', 'Protocol address': '2069/70/71' }));
    assert.deepEqual(pick(result, 'address'), [2069, 2070, 2071]);
  });

  it('keeps a list of addresses in one cell of spaced text', async () => {
    const result = await read('Address Name\n40 & 41 Load\n50 -> 51 Sum\n60, 61, 62 Start, stop, mode');
    assert.deepEqual(pick(result, 'address'), [40, 50, 60, 61, 62]);
    assert.deepEqual(pick(result, 'type'), ['uint32', 'uint32', 'uint16', 'uint16', 'uint16']);
  });

  it('takes the names from the remarks if no column has names, and keeps a sentence together', async () => {
    const result = await read(
      tabs(['Address', 'Explanation'], ['0-1', 'Count, as it stood at midnight'], ['2-9', 'Reserved']),
    );
    assert.deepEqual(brief(result.fields), ['Count, as it stood at midnight 0 uint32']);
  });

  it('says that a table in HTML is not read', async () => {
    const result = await read('<table><tr><td>1</td></tr></table>\n\n|Name|Address|\n|-|-|\n|A|0|');
    assert.match(said(result)[0], /HTML tables, the first at row 1/);
  });

  it('warns of a remark that is a type, where the row has none', async () => {
    const table = tabs(['Name', 'Address', 'Remarks'], ['Serial', '0', 'String'], ['Level', '9', 'of the tank']);
    assertWarns(await read(table, { table: 'input', type: 'uint16' }), /check its data type against "String"/);
  });

  reads({ Unit: 'XXX.X V' }, { scale: 0.1, unit: 'V' });
  reads({ 'Protocol address': 'input:346', 'Function code': undefined }, { table: 'input' });
  reads({ Name: undefined, Description: 'of the oil', Key: 'Probe' }, { description: 'of the oil' });
  flags({ Min: '(40)' }, /"\(40\)"/);
  flags({ Min: '40-' }, /"40-"/);
  reads({ unit_id_rule: '2n' }, {});
  flags({ Shown: 'as XX.XX' }, /"Shown" was not used/);

  it('asks whether a count is in bytes, and for the order where a remark hints at one', async () => {
    assert.equal(asked(await read(rowWith({ 'Data type': 'u32', Count: '4' }))).lengthUnit, 'registers');
    const orderWith = async (Remarks) => asked(await read(rowWith({ 'Data type': 'u32', Remarks }))).order;
    assert.equal(await orderWith('Low word; high word at 347'), 'cdab');
    assert.equal(await orderWith('The CRC is sent low byte first'), undefined);
  });
});
