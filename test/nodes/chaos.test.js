const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');

describe('chaos', () => {
  it('gives no wrong value, ends every input once, and delivers no write twice or late', async function () {
    this.timeout(300_000);
    const args = ['--expose-gc', require.resolve('../chaos/run'), '30000', '1'];
    const { stdout, stderr } = await new Promise((resolve) => {
      execFile(process.execPath, args, (_error, stdout, stderr) => resolve({ stdout, stderr }));
    });
    assert.ok(stdout, stderr);
    const { violations, leftOver, ...tally } = JSON.parse(stdout);
    assert.deepEqual([violations, leftOver], [[], []]);
    for (const name of ['faults', 'readings', 'writes', 'cuts', 'outages', 'redeploys'])
      assert.ok(tally[name] > 0, name);
  });
});
