const assert = require('node:assert/strict');
const { systemClock } = require('../../dist/lib/clock');
const { parseHostList } = require('../../dist/lib/link/host-syntax');
const { HostList } = require('../../dist/lib/link/hosts');

describe('a list of hosts', () => {
  const listOf = (entries) => new HostList(parseHostList(entries));

  it('is text or a list, and is refused whole if an entry is wrong', () => {
    assert.deepEqual(parseHostList(' 127.0.0.1, plc-1.local ::1/128'), ['127.0.0.1', 'plc-1.local', '::1/128']);
    assert.deepEqual(parseHostList(['127.0.0.0/8', 'a']), ['127.0.0.0/8', 'a']);
    for (const wrong of ['', 5, '127.0.1', '127.0.0.256', '127.0.0.0/33', '127.0.0.0/', 'a/8', '*', 'a:502', 'a, 1:2'])
      assert.equal(parseHostList(wrong), undefined, String(wrong));
  });

  it('includes its addresses, subnets and names, and no other way of writing a host', () => {
    const list = listOf('127.0.1.0/24, 127.0.0.5, PLC, ::1');
    for (const host of ['127.0.1.200', '127.0.0.5', 'plc', '0:0:0:0:0:0:0:1']) assert.ok(list.includes(host), host);
    for (const host of ['127.0.2.1', '127.0.0.50', 'plc.example', '127.5', '127.0.1.1.example', ''])
      assert.ok(!list.includes(host), host);
  });

  it('admits a caller by the address of a name', async () => {
    assert.equal(await listOf('localhost').admits('::ffff:127.0.0.1', systemClock), true);
    assert.equal(await listOf('localhost, 127.0.0.3').admits('127.0.0.2', systemClock), false);
    assert.equal(await listOf('127.0.0.3').admits(undefined, systemClock), false);
  });

  it('overlaps another that shares a host', () => {
    assert.ok(listOf('127.0.0.9').overlaps(listOf('127.0.0.0/24')));
    assert.ok(!listOf('127.0.1.9, a').overlaps(listOf('127.0.0.0/24, b')));
  });
});
