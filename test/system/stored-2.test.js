// What users stored with release 2 must go on working. The fixtures are never edited.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { freePort, startNodeRed } = require('../../scripts/node-red');
const { loadEditors } = require('../support/editor-bundle');
const { RESPOND, at, endpoint, postTo } = require('../support/over-http');
const { afterTest, simulate, useRig } = require('../support/rig');
const { until } = require('../support/wait');

const FIXTURES = path.join(__dirname, '..', 'fixtures');
const flowsOf = (release) => require(path.join(FIXTURES, release, 'flows.json'));

/** The flow as it was stored, with an endpoint for each node that sends it `body.value`. */
function wired() {
  const stored = flowsOf('release-2');
  const asked = stored.filter(({ wires }) => wires);
  const unwrap = { type: 'change', rules: [{ t: 'move', p: 'payload.value', to: 'payload', tot: 'msg', pt: 'msg' }] };
  // A server does not answer the messages that set its values.
  const after = (id) => (id === 'server' ? [id, 'respond'] : [id]);
  const leads = asked.flatMap(({ id }) => [
    endpoint(`/${id}`, `to-${id}`),
    { id: `to-${id}`, ...unwrap, wires: [after(id)] },
  ]);
  return [
    ...stored.map((node) => (node.wires ? { ...node, wires: node.wires.with(0, ['respond']) } : node)),
    ...at('tab', [...leads, ...RESPOND]),
  ];
}

describe('stored flows', () => {
  useRig();

  it('hold every node and setting between them', () => {
    const nodes = fs
      .readdirSync(FIXTURES)
      .filter((name) => name.startsWith('release-'))
      .flatMap(flowsOf);
    const missing = Object.entries(loadEditors().editors).flatMap(([folder, { settings }]) =>
      Object.keys(settings)
        .filter((name) => !nodes.some((node) => node.type === `remote-io-${folder}` && name in node))
        .map((name) => `${folder}: ${name}`),
    );
    assert.deepEqual(missing, []);
  });

  it('of release 2 still do what they did', async () => {
    const line = await simulate({ 1: 'SI-W509', 2: 'iWSN-200R' }, { protocol: 'modbus-rtu' });
    const odd = await simulate({ 1: 'modbus', 4: 'W90' });
    line.device(1).set({ counters: [750] });
    odd.device(1).set({ holding: [0xfe07, 0x00a0, 0x3e00, 0x1234, 0x0012, 0x3456, 1, 9, 123, 0xffff, 101] });
    const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-stored-'));
    afterTest(() => fs.rmSync(userDir, { recursive: true }));
    fs.cpSync(path.join(FIXTURES, 'release-2'), userDir, { recursive: true });
    const env = { LINE_PORT: line.ports[0], ODD_PORT: odd.ports[0] };
    for (const name of ['MODEM_PORT', 'SERVER_PORT', 'BROKER_PORT']) env[name] = await freePort();
    const settings = { contextStorage: { memory: { module: 'memory' }, disk: { module: 'localfilesystem' } } };
    const nodeRed = await startNodeRed({ flows: wired(), userDir, env, settings });
    afterTest(() => nodeRed.stop());
    const ask = (id, value = 0) => postTo(nodeRed, `/${id}`, { value });

    const [{ total, delta }] = (await ask('counter')).pulses;
    assert.deepEqual({ total, delta }, { total: 1050, delta: 150 });
    assert.deepEqual(await ask('meter'), {
      ...{ high: -2, low: 7, bits: 10, half: 1.5, bcd16: 1234, bcd32: 123456 },
      ...{ mode: 'running', faults: ['low', 'overheated'], power: 12.3, factor: -1, level: null },
    });
    assert.deepEqual(await ask('someFields'), { mode: 'running' });
    assert.equal((await ask('sensor')).length, 40);
    for (const id of ['coil', 'relay', 'sensorRelay', 'output']) assert.equal(await ask(id), false, id);
    assert.deepEqual(
      line.requests('05 10 02').map(({ hex }) => hex.slice(-2)),
      ['00', '01', '00'],
    );
    assert.equal(await ask('inputs', 0), 0);
    assert.equal((await ask('status')).link.state, 'connected');
    assert.equal((await ask('wide')).code, 'NOT_CONNECTED');
    await ask('server', { level: 2.5 });
    await until(async () => (await ask('master'))[0] === 25);
    assert.deepEqual(await ask('throughProxy'), [1]);
    assert.equal(await ask('alarm', { level: 50 }), false);
    assert.doesNotMatch(nodeRed.log, /The setting|No \w+ is chosen/);
  });
});
