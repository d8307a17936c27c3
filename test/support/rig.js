// Flows in node-red-node-test-helper, against the simulator, over real sockets.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const helper = require('node-red-node-test-helper');
const remoteIo = require('../../dist/nodes/remote-io');
const { Simulation } = require('../../dist/simulator/simulation');
const { freePort } = require('../../scripts/node-red');
const { hexOf } = require('./frames');
const { until } = require('./wait');

const CORE = ['common/25-catch', 'common/24-complete', 'sequence/17-split'].map((file) =>
  require(`@node-red/nodes/core/${file}.js`),
);

// Node-RED takes a node without a position for a config node.
const ON_TAB = { z: 'tab', x: 0, y: 0 };

let cleanups = [];
const afterTest = (cleanup) => cleanups.push(cleanup);

function useRig() {
  afterEach(async () => {
    const pending = cleanups.reverse();
    cleanups = [];
    for (const cleanup of pending) await cleanup();
  });
}

/** `seen` lists every request that reached a line; `sim.script` may return faults for one. */
function observe(sim) {
  sim.seen = [];
  sim.device = (unit = sim.devices[0].unit) => sim.devices.find((each) => each.unit === unit);
  sim.fault = (faults, unit) => sim.lines.forEach((line) => line.faults.set(unit, faults));
  sim.requests = (prefix = '') => sim.seen.filter(({ hex }) => hex.startsWith(prefix));
  for (const line of sim.lines) {
    line.script = ({ unit, pdu }) => {
      const request = { unit, pdu, hex: hexOf(pdu), at: performance.now() };
      sim.seen.push(request);
      return sim.script?.(request);
    };
  }
  /** Faults for the next requests, one each. */
  sim.next = (...faults) => (sim.script = () => faults.shift());
  return sim;
}

/** Devices are given as `{ unit: model }`. `sim.connection` holds the settings that lead to them. */
async function simulate(models, { protocol = 'modbus-tcp', transport = 'tcp', sensors, ...rest } = {}) {
  const devices = Object.entries(models).map(([unit, model]) => ({ unit: Number(unit), model, sensors }));
  const dials = transport === 'tcp-listen';
  const port = dials ? await freePort() : 0;
  const sim = observe(
    new Simulation({ devices, protocol, transport: dials ? 'tcp-client' : transport, port, ...rest }),
  );
  await sim.start();
  afterTest(() => sim.stop());
  sim.connection = {
    transport,
    protocol: rest.gateway ? 'modbus-tcp' : protocol,
    host: '127.0.0.1',
    port: sim.ports[0],
  };
  Object.defineProperty(sim, 'connections', { get: () => sim.endpoints[0].endpoint.connections });
  return sim;
}

/** Nodes are given as `{ id: [type, settings] }`; they use the connection `c` and are wired to one sink. */
function flowOf(connection, nodes) {
  const own = Object.entries(nodes).map(([id, [type, settings]]) =>
    ['map', 'connection', 'listener'].includes(type)
      ? { id, type: `remote-io-${type}`, ...settings }
      : { id, ...ON_TAB, type: `remote-io-${type}`, connection: 'c', wires: [['sink']], ...settings },
  );
  return [
    { id: 'tab', type: 'tab' },
    { id: 'c', type: 'remote-io-connection', ...connection },
    ...own,
    { id: 'sink', ...ON_TAB, type: 'probe', list: 'out' },
    { id: 'catch', ...ON_TAB, type: 'catch', wires: [['caught']] },
    { id: 'caught', ...ON_TAB, type: 'probe', list: 'errors' },
  ];
}

class Flow {
  out = [];
  errors = [];
  statuses = {};
  /** How each input ended, by its ticket: a list, so that a second ending shows. */
  endings = new Map();
  #waiting = new Map();

  register = (RED) => {
    const flow = this;
    RED.nodes.registerType('probe', function (config) {
      RED.nodes.createNode(this, config);
      this.on('input', (msg) => flow[config.list].push(msg));
    });
    const onStatus = ({ id, status }) => (this.statuses[id] ??= []).push(status);
    RED.events.on('node-status', onStatus);
    helper._RED.hooks.add('onComplete.rig', ({ msg, error, node }) => {
      if (!node.node.type.startsWith('remote-io')) return;
      this.endings.get(msg.ticket)?.push(error);
      this.#waiting.get(msg.ticket)?.(error);
    });
    afterTest(async () => {
      await helper.unload();
      RED.events.off('node-status', onStatus);
      helper._RED.hooks.remove('onComplete.rig');
      for (const [ticket, endings] of this.endings) assert.equal(endings.length, 1, `endings of input ${ticket}`);
    });
  };

  /** Resolves with `{ error, messages }` when the input has ended. */
  async input(id, msg = {}) {
    const ticket = this.endings.size + 1;
    const from = this.out.length;
    this.endings.set(ticket, []);
    const ended = new Promise((resolve) => this.#waiting.set(ticket, resolve));
    helper.getNode(id).receive({ ...msg, ticket });
    const error = await ended;
    await new Promise(setImmediate);
    return { error, messages: this.out.slice(from).filter((each) => each.ticket === ticket) };
  }

  /** The one message that answers an input. */
  async ask(id, msg) {
    const { error, messages } = await this.input(id, msg);
    assert.ifError(error);
    assert.equal(messages.length, 1);
    return messages[0];
  }

  payload = async (id, msg) => (await this.ask(id, msg)).payload;

  /** The error that ends an input, which must have this code and bring no output. */
  async fails(id, msg, code, pattern = /./) {
    const { error, messages } = await this.input(id, msg);
    assert.equal(error?.code, code, error?.message ?? JSON.stringify(messages));
    assert.match(error.message, pattern);
    assert.deepEqual(messages, []);
    return error;
  }

  status = (id) => this.statuses[id]?.at(-1);
  connected = (id) => until(() => this.status(id)?.fill === 'green');
  node = (id) => helper.getNode(id);
  /** What our nodes have logged. */
  logs = () =>
    helper
      .log()
      .args.map(([entry]) => entry)
      .filter(({ type, level }) => type?.startsWith('remote-io') && level <= 40);

  async redeploy(connection, nodes, type = 'full') {
    const started = once(helper._events, 'flows:started');
    await helper._redNodes.setFlows(flowOf(connection, nodes), {}, type);
    await started;
  }
}

async function deploy(connection, nodes, more = []) {
  const flow = new Flow();
  await helper.load(
    [remoteIo, flow.register, ...CORE],
    [...flowOf(connection, nodes), ...more.map((node) => ({ ...ON_TAB, ...node }))],
  );
  return flow;
}

module.exports = { afterTest, deploy, helper, observe, simulate, useRig };
