// Loads the example flows, and runs them in a real Node-RED.
const assert = require('node:assert/strict');
const { randomInt } = require('node:crypto');
const dgram = require('node:dgram');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const readline = require('node:readline');
const { root, startNodeRed } = require('../../scripts/node-red');
const { until } = require('./wait');

const FOLDER = path.join(root, 'examples');
const EXAMPLES = fs.readdirSync(FOLDER).map((file) => path.basename(file, '.json'));
const PATIENCE_MS = 60_000;
/** An example's ports lie in one block of ten, since a gateway's must be consecutive. */
const BLOCK = 10;

const readExample = (name, folder = FOLDER) => JSON.parse(fs.readFileSync(path.join(folder, `${name}.json`), 'utf8'));
const eventually = (check, what) => until(check, what, PATIENCE_MS);

async function isFree(port) {
  const sockets = [net.createServer().listen(port, '127.0.0.1'), dgram.createSocket('udp4').bind(port, '127.0.0.1')];
  const results = await Promise.allSettled(sockets.map((socket) => once(socket, 'listening')));
  await Promise.all(sockets.map((socket) => new Promise((resolve) => socket.close(resolve))));
  return results.every(({ status }) => status === 'fulfilled');
}

const handedOut = new Set();

/** Below the range from which systems pick ports, so that nothing takes one while its server is down. */
async function freeBlock() {
  for (;;) {
    const first = BLOCK * randomInt(2000, 3200);
    if (handedOut.has(first)) continue;
    handedOut.add(first);
    const free = await Promise.all(Array.from({ length: BLOCK }, (_, offset) => isFree(first + offset)));
    if (free.every(Boolean)) return first;
  }
}

function scratchFile(name) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-example-'));
  process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  return path.join(folder, name);
}

/** A copy of the flows on ports that are free, with any MQTT broker at `brokerPort`, and files in a temporary folder. */
async function onFreePorts(flows, brokerPort) {
  const blocks = new Map();
  for (const { type, port } of flows) {
    if (type === 'remote-io-simulator') blocks.set(Math.floor(port / BLOCK), await freeBlock());
  }
  const move = (port) => blocks.get(Math.floor(port / BLOCK)) + (port % BLOCK);
  return flows.map((node) => {
    if (node.type === 'mqtt-broker') return { ...node, port: brokerPort ?? assert.fail('A broker port is needed') };
    if (node.type === 'file') return { ...node, filename: scratchFile(node.filename) };
    if (!node.type.startsWith('remote-io-')) return node;
    const keys = ['port', 'ports', 'searchPort', 'replyPort'].filter((key) => node[key]);
    const moved = (key) => String(node[key]).replace(/\d+/g, (port) => move(Number(port)) || port);
    return { ...node, ...Object.fromEntries(keys.map((key) => [key, moved(key)])) };
  });
}

/** Running flows, whose nodes are found by name. */
class Run {
  events = [];
  pressed = new Set();
  /** Waiting looks only at what came after the last thing that the test did. */
  #mark = 0;
  #socket;

  constructor(flows) {
    this.flows = flows;
  }

  /** Takes the options of `startNodeRed`. After `stop` it can start again, and the events are kept. */
  async start(options) {
    const server = net.createServer((socket) => {
      this.#socket = socket;
      const lines = readline.createInterface(socket);
      // A Node-RED that is killed resets the socket, and may leave half a line.
      lines.on('error', () => socket.destroy());
      lines.on('line', (line) => socket.readableEnded || this.events.push(JSON.parse(line)));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const env = { PROBE_PORT: server.address().port };
    const preload = require.resolve('./examples-probe');
    try {
      await this.#starting(async () => {
        this.nodeRed = await startNodeRed({ ...options, flows: this.flows, env, preload });
      });
    } finally {
      server.close();
    }
  }

  /** A view of some of the running flows, since names repeat from one example to the next. */
  partOf(flows) {
    const part = Object.assign(new Run(flows), { events: this.events, nodeRed: this.nodeRed });
    part.#socket = this.#socket;
    return part;
  }

  deploy(type) {
    return this.#starting(() => this.nodeRed.deploy(this.flows, type));
  }

  async stop(signal) {
    await this.nodeRed?.stop(signal);
  }

  node(name) {
    const found = this.flows.filter((node) => node.wires && node.name === name);
    assert.equal(found.length, 1, `nodes named "${name}"`);
    return found[0];
  }

  /** All the messages that the node has received. */
  received(name) {
    return this.#valuesOf('received', name, 0);
  }

  /** The first message to the node that fits, since the test last did something. */
  message(name, fits = () => true) {
    return this.#next('received', name, fits);
  }

  async payload(name, fits = () => true) {
    return (await this.message(name, ({ payload }) => fits(payload))).payload;
  }

  status(name, fits) {
    return this.#next('status', name, fits);
  }

  fromNow() {
    this.#mark = this.events.length;
  }

  /** Presses an Inject node's button as the editor does. */
  async press(name) {
    this.fromNow();
    this.pressed.add(name);
    const response = await fetch(`${this.nodeRed.url}/inject/${this.node(name).id}`, { method: 'POST' });
    assert.equal(response.status, 200);
  }

  /** Gives the node a message. */
  sendTo(name, message) {
    this.#call('receive', name, message);
  }

  /** Makes the node send a message, as a dashboard's widget does when it is clicked. */
  sendFrom(name, message) {
    this.#call('send', name, message);
  }

  #call(method, name, message) {
    this.fromNow();
    this.#socket.write(`${JSON.stringify({ method, id: this.node(name).id, message })}\n`);
  }

  async #starting(action) {
    this.fromNow();
    await action();
    await this.#wait(() => this.events.slice(this.#mark).some(({ kind }) => kind === 'started'), 'the flows to start');
  }

  #valuesOf(kind, name, from) {
    const { id } = this.node(name);
    return this.events.slice(from).flatMap((event) => (event.kind === kind && event.id === id ? [event.value] : []));
  }

  #next(kind, name, fits) {
    return this.#wait(() => this.#valuesOf(kind, name, this.#mark).find(fits), `"${name}" (${kind}): ${fits}`);
  }

  async #wait(check, what) {
    try {
      return await eventually(check, what);
    } catch (error) {
      throw new Error(`${error.message}\n${this.nodeRed.log.slice(-3000)}`, { cause: error });
    }
  }
}

module.exports = { EXAMPLES, Run, eventually, freeBlock, onFreePorts, readExample };
