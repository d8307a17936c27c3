// Odd settings, mostly from flow files written by hand, with which the first release worked.
const assert = require('node:assert/strict');
const { deploy, simulate, useRig } = require('../support/rig');

describe('settings that must not stop a node', () => {
  useRig();

  it('any name, also on its connection', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const reader = (name) => ['modbus', { name, address: 0, output: 'points' }];
    const nodes = { variable: reader('${NOT_SET}'), flag: reader(true), blank: reader(' ') };
    const flow = await deploy({ ...sim.connection, name: '${NOT_SET}' }, nodes);
    const topics = [];
    for (const id of Object.keys(nodes)) topics.push((await flow.ask(id)).topic);
    assert.deepEqual(topics, ['${NOT_SET}/0', 'modbus/0', 'modbus/0']);
  });

  it('device settings that are no object', async () => {
    const sim = await simulate({ 1: 'W90' });
    const flow = await deploy(sim.connection, { n: ['w90', { action: 'write-settings', values: [] }] });
    assert.equal((await flow.payload('n', { payload: { pullUpInputs: true } })).pullUpInputs, true);
  });

  it('unit 0 of an SI-W509 on Modbus TCP, where a gateway may give it a meaning', async () => {
    const sim = await simulate({ 1: 'SI-W509' });
    const flow = await deploy({ ...sim.connection, timeoutMs: 50, retries: 0 }, { n: ['si-w509', { unit: 0 }] });
    assert.equal((await flow.fails('n', {}, 'TIMEOUT')).cause.unit, 0);
  });

  it("a missing context store that a relay node's dialog hides", async () => {
    const sim = await simulate({ 1: 'SI-W509' });
    const flow = await deploy(sim.connection, { n: ['si-w509', { action: 'set-relay', channel: 0, store: 'gone' }] });
    assert.equal(await flow.payload('n', { payload: true }), true);
  });
});
