const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { PACKAGES } = require('../../scripts/demo');
const { root } = require('../../scripts/node-red');
const { EXAMPLES, Run, onFreePorts, readExample } = require('../support/examples');
const { CHECKS } = require('../support/examples-checks');

const LOOPBACK = '127.0.0.1';
/** Neither a Function node, nor any core node that could reach a file, a program or the network unchecked. */
const CORE_TYPES = [
  ...['tab', 'group', 'comment', 'inject', 'debug', 'catch', 'status', 'link in', 'link out'],
  ...['change', 'switch', 'trigger', 'csv', 'file', 'mqtt in', 'mqtt out', 'mqtt-broker'],
];

/** Everyday jobs: the example, the nodes that do the job in the order of their wires, and the setting that matters. */
const JOBS = {
  'Pulse a relay': ['Door pulse', ['Open the door', 'Lock on RL0'], { action: 'pulse' }],
  'Switch off when Node-RED stops': [
    'Input drives a relay',
    ['W90 inputs', 'Take DI3', 'Relay RL0'],
    { safeState: 'off' },
  ],
  "Act on one input's rising edge": ['Door pulse', ['Button on DI3', 'Lock on RL0'], { edge: 'rising' }],
  'Alarm on a limit or a dead device': ['iWSN vibration monitoring', ['Vibration', 'Above 2 g', 'Alarm'], { above: 2 }],
  'Read five meters': ['Five meters on one map', ['Meters', 'Readings'], { unit: '1-5' }],
  'Log to a file': ['Log to a CSV file', ['Vibration', 'Add time and sensor', 'To CSV', 'Log file'], { type: 'file' }],
};

const docs = fs.readFileSync(path.join(root, 'docs', 'examples.md'), 'utf8');
const ofType = (flows, wanted) => flows.filter(({ type }) => type === wanted);
const isOurs = ({ type }) => type.startsWith('remote-io-');
const repeated = (values) => values.filter((value, index) => values.indexOf(value) !== index);

function portsOf({ port, gateway, searchPort, replyPort }) {
  const lines = gateway ? [0, 1, 2] : [0];
  return [...lines.map((line) => Number(port) + line), ...(searchPort ? [searchPort, replyPort] : [])].map(Number);
}

const ownPorts = (flows) =>
  [...ofType(flows, 'remote-io-simulator'), ...ofType(flows, 'remote-io-listener')].flatMap(portsOf);

