// The benchmark's node inside Node-RED. It is wired to the node under test and back, and is told what to do over HTTP.
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');

/** The same clock in every process of the machine. */
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;
const BLOCK_READ = Buffer.from('00010000000601040141002c', 'hex');

/** The time for which this thread was neither waiting for events, nor running, nor ready to run. */
function blockedMs() {
  const [runningNs, readyNs] = fs.readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ').map(Number);
  return performance.eventLoopUtilization().active - (runningNs + readyNs) / 1e6;
}

async function measured(work) {
  const [began, cpu, blocked] = [nowMs(), process.cpuUsage(), blockedMs()];
  const result = await work();
  const { user, system } = process.cpuUsage(cpu);
  return {
    ...result,
    began,
    ms: nowMs() - began,
    blockedMs: Math.max(0, blockedMs() - blocked),
    cpuMs: (user + system) / 1000,
    rssMb: process.resourceUsage().maxRSS / 1024,
  };
}

const isBlock = ({ payload, error }) => !error && payload?.length === 44;

const JOBS = {
  /** One message at a time, round the units. Both packages find their request in it. */
  loop: (node, { ms, units }) =>
    measured(async () => {
      const counts = { good: 0, bad: 0 };
      const until = performance.now() + ms;
      let turn = 0;
      const ask = () => {
        const unit = units[turn++ % units.length];
        node.send({ unit, payload: { fc: 4, unitid: unit, address: 321, quantity: 44 } });
      };
      await new Promise((resolve) => {
        node.hear = (msg) => {
          counts[isBlock(msg) ? 'good' : 'bad']++;
          if (performance.now() < until) ask();
          else resolve();
        };
        ask();
      });
      return counts;
    }),

  /** Asks again when the last message of an answer has come. */
  whole: (node, { rounds }) =>
    measured(async () => {
      for (let round = 0; round < rounds; round++) {
        await new Promise((resolve, reject) => {
          node.hear = ({ error, parts }) => {
            if (error) reject(new Error(error.message));
            else if (!parts || parts.index === parts.count - 1) resolve();
          };
          node.send({});
        });
      }
    }),

  /** The limit: the same bytes back and forth on a socket, with nothing done to them. */
  async bare(_node, { ms, port }) {
    const socket = net.connect({ port, host: '127.0.0.1', noDelay: true });
    await once(socket, 'connect');
    return measured(async () => {
      const until = performance.now() + ms;
      let good = 0;
      socket.on('data', () => (good++, performance.now() < until ? socket.write(BLOCK_READ) : socket.destroy()));
      socket.write(BLOCK_READ);
      await once(socket, 'close');
      return { good };
    });
  },

  /** The limit for pushes: when they reach a socket with nothing behind it. */
  async overhear(_node, { ms, port }) {
    const heardAt = [];
    const socket = net.connect({ port, host: '127.0.0.1' });
    socket.on('data', (chunk) => heardAt.push(...new Array(chunk.length / 3).fill(nowMs())));
    await sleep(ms);
    socket.destroy();
    return { heardAt };
  },

  async command(node, { count }) {
    const sentAt = [];
    for (let i = 0; i < count; i++) {
      await sleep(20 + 30 * Math.random());
      const answered = new Promise((resolve) => (node.hear = resolve));
      sentAt.push(nowMs());
      node.send({ payload: i % 2 });
      if ((await answered).error) throw new Error('A relay command failed');
    }
    return { sentAt };
  },

  /** Counts what comes, and with `times` notes when. */
  listen: (node, { ms, times }) =>
    measured(async () => {
      const result = { good: 0, bad: 0, heardAt: [], longestGapMs: 0 };
      const lastAt = new Map();
      node.hear = (msg) => {
        if (times) result.heardAt.push(nowMs());
        result[isBlock(msg) ? 'good' : 'bad']++;
        if (msg.sensor?.id !== 31) return;
        result.longestGapMs = Math.max(result.longestGapMs, msg.timestamp - (lastAt.get(msg.topic) ?? Infinity));
        lastAt.set(msg.topic, msg.timestamp);
      };
      await sleep(ms);
      return result;
    }),
};

module.exports = (RED) => {
  RED.nodes.registerType('bench-probe', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (msg) => this.hear?.(msg));
  });
  RED.httpAdmin.post('/bench', ({ body }, response) => {
    const node = RED.nodes.getNode(body.id);
    if (!node) return response.sendStatus(404);
    JOBS[body.job](node, body)
      .then(
        (result) => response.json(result),
        (error) => response.status(500).send(error.message),
      )
      .finally(() => (node.hear = undefined));
  });
};
