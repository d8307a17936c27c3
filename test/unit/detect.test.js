const assert = require('node:assert/strict');
const { judge } = require('../../dist/lib/detect/attempt');
const { candidatesFrom, formatOf } = require('../../dist/lib/detect/candidates');
const { bytes } = require('../support/frames');

describe('Detect', () => {
  const READ = bytes('03 00 00 00 01');
  const RTU = { protocol: 'modbus-rtu', baudRate: 115200, dataBits: 8, parity: 'none', stopBits: 1 };
  const namesFrom = (current) =>
    candidatesFrom(current).map((each) => `${each.baudRate} ${formatOf(each)} ${each.protocol}`);

  it("tries the dialog's settings first, then the likeliest, and each once", () => {
    const names = namesFrom(RTU);
    assert.deepEqual(names.slice(0, 3), ['115200 8N1 modbus-rtu', '9600 8N1 modbus-rtu', '19200 8N1 modbus-rtu']);
    assert.deepEqual([names.length, new Set(names).size], [72, 72]);
    assert.ok(namesFrom({ ...RTU, baudRate: 76800 }).includes('76800 7E1 modbus-ascii'));
  });

  it('tells an answer, garbage and silence apart, with and without an echo', () => {
    const cases = [
      ['01 03 02 00 00 B8 44', 'answer'],
      ['00 FF 01 03 02 00 00 B8 44 00', 'answer'],
      ['01 83 02 C0 F1', 'answer'],
      ['01 03 02 00 00 B8 45', 'garbage'],
      ['02 03 02 00 00 FC 44', 'garbage'],
      ['F8 80', 'garbage'],
      ['00', 'silence'],
      ['', 'silence'],
    ];
    for (const [hex, expected] of cases) {
      for (const request of ['', '01 03 00 00 00 01 84 0A']) {
        const { state, echo } = judge(bytes(request + hex), 'modbus-rtu', 1, READ);
        assert.deepEqual([state, echo], [expected, request !== ''], hex);
      }
    }
  });

  it("knows an ASCII reply, and the SI-W509's from its manual", () => {
    const ascii = (text) => judge(Buffer.from(text), 'modbus-ascii', 1, READ).state;
    assert.deepEqual([':0103020000FA\r\n', ':0103020000FB\r\n', ':010300000001FB\r\n'].map(ascii), [
      'answer',
      'garbage',
      'silence',
    ]);
    assert.equal(judge(bytes('01 11 01 01 91 8D'), 'modbus-rtu', 1, bytes('11')).state, 'answer');
  });
});
