// Pulses and safe states in a real Node-RED, which closes connections and nodes at the same moment.
const assert = require('node:assert/strict');
const { startNodeRed } = require('../../scripts/node-red');
const { onSerial, onSocket } = require('../support/lines');
const { at } = require('../support/over-http');
const { afterTest, useRig } = require('../support/rig');
const { sleep, until } = require('../support/wait');

const LONG_MS = 600_000;

/** RL0 has a safe state, RL1 is pulsed, and RL2 is pulsed in a subflow that gets its connection as a property. */
function flowsOf(connection, { disabled = false } = {}) {
  const relay = (channel, settings) => ({ type: 'remote-io-si-w509', connection: 'c', channel, ...settings });
  const pulse = { action: 'pulse', pulseMs: LONG_MS };
  const env = [{ name: 'LINE', type: 'remote-io-connection', value: 'c' }];
  return [
    { id: 'tab', type: 'tab', disabled },
    { id: 'c', type: 'remote-io-connection', ...connection },
    { id: 'sub', type: 'subflow', in: [{ wires: [{ id: 'inner' }] }], out: [], env },
    ...at('sub', [{ id: 'inner', ...relay(2, pulse), connection: '${LINE}' }]),
    ...at('tab', [
      { id: 'go', type: 'inject', payload: 'true', payloadType: 'bool', wires: [['safe', 'pulse', 'instance']] },
      { id: 'safe', ...relay(0, { action: 'set-relay', safeState: 'off' }) },
      { id: 'pulse', ...relay(1, pulse) },
      { id: 'instance', type: 'subflow:sub', env: [{ ...env[0], type: 'conf-type' }] },
    ]),
  ];
}

describe('outputs in a real Node-RED', function () {
  this.timeout(120_000);
  useRig();

  async function start(line) {
    const sim = await line.open({ 1: 'SI-W509' });
    const nodeRed = await startNodeRed({ flows: flowsOf(sim.connection) });
    afterTest(() => nodeRed.stop('SIGKILL'));
    const relays = () => sim.device().relays.slice(0, 3).join('');
    const switchOn = async () => {
      // Just after a start or a deploy, some of the nodes may not be running yet.
      await until(async () => {
        await fetch(`${nodeRed.url}/inject/go`, { method: 'POST' });
        await sleep(300);
        return relays() === '111';
      });
    };
    await switchOn();
    return { sim, nodeRed, relays, switchOn };
  }

  it('are off after a change of the serial connection, and after SIGTERM although a write is lost', async () => {
    const { sim, nodeRed, relays, switchOn } = await start(onSerial('modbus-rtu'));
    await nodeRed.deploy(flowsOf({ ...sim.connection, timeoutMs: 400 }), 'nodes');
    await until(() => relays() === '000');
    await switchOn();
    sim.next({ silent: true });
    await nodeRed.stop('SIGTERM');
    assert.equal(relays(), '000');
    assert.doesNotMatch(nodeRed.log, /Close timed out|has not confirmed/);
  });

  it('are off after an outage in which their flow was disabled', async () => {
    const { sim, nodeRed, relays } = await start(onSocket('modbus-rtu', 'tcp'));
    await sim.down();
    await nodeRed.deploy(flowsOf(sim.connection, { disabled: true }), 'flows');
    await until(() => /has not confirmed the safe state of RL0/.test(nodeRed.log));
    assert.equal(relays(), '111');
    await sim.up();
    await until(() => relays() === '000');
  });
});
