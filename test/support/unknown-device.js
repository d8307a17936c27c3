// Runs test/system/unknown_device.py.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const readline = require('node:readline');
const { until } = require('./wait');

const SCRIPT = path.join(__dirname, '..', 'system', 'unknown_device.py');

/** `seen` lists the requests that it has had. */
async function startUnknownDevice(...args) {
  const child = spawn(process.env.PYTHON ?? '/usr/bin/python3', [SCRIPT, ...args.map(String)], { stdio: 'pipe' });
  const exited = once(child, 'exit');
  const seen = [];
  let ready;
  let stored = 0;
  child.stderr.resume();
  readline.createInterface(child.stdout).on('line', (line) => {
    const news = JSON.parse(line);
    if (news.ready) ready = news;
    else if (news.stored) stored++;
    else seen.push(news);
  });
  await until(() => ready, 'the Python device', 30_000);
  return {
    path: ready.path,
    seen,
    /** Each value is `[table, address, type, order, value]`. */
    async store(...values) {
      const before = stored;
      child.stdin.write(`${JSON.stringify(values)}\n`);
      await until(() => stored > before);
    },
    stop() {
      child.kill();
      return exited;
    },
  };
}

module.exports = { startUnknownDevice };
