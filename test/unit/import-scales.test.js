const assert = require('node:assert/strict');
const { tabs, read, asked, pick, clean, assertWarns, rowWith, reads, skips, flags } = require('../support/import');

describe('table import', () => {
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
    for (const cell of ['Full scale 10 V', '1/2 stop bits', 'Default 0x10', '9600/19200', '5 V']) {
      reads({ Remarks: cell }, {});
    }
    reads({ Remarks: 'divide by 1,000' }, { scale: 0.001 });
    reads({ 'Data type': 'int16', Remarks: '-40~125°C，除以10' }, { type: 'int16', scale: 0.1, unit: '°C' });
    reads({ Remarks: 'Unit: 0.1 V' }, { scale: 0.1, unit: 'V' });
    reads({ Remarks: '1 to 8 channels' }, {});
    reads({ Remarks: 'Value in 0.1 °C' }, { scale: 0.1, unit: '°C' });
    reads({ Remarks: '0.1 to 5 A, resolution 16 bit' }, { unit: 'A' });
    flags({ Remarks: 'e.g. 253 = 25.3 °C' }, /remark .* was not applied/);
    flags({ Remarks: 'Level in 0.1 ft steps' }, /remark .* was not applied/);
    reads({ Unit: '0.01kWh' }, { scale: 0.01, unit: 'kWh' });
    reads({ Unit: 'V/10' }, { scale: 0.1, unit: 'V' });
    reads({ Unit: '1/min' }, { unit: '1/min' });
    reads({ Unit: '-', Scale: 'N/A' }, {});
    reads({ Name: 'Probe (0.1 °C)' }, { name: 'Probe (0.1 °C)', scale: 0.1, unit: '°C' });
    for (const cell of ['in 1/10 degrees', '0-10000 = 0-100', 'in deci-degrees'])
      flags({ Remarks: cell }, /not applied/);
    flags({ Format: 'FIX2' }, /"Format" was not used/);
    reads({ Scale: 'FIX2' }, { scale: 0.01 });
    reads({ Divisor: '100' }, { scale: 0.01 });
    reads({ 'Decimal places': '2' }, { scale: 0.01 });
    reads({ Scale: '0,1', Offset: '−1,234' }, { scale: 0.1, offset: -1.234 });
    for (const cell of ['1/0', 'see note', '1:100', '1e999', '0.1*CT']) skips({ Scale: cell }, /no single scale/);
    for (const cell of [
      'multiplied by 10',
      'divide by 10, subtract 40',
      'divide by 10 or 100',
      'If PT=1, divide by 10',
    ]) {
      flags({ Remarks: cell }, /remark .* was not applied/);
    }
    it('takes the column where a remark gives another scale, and says so', async () => {
      const result = await read(rowWith({ Scale: '0.1', Remarks: 'divide by 100' }));
      assert.deepEqual(pick(result, 'scale'), [0.1]);
      assertWarns(result, /two scales/);
    });
    skips({ Offset: 'n+1' }, /not a number/);

    it('skips 1,234 until it is told what the comma means', async () => {
      const table = 'Name;Address;Type;Scale\nA;40001;U16;1\nB;40002;U16;1,234';
      assertWarns(await read(table, { scale: 'multiply' }), /decimal mark/, /Row 3 \("B"\) was skipped/);
      assert.equal((await clean(table, { decimal: 'comma', scale: 'multiply' }))[1].scale, 1.234);
      assert.equal((await clean(table, { decimal: 'point', scale: 'multiply' }))[1].scale, 1234);
    });

    it('asks which way a gain goes', async () => {
      assert.deepEqual(asked(await read(rowWith({ Gain: '10' }))), { gain: 'divide' });
      assert.equal((await clean(rowWith({ Gain: '10' }), { gain: 'divide' }))[0].scale, 0.1);
      assert.equal((await clean(rowWith({ Gain: '10' }), { gain: 'multiply' }))[0].scale, 10);
    });

    it('warns that ×10 is written for both directions', async () =>
      assertWarns(await read(rowWith({ Scale: 'x10' })), /How does the scale apply/));
    it('warns of an unknown column of scales', async () =>
      assertWarns(await read(rowWith({ Wert: '0,1' })), /"Wert" was not used/));
    it('warns of a conversion in a name', async () =>
      assertWarns(await read(rowWith({ Name: '溫度 除以10再減40' })), /not applied/));
    it('warns of a formula beside a scale', async () => {
      assertWarns(await read(rowWith({ Scale: '0.1', Remarks: 'then subtract 40' })), /was not applied/);
    });
  });

  describe('formulas', () => {
    for (const cell of [
      '实际值=读数/10',
      '寄存器值/10',
      '實際值=讀值/10',
      '实际值=读数×0.1',
      '数值/10',
      'DATA/10',
      'U=Rx×0.1',
    ]) {
      reads({ Remarks: cell }, { scale: 0.1 });
      reads({ 计算公式: cell }, { scale: 0.1 });
      it(`warns of ${cell} in a column that it does not know`, async () =>
        assertWarns(await read(rowWith({ Umrechnung: cell })), /"Umrechnung" was not used/));
    }
    for (const cell of [
      '一位小数',
      '保留1位小数',
      '小数点后1位',
      '1 decimal place',
      'one decimal',
      'value in tenths',
    ]) {
      reads({ Remarks: cell }, { scale: 0.1 });
    }
    reads({ Remarks: 'P = raw * 10' }, { scale: 10 });
    reads({ Formula: 'U=DATA' }, { scale: 1 });
    for (const cell of ['(T+40)*10', 'Data*PT*CT', '寄存器值=实际值×10', '实际值/10', 'T=N/16', '0~4095对应0~10']) {
      flags({ Remarks: cell }, /remark .* was not applied/);
    }
    for (const cell of ['RS232/485', 'Torque in N*m', 'Peak value*', 'Phase L1-L2']) reads({ Remarks: cell }, {});
    reads({ Name: 'Data-1', Default: '0.1' }, { name: 'Data-1' });

    it('does not scale a float by its decimal places', async () => {
      for (const cells of [{ Remarks: '保留2位小数' }, { Decimals: '2' }]) {
        const result = await read(rowWith({ 'Data type': 'float', ...cells }));
        assert.deepEqual(pick(result, 'scale'), [undefined]);
        assertWarns(result, /decimal places were not applied/);
      }
    });

    it('warns of a scale in a title', async () =>
      assertWarns(await read(`All voltages are x0.1\n${rowWith({})}`), /^Row 1 may give a scale/));
  });

  describe('whole numbers in a scale column', () => {
    const column = (heading, ...cells) =>
      tabs(['Name', 'Address', 'Type', heading], ...cells.map((cell, i) => [`R${i}`, 40001 + i, 'U16', cell]));
    const scales = async (table, answers) => pick({ fields: await clean(table, answers) }, 'scale');

    it('asks whether powers of ten divide, and multiplies until told', async () => {
      const table = column('Scale Factor', '1', '10', '100');
      assert.deepEqual(
        [asked(await read(table)), pick(await read(table), 'scale')],
        [{ scale: 'multiply' }, [1, 10, 100]],
      );
      assert.deepEqual(await scales(table, { scale: 'divide' }), [1, 0.1, 0.01]);
    });

    it('asks whether they are exponents', async () => {
      const table = column('Scale', '1', '0', '-2');
      assert.deepEqual(asked(await read(table)), { scale: 'exponent' });
      assert.deepEqual(await scales(table, { scale: 'exponent' }), [10, 1, 0.01]);
    });

    it('does not ask where the column shows that it multiplies', async () => {
      assert.deepEqual(await scales(column('Scale', '0.1', '0.01', '10')), [0.1, 0.01, 10]);
      assert.deepEqual(await scales(column('Multiplier', '10')), [10]);
      assert.deepEqual(await scales('name,table,address,type,scale\nA,input,0,int16,10\nB,input,1,int16,-2'), [10, -2]);
    });

    it('warns of them under a heading that it does not know', async () =>
      assertWarns(await read(column('Weight', '1', '100')), /"Weight" was not used/));
  });
});
