// Faults of the computer that Node-RED runs on.
const { execFileSync } = require('node:child_process');
const dns = require('node:dns');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const WORKERS = Number(process.env.UV_THREADPOOL_SIZE ?? 4);

/** Blocks the event loop, as a heavy Function node does. */
function stall(ms) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Keeps all of Node.js's worker threads waiting for a FIFO. The function that it returns lets them go. */
function fillThreadPool() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-fifo-'));
  const fifo = path.join(folder, 'fifo');
  execFileSync('mkfifo', [fifo]);
  const readers = Array.from({ length: WORKERS }, () => fs.promises.open(fifo, 'r').then((file) => file.close()));
  let freed;
  const free = async () => {
    const writer = fs.openSync(fifo, 'r+');
    await Promise.all(readers);
    fs.closeSync(writer);
    fs.rmSync(folder, { recursive: true });
  };
  return () => (freed ??= free());
}

/** Steps the wall clock. The function that it returns steps it back. */
function stepClock(ms) {
  const { now } = Date;
  Date.now = () => now() + ms;
  return () => void (Date.now = now);
}

/** Makes a name that leads to loopback, and whose lookups wait for `answer()`. */
function slowName() {
  const { lookup } = dns;
  const name = { host: `slow-${Math.random().toString(36).slice(2)}.test`, lookups: 0 };
  const answered = new Promise((resolve) => (name.answer = resolve));
  dns.lookup = (host, ...rest) => {
    if (host !== name.host) return lookup(host, ...rest);
    name.lookups++;
    void answered.then(() => lookup('127.0.0.1', ...rest));
  };
  name.remove = () => void (dns.lookup = lookup);
  return name;
}

module.exports = { fillThreadPool, slowName, stall, stepClock };
