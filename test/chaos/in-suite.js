const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');

const COUNTS = ['faults', 'readings', 'writes', 'cuts', 'outages', 'redeploys', 'stalls', 'fullPools', 'clockSteps'];

/** Runs the chaos test in a process of its own, checks that it passed, and gives its counts. */
async function runChaos(...args) {
  const { stdout, stderr } = await new Promise((resolve) => {
    const all = ['--expose-gc', require.resolve('./run'), ...args];
    execFile(process.execPath, all, (_error, stdout, stderr) => resolve({ stdout, stderr }));
  });
  assert.ok(stdout, stderr);
  const { violations, leftOver, ...tally } = JSON.parse(stdout);
  assert.deepEqual([violations, leftOver], [[], []]);
  for (const name of COUNTS) assert.ok(tally[name] > 0, name);
  return tally;
}

module.exports = { runChaos };
