const assert = require('node:assert/strict');
const { isIPv4 } = require('node:net');
const fc = require('fast-check');
const { parseReply } = require('../../dist/lib/diagnostics/discovery');

describe('the UDP search reply', () => {
  it('is read by key in any case, with every field kept', () => {
    const raw = 'ICPDAS7188E,01,Name=tGW-715, alias=a=b ,DHCP=0,ip=127.0.0.9,ip=x';
    assert.deepEqual(parseReply(Buffer.from(`${raw}\r\0rest`), '127.0.0.1'), {
      name: 'tGW-715',
      alias: 'a=b',
      ip: '127.0.0.9',
      from: '127.0.0.1',
      fields: { 1: 'ICPDAS7188E', 2: '01', NAME: 'tGW-715', ALIAS: 'a=b', DHCP: '0', IP: '127.0.0.9', 7: 'ip=x' },
      raw,
    });
  });

  it('never throws, is bounded, and always has an address', () => {
    const words = fc.array(
      fc.constantFrom('IP', 'NAME', '__proto__', 'constructor', '=', ',', '\r', '\0', ' ', '1.2.3', '<b>'),
    );
    const datagrams = fc.oneof(
      fc.uint8Array({ maxLength: 3000, size: 'max' }),
      words.map((each) => each.join('')),
    );
    const property = fc.property(datagrams, (datagram) => {
      const found = parseReply(Buffer.from(datagram), '127.0.0.1');
      assert.ok(
        !found ||
          (isIPv4(found.ip) && found.raw.length <= 1024 && Object.getPrototypeOf(found.fields) === Object.prototype),
      );
    });
    fc.assert(property, { seed: 7188, numRuns: 5000 });
  });
});
