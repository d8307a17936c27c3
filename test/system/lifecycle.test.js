// Subflows, partial deploys and environment variables, in a whole Node-RED.
const assert = require('node:assert/strict');
const { startNodeRed } = require('../../scripts/node-red');
const { RESPOND, at, endpoint, postTo } = require('../support/over-http');
const { afterTest, simulate, useRig } = require('../support/rig');
const { until } = require('../support/wait');

async function start(options) {
  const nodeRed = await startNodeRed(options);
  afterTest(() => nodeRed.stop());
  return nodeRed;
}

describe("Node-RED's lifecycle", () => {
  useRig();

  it('fault 36: a node in a subflow follows the config nodes that it gets as properties', async () => {
    const [first, second] = [await simulate({ 1: 'modbus' }), await simulate({ 1: 'modbus' })];
    const flows = (connection, address) => [
      { id: 'tab', type: 'tab' },
      {
        id: 'sub',
        type: 'subflow',
        name: 'sub',
        in: [{ wires: [{ id: 'n' }] }],
        out: [{ wires: [{ id: 'n', port: 0 }] }],
      },
      ...(connection ? [{ id: 'c', type: 'remote-io-connection', ...connection }] : []),
      { id: 'm', type: 'remote-io-map', fields: [{ name: 'x', address }] },
      ...at('sub', [{ id: 'n', type: 'remote-io-modbus', connection: '${LINE}', map: '${MAP}', wires: [[]] }]),
      ...at('tab', [
        {
          id: 'one',
          type: 'subflow:sub',
          env: [
            { name: 'LINE', value: 'c', type: 'conf-type' },
            { name: 'MAP', value: 'm', type: 'conf-type' },
          ],
          wires: [['respond']],
        },
        endpoint('/read', 'one'),
        ...RESPOND,
      ]),
    ];
    const nodeRed = await start({ flows: flows(first.connection, 1) });
    const after = async (connection, address, isRight) => {
      await nodeRed.deploy(flows(connection, address), 'nodes');
      await until(async () => isRight(await postTo(nodeRed, '/read')));
    };
    assert.deepEqual(await postTo(nodeRed, '/read'), { x: 1001 });
    await after(second.connection, 1, ({ x }) => x === 1001 && second.seen.length > 0);
    await after(second.connection, 2, ({ x }) => x === 1002);
    await after({ ...second.connection, port: 'wrong' }, 2, ({ message }) => /port must be/.test(message));
    await after(undefined, 2, ({ message }) => /No connection is chosen/.test(message));
    await after(first.connection, 3, ({ x }) => x === 1003);
  });

  describe('variables in a dialog', () => {
    async function dialog(deployed, other) {
      const nodeRed = await start({
        flows: [
          { id: 'tab', type: 'tab', env: [{ name: 'TAB_PORT', value: String(other.ports[0]), type: 'str' }] },
          { id: 'c', type: 'remote-io-connection', ...deployed.connection },
          ...at('tab', [{ id: 'n', type: 'remote-io-modbus', connection: 'c', address: 0, wires: [[]] }]),
        ],
        env: {
          HIDDEN: 'top-secret',
          HIDDEN_PORT: String(other.ports[0]),
          LIST: 'private-1, private-2',
          OPEN: 'no-number',
          OTHER_PORT: String(other.ports[0]),
          SHUT: '1',
          WHERE: '127.0.0.77',
        },
        settings: { envVarExcludes: ['HIDDEN', 'HIDDEN_PORT'] },
      });
      return async (connection, route = 'probe', more = {}) => {
        const body = JSON.stringify({ connection: { ...deployed.connection, ...connection }, unit: 1, ...more });
        const headers = { 'Content-Type': 'application/json' };
        return (await fetch(`${nodeRed.url}/remote-io/${route}`, { method: 'POST', headers, body })).json();
      };
    }

    it('fault 43: no value is shown, and envVarExcludes is honoured', async () => {
      const other = await simulate({ 1: 'modbus' });
      const ask = await dialog(await simulate({ 1: 'modbus' }), other);
      for (const id of [undefined, 'c']) {
        assert.match((await ask({ id, port: '${HIDDEN}' })).error, /is \$\{HIDDEN\}, and .* is not set/);
        assert.equal((await ask({ id, port: '${HIDDEN_PORT}' })).code, 'BAD_CONFIG');
        assert.match((await ask({ id, port: '${OPEN}' })).error, /65535, not \$\{OPEN\}\.$/);
        assert.match(
          (await ask({ id, host: '${WHERE}', port: other.ports[0] })).error,
          /^\$\{WHERE\}:\d+: not connected/,
        );
      }
      assert.equal((await ask({}, 'probe', { unit: '${SHUT}' })).unit, '${SHUT}');
      const node = { type: 'remote-io-modbus', address: '${OPEN}' };
      assert.doesNotMatch((await ask({}, 'read', { node })).error, /no-number/);
      const listed = { type: 'remote-io-modbus', map: 'm', fields: '${LIST}' };
      const map = { fields: [{ name: 'volts', address: 0 }] };
      const { error } = await ask({}, 'read', { node: listed, map });
      assert.match(error, /\$\{LIST\}/);
      assert.doesNotMatch(error, /private/);
      assert.deepEqual(other.seen, []);
    });

    it("fault 44: a deployed connection is tested with the variable's value, from the process or its tab", async () => {
      const [deployed, other] = [await simulate({ 1: 'modbus' }), await simulate({ 1: 'iWSN-200U' })];
      const ask = await dialog(deployed, other);
      await until(async () => (await ask({ id: 'new', z: 'tab', port: '${TAB_PORT}' })).model === 'iWSN-200U');
      assert.equal((await ask({ id: 'c', port: '${OTHER_PORT}' })).model, 'iWSN-200U');
      assert.deepEqual(deployed.seen, []);
    });
  });
});
