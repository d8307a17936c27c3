const assert = require('node:assert/strict');
const { findValue, meaningsOf, parseShown } = require('../../dist/lib/explore/meanings');
const { RangeReader, spansOf } = require('../../dist/lib/explore/range');
const { sequence } = require('../../dist/lib/values');

describe("the explorer's range", () => {
  function readerOf(quantity, takes, address = 0) {
    const asked = [];
    const reader = new RangeReader({ address, quantity }, { most: 125, widths: [1, 2, 4] }, async (first, count) => {
      asked.push([first, count]);
      assert.ok(first >= address && first + count <= address + quantity && count <= 125);
      return takes(first, count) ? sequence(first, first + count - 1).map((at) => 3 * at) : 'refused';
    });
    const round = async () => {
      asked.length = 0;
      while (!(await reader.step()));
      for (const [at, value] of reader.values) assert.equal(value, 3 * at);
      assert.equal(reader.values.size + reader.refused.size, quantity);
      return spansOf(reader.values.keys()).map((span) => [span.address, span.quantity]);
    };
    return { asked, round };
  }
  const only = (has) => (first, count) => sequence(first, first + count - 1).every(has);

  it('takes as few requests as it can where nothing is refused', async () => {
    const { asked, round } = readerOf(300, () => true, 65236);
    await round();
    assert.deepEqual(asked, [
      [65236, 125],
      [65361, 125],
      [65486, 50],
    ]);
  });

  it('finds every readable address in any pattern of 9, and then asks only for those', async () => {
    for (let pattern = 0; pattern < 512; pattern++) {
      const has = (at) => ((pattern >> at) & 1) === 1;
      const { asked, round } = readerOf(9, only(has));
      const parts = spansOf(sequence(0, 8).filter(has)).map(({ address, quantity }) => [address, quantity]);
      assert.deepEqual(await round(), parts);
      await round();
      assert.deepEqual(asked, parts);
    }
  });

  it('copes with a device that refuses half a value, or a long read', async () => {
    for (const width of [2, 4]) {
      const takes = (first, count) => first % width === 0 && count % width === 0 && count <= 40 && first + count <= 92;
      assert.deepEqual(await readerOf(100, takes, 1).round(), [[width, 92 - width]]);
    }
  });

  it('drops the values of a part that comes to be refused', async () => {
    let gone = -1;
    const { round } = readerOf(
      10,
      only((at) => at !== gone),
    );
    await round();
    gone = 4;
    assert.deepEqual(await round(), [
      [0, 4],
      [5, 5],
    ]);
  });

  it('takes no other failure for a refusal', async () => {
    let isDown = true;
    const { round } = readerOf(10, () => (isDown ? assert.fail('timeout') : true));
    await assert.rejects(round(), /timeout/);
    isDown = false;
    assert.deepEqual(await round(), [[0, 10]]);
  });
});

describe('what registers may mean', () => {
  const lineOf = ({ shape: { type, order, byte, scale = 1 }, value }) => `${type} ${order ?? byte} ${scale} ${value}`;
  const find = (values, shown, registerBits = 16) => findValue({ values, registerBits }, parseShown(shown));
  const best = (...args) => find(...args).map((match) => `${match.index} ${lineOf(match)}`)[0];

  it('shows each type and order that the readable registers allow', () => {
    const lines = meaningsOf({ values: [0x4366, 0x8000, null, 1], registerBits: 16 }, 1).map(lineOf);
    const expected = ['uint16 BADC 1 26179', 'int32 CDAB 1 -2147466394', 'float32 ABCD 1 230.5', 'bcd16 ABCD 1 4366'];
    for (const line of [...expected, 'uint8 high 1 67', 'string BADC 1 fC']) assert.ok(lines.includes(line), line);
    assert.ok(!lines.some((line) => /^\w+64 /.test(line)));
  });

  it('puts the likeliest match first', () => {
    assert.equal(best([23040, 2304, 7], '230.4'), '1 uint16 ABCD 0.1 230.4');
    assert.equal(best([0, 0xfe0c], '-5.00'), '1 int16 ABCD 0.01 -5');
    assert.equal(best([9, 0x8000, 0x4366], '230.5'), '1 float32 CDAB 1 230.5');
    assert.equal(best([0x075b, 0xcd15], '123,456.789'), '0 uint32 ABCD 0.001 123456.789');
    assert.equal(best([0, 0, 0x0001, 0xe240], '123456000'), '2 uint32 ABCD 1000 123456000');
    assert.equal(best([1, 0x43668000], '230.5', 32), '1 float32 ABCD 1 230.5');
  });

  it('allows for a display that rounds or cuts, and says when a value is only near', () => {
    const exactness = (raw, shown) => find([raw], shown).find(({ shape }) => shape.type === 'uint16')?.exact;
    assert.deepEqual(
      [23034, 23035, 23049, 23050, 23300].map((raw) => exactness(raw, '230.4')),
      [false, true, true, false, undefined],
    );
  });

  it('never joins registers across one that was not read', () => {
    assert.deepEqual(find([0x075b, null, 0xcd15], '123456789'), []);
  });

  it('reads numbers as displays and keyboards write them', () => {
    const cases = {
      '230,4': [230.4],
      '1,234': [1.234, 1234],
      '1.234,5': [1234.5],
      '－１２．５': [-12.5],
      '1 200': [1200],
      '5 V': [],
      '': [],
    };
    for (const [text, values] of Object.entries(cases)) {
      assert.deepEqual(
        parseShown(text).map(({ value }) => value),
        values,
        text,
      );
    }
  });
});
