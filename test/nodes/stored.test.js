// What users stored with earlier releases must go on working. The fixtures are never edited.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { startNodeRed } = require('../../scripts/node-red');
const { freeBlock } = require('../support/examples');
const { RESPOND, at, endpoint, postTo } = require('../support/over-http');
const { afterTest, simulate, useRig } = require('../support/rig');

const FIXTURE = path.join(__dirname, '..', 'fixtures', 'release-1');
const STORED = require(path.join(FIXTURE, 'flows.json'));

/** The flow as it was stored, with an endpoint for each node that sends it `body.value`. */
function wired() {
  const asked = STORED.filter(({ connection }) => connection);
  const unwrap = { type: 'change', rules: [{ t: 'move', p: 'payload.value', to: 'payload', tot: 'msg', pt: 'msg' }] };
  const leads = asked.flatMap(({ id }) => [
    endpoint(`/${id}`, `to-${id}`),
    { id: `to-${id}`, ...unwrap, wires: [[id]] },
  ]);
  return [
    ...STORED.map((node) => (asked.includes(node) ? { ...node, wires: [['respond']] } : node)),
    ...at('tab', [...leads, ...RESPOND]),
  ];
}

describe('a flow and totals stored by release 1', function () {
  this.timeout(120_000);
  useRig();

  async function open() {
    const sim = await simulate({ 1: 'SI-W509' }, { protocol: 'modbus-rtu' });
    const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-stored-'));
    afterTest(() => fs.rmSync(userDir, { recursive: true }));
    fs.cpSync(FIXTURE, userDir, { recursive: true });
    const block = await freeBlock();
    const env = {
      LINE_PORT: sim.ports[0],
      GATEWAY_PORT: block,
      LISTEN_PORT: block + 3,
      SEARCH_PORT: block + 4,
      REPLY_PORT: block + 5,
    };
    const settings = { contextStorage: { memory: { module: 'memory' }, disk: { module: 'localfilesystem' } } };
    const start = async () => {
      const nodeRed = await startNodeRed({ flows: wired(), userDir, env, settings });
      afterTest(() => nodeRed.stop());
      return { ...nodeRed, ask: (id, value = 0) => postTo(nodeRed, `/${id}`, { value }) };
    };
    return { sim, start };
  }

  it('still does what it did, in every node', async () => {
    const { sim, start } = await open();
    const { ask } = await start();
    assert.equal(await ask('relay', 'on'), true);
    assert.equal((await ask('moduleSettings')).invertInputs, false);
    assert.deepEqual(
      sim.requests('05').map(({ hex }) => hex),
      ['05 10 02 00 01', '05 11 80 00 02', '05 11 C1 00 00'],
    );
    assert.equal(await ask('output', true), true);
    assert.equal((await ask('pushSettings')).push, 'rising');
    assert.equal(await ask('sensor'), 0.43);
    assert.equal(await ask('byAddress', 1), true);
    assert.equal((await ask('onSerial')).code, 'NOT_CONNECTED');
    assert.equal((await ask('scan'))[0].model, 'iWSN-200R');
    const { float32, float64, ...exact } = await ask('byName');
    assert.equal(Math.fround(float32), Buffer.from('ef03ee03', 'hex').readFloatBE());
    assert.equal(float64, Buffer.from('03f803f903fa03fb', 'hex').readDoubleBE());
    assert.deepEqual(exact, {
      int16: 60,
      uint16: null,
      int32: 0x03eb03ea,
      uint32: 0xec03ed03,
      int64: String(0x03f003f103f203f3n),
      uint64: String(0x03f403f503f603f7n),
      string: 'BA',
      bit: true,
      coil: false,
      discrete: false,
      input: 1007,
    });
  });

  it('counts on from the stored total, and adds what was counted while Node-RED was down', async () => {
    const { sim, start } = await open();
    const count = async ({ ask }) => {
      const [{ total, delta }] = (await ask('counter')).pulses;
      return [total, delta];
    };
    sim.device().set({ counters: [750] });
    const first = await start();
    assert.deepEqual(await count(first), [5_000_001_050, 50]);
    await first.stop();
    sim.device().set({ pulses: [25] });
    assert.deepEqual(await count(await start()), [5_000_001_075, 25]);
  });
});