describe('examples', () => {
  it('each has a check, and a row in the docs', () => {
    assert.deepEqual(Object.keys(CHECKS).sort(), [...EXAMPLES].sort());
    for (const name of EXAMPLES) assert.ok(docs.includes(`| ${name} `), name);
  });

  it('can all be imported together', () => {
    const all = EXAMPLES.flatMap((name) => readExample(name));
    const ports = ownPorts(all);
    assert.deepEqual(repeated(all.map(({ id }) => id)), []);
    assert.deepEqual(repeated(ports), []);
    for (const port of ports) assert.ok(port > 1023 && port < 32768, `port ${port}`);
  });

  for (const [job, [example, names, setting]] of Object.entries(JOBS)) {
    it(`"${job}" takes at most three nodes beside its destination, and no JSONata`, () => {
      const flows = readExample(example);
      const nodes = names.map((name) => new Run(flows).node(name));
      const sourcesOf = ({ id }) => flows.filter(({ wires }) => wires?.flat().includes(id));
      assert.deepEqual(sourcesOf(nodes[0]), []);
      nodes.slice(1).forEach((node, index) => assert.ok(sourcesOf(node).includes(nodes[index]), node.name));
      assert.ok(nodes.length <= 4);
      assert.ok(nodes.some((node) => Object.entries(setting).every(([key, value]) => node[key] === value)));
      assert.doesNotMatch(JSON.stringify(flows), /jsonata/);
      assert.ok(docs.includes(`### ${job}\n`));
    });
  }

  it('the MQTT bridge takes about a dozen nodes, and no JSONata', () => {
    const flows = readExample('MQTT bridge');
    assert.ok(flows.filter(({ wires, type }) => wires && type !== 'comment').length <= 13);
    assert.doesNotMatch(JSON.stringify(flows), /jsonata/);
  });

  for (const name of EXAMPLES) {
    describe(name, () => {
      const flows = readExample(name);

      it('has no Function node, and needs no package that it does not name', () => {
        const [{ info }] = ofType(flows, 'tab');
        const mayUse = ({ type }) =>
          CORE_TYPES.includes(type) || (type.startsWith('ui-') && info.includes('@flowfuse/node-red-dashboard'));
        for (const node of flows) assert.ok(isOurs(node) || mayUse(node), node.type);
      });

      it('reaches only its own simulators, a broker on loopback, and files in the working folder', () => {
        const simulators = ofType(flows, 'remote-io-simulator');
        for (const { transport, host, port } of ofType(flows, 'remote-io-connection')) {
          assert.deepEqual([transport, host], ['tcp', LOOPBACK]);
          assert.ok(ownPorts(flows).includes(Number(port)), `port ${port}`);
        }
        for (const { searchAddress, searchPort } of ofType(flows, 'remote-io-gateway')) {
          assert.equal(searchAddress, LOOPBACK);
          assert.ok(searchPort && simulators.some((each) => Number(each.searchPort) === Number(searchPort)));
        }
        for (const { bindAddress } of ofType(flows, 'remote-io-listener')) assert.equal(bindAddress, LOOPBACK);
        for (const { filename } of ofType(flows, 'file')) assert.equal(filename, path.basename(filename));
        for (const { broker } of ofType(flows, 'mqtt-broker')) assert.equal(broker, LOOPBACK);
      });

      it("uses the dialogs' words, and groups that suit the dark theme", () => {
        for (const { info } of ofType(flows, 'comment')) assert.doesNotMatch(info, /transport|profile/i);
        for (const { style } of ofType(flows, 'group'))
          assert.deepEqual([style.fill, style.color], ['none', undefined]);
      });

      it('starts its simulators first, so that a deploy raises no alarm', () => {
        const types = flows.filter((node) => node.wires && isOurs(node)).map(({ type }) => type);
        assert.equal(types.lastIndexOf('remote-io-simulator') + 1, ofType(flows, 'remote-io-simulator').length);
      });

      it('refers to no node outside itself', () => {
        const ids = flows.map(({ id }) => id);
        const mentioned = JSON.stringify(flows).match(/(?<=")[\da-f]{16}(?=")/g);
        for (const id of mentioned) assert.ok(ids.includes(id), id);
      });

      it('says how to use hardware, shows its errors, and names its config version', () => {
        assert.ok(ofType(flows, 'comment').some(({ info }) => info.includes('On hardware')));
        assert.ok(ofType(flows, 'catch').some(({ scope, wires }) => scope === null && wires[0].length > 0));
        for (const node of flows.filter(isOurs)) assert.equal(node.configVersion, 1, node.name);
      });
    });
  }

  describe('deployed together in Node-RED', function () {
    this.timeout(300_000);
    // Stands where the broker would, so that the bridge cannot reach one that happens to run on this machine.
    const noBroker = net.createServer((socket) => socket.destroy());
    const outcomes = new Map();
    const parts = new Map();
    let all;

    async function exercise(name, run) {
      const { check, causesErrors } = CHECKS[name];
      await check(run);
      const buttons = ofType(run.flows, 'inject').map((node) => node.name);
      assert.deepEqual([...run.pressed].sort(), buttons.sort());
      if (!causesErrors) assert.deepEqual(run.received('Errors'), []);
    }

    // The checks mostly wait for polls, so they all run at once.
    before(async () => {
      await once(noBroker.listen(0, LOOPBACK), 'listening');
      const flows = await Promise.all(EXAMPLES.map((name) => onFreePorts(readExample(name), noBroker.address().port)));
      all = new Run(flows.flat());
      await all.start({ packages: PACKAGES });
      EXAMPLES.forEach((name, index) => parts.set(name, all.partOf(flows[index])));
      for (const [name, part] of parts) outcomes.set(name, exercise(name, part));
      await Promise.allSettled(outcomes.values());
    });

    after(async () => {
      await all?.stop();
      noBroker.close();
    });

    for (const name of EXAMPLES) it(`"${name}" gives its output, and every button works`, () => outcomes.get(name));

    it('logs no error', () => assert.doesNotMatch(all.nodeRed.log, /\[error\]/));

    it('switches a relay off when its node stops', async () => {
      const run = parts.get('Input drives a relay');
      assert.equal(run.received('Relay moved').at(-1).payload.relays[0], true);
      run.fromNow();
      run.node('Relay RL0').d = true;
      await all.deploy('nodes');
      await run.payload('Relay moved', ({ relays }) => !relays[0]);
    });

    it('raises every alarm when the bus is dead from the start', async () => {
      const watched = [...parts.values()].flatMap((run) =>
        ofType(run.flows, 'remote-io-alarm').map((node) => [run, node]),
      );
      assert.ok(watched.length >= 4);
      for (const simulator of ofType(all.flows, 'remote-io-simulator')) simulator.d = true;
      for (const [run] of watched) run.fromNow();
      await all.deploy('full');
      for (const [run, { wires }] of watched) {
        const { name } = run.flows.find(({ id }) => id === wires[0][0]);
        await run.message(name, ({ payload, alarm }) => payload === true && alarm.state === 'unknown');
      }
    });
  });
});
