const assert = require('node:assert/strict');
const { tabs, read, asked, pick, clean, assertWarns, rowWith, reads, skips } = require('../support/import');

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
    for (const cell of ['Full scale 10 V', '0: off, 1: on', '1/2 stop bits', 'Default 0x10', '9600/19200', '5 V']) {
      reads({ Remarks: cell }, {});
    }
    reads({ Remarks: 'divide by 1,000' }, { scale: 0.001 });
    reads({ 'Data type': 'int16', Remarks: '-40~125°C，除以10' }, { type: 'int16', scale: 0.1, unit: '°C' });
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
      it(`warns of ${cell} in a column that it does not know`, () =>
        assertWarns(read(rowWith({ Umrechnung: cell })), /"Umrechnung" was not used/));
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
    for (const cell of [
      '(X-400)/10',
      'DATA-400',
      'raw/256',
      'Data*PT*CT',
      '寄存器值=实际值×10',
      '实际值/10',
      'T=N/16',
      '0~4095对应0~10V',
    ]) {
      skips({ Remarks: cell }, /no single scale/);
    }
    for (const cell of ['0=off/1=on', 'RS232/485', 'Torque in N*m', 'Peak value*', 'Phase L1-L2'])
      reads({ Remarks: cell }, {});
    reads({ Name: 'Data-1', Default: '0.1' }, { name: 'Data-1' });

    it('does not scale a float by its decimal places', () => {
      for (const cells of [{ Remarks: '保留2位小数' }, { Decimals: '2' }]) {
        const result = read(rowWith({ 'Data type': 'float', ...cells }));
        assert.deepEqual(pick(result, 'scale'), [undefined]);
        assertWarns(result, /decimal places were not applied/);
      }
    });

    it('warns of a scale in a title', () =>
      assertWarns(read(`All voltages are x0.1\n${rowWith({})}`), /^Row 1 may give a scale/));
  });

  describe('whole numbers in a scale column', () => {
    const column = (heading, ...cells) =>
      tabs(['Name', 'Address', 'Type', heading], ...cells.map((cell, i) => [`R${i}`, 40001 + i, 'U16', cell]));
    const scales = (table, answers) => pick({ fields: clean(table, answers) }, 'scale');

    it('asks whether powers of ten divide, and multiplies until told', () => {
      const table = column('Scale Factor', '1', '10', '100');
      assert.deepEqual([asked(read(table)), pick(read(table), 'scale')], [{ scale: 'multiply' }, [1, 10, 100]]);
      assert.deepEqual(scales(table, { scale: 'divide' }), [1, 0.1, 0.01]);
    });

    it('asks whether they are exponents', () => {
      const table = column('Scale', '1', '0', '-2');
      assert.deepEqual(asked(read(table)), { scale: 'multiply' });
      assert.deepEqual(scales(table, { scale: 'exponent' }), [10, 1, 0.01]);
    });

    it('does not ask where the column shows that it multiplies', () => {
      assert.deepEqual(scales(column('Scale', '0.1', '10')), [0.1, 10]);
      assert.deepEqual(scales(column('Multiplier', '10')), [10]);
      assert.deepEqual(scales('name,table,address,type,scale\nA,input,0,int16,10\nB,input,1,int16,-2'), [10, -2]);
    });

    it('warns of them under a heading that it does not know', () =>
      assertWarns(read(column('Weight', '1', '100')), /"Weight" was not used/));
  });
});
