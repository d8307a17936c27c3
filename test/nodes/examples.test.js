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
  ...['change', 'switch', 'rbe', 'trigger', 'mqtt in', 'mqtt out', 'mqtt-broker'],
];

const ofType = (flows, wanted) => flows.filter(({ type }) => type === wanted);
const isOurs = ({ type }) => type.startsWith('remote-io-');
const repeated = (values) => values.filter((value, index) => values.indexOf(value) !== index);

function portsOf({ port, gateway, searchPort, replyPort }) {
  const lines = gateway ? [0, 1, 2] : [0];
  return [...lines.map((line) => Number(port) + line), ...(searchPort ? [searchPort, replyPort] : [])].map(Number);
}

describe('examples', () => {
  it('each has a check, and a row in the docs', () => {
    assert.deepEqual(Object.keys(CHECKS).sort(), [...EXAMPLES].sort());
    const docs = fs.readFileSync(path.join(root, 'docs', 'examples.md'), 'utf8');
    for (const name of EXAMPLES) assert.ok(docs.includes(`| ${name} `), name);
  });

  it('can all be imported together', () => {
    const all = EXAMPLES.flatMap((name) => readExample(name));
    const ports = ofType(all, 'remote-io-simulator').flatMap(portsOf);
    assert.deepEqual(repeated(all.map(({ id }) => id)), []);
    assert.deepEqual(repeated(ports), []);
    for (const port of ports) assert.ok(port > 1023 && port < 32768, `port ${port}`);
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

      it('reaches only its own simulators, and a broker on loopback', () => {
        const simulators = ofType(flows, 'remote-io-simulator');
        for (const { transport, host, port } of ofType(flows, 'remote-io-connection')) {
          assert.deepEqual([transport, host], ['tcp', LOOPBACK]);
          assert.ok(simulators.flatMap(portsOf).includes(Number(port)), `port ${port}`);
        }
        for (const { searchAddress, searchPort } of ofType(flows, 'remote-io-gateway')) {
          assert.equal(searchAddress, LOOPBACK);
          assert.ok(searchPort && simulators.some((each) => Number(each.searchPort) === Number(searchPort)));
        }
        for (const { broker } of ofType(flows, 'mqtt-broker')) assert.equal(broker, LOOPBACK);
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
      EXAMPLES.forEach((name, index) => outcomes.set(name, exercise(name, all.partOf(flows[index]))));
      await Promise.allSettled(outcomes.values());
    });

    after(async () => {
      await all?.stop();
      noBroker.close();
    });

    for (const name of EXAMPLES) it(`"${name}" gives its output, and every button works`, () => outcomes.get(name));

    it('logs no error', () => assert.doesNotMatch(all.nodeRed.log, /\[error\]/));
  });
});
