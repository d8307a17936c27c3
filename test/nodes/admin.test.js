const assert = require('node:assert/strict');
const { freePort, startNodeRed } = require('../../scripts/node-red');
const { simulate, useRig } = require('../support/rig');
const { until } = require('../support/wait');

const TABLE = [
  'PLC address (Base1)\tProtocol address (Base0)\tFunction code\tData type\tDescription\tRemarks',
  '40347 30347\t346 (0x015A)\t03, 04\tUint16\tMean X\t0 to 8 g, divide by 100',
  '40366 30366\t355 (0x0163)\t03, 04\tUint16\tComposite\t0 to 8 g, divide by 100',
].join('\n');

describe('the admin routes, with adminAuth and a custom httpAdminRoot', function () {
  this.timeout(60_000);
  useRig();
  let nodeRed;
  const tokens = {};

  async function call(path, body, user = 'admin') {
    const isBytes = Buffer.isBuffer(body);
    const headers = { 'Content-Type': isBytes ? 'application/octet-stream' : 'application/json' };
    if (tokens[user]) headers.Authorization = `Bearer ${tokens[user]}`;
    const options = body ? { method: 'POST', headers, body: isBytes ? body : JSON.stringify(body) } : { headers };
    const response = await fetch(`${nodeRed.url}/${path}`, options);
    return { status: response.status, body: await response.json().catch(() => undefined) };
  }
  const ok = async (path, body) => {
    const answer = await call(`remote-io/${path}`, body);
    assert.equal(answer.status, 200, answer.body?.error);
    return answer.body;
  };
  const deploy = (nodes) => call('flows', [{ id: 'tab', type: 'tab' }, ...nodes]);

  before(async () => {
    // The bcrypt hash of "secret".
    const password = '$2b$04$jVIs.M4imkmT1rkyuhzzMOTIR/oHmy.O96MPOrao5kordKx96Cqke';
    const users = [
      { username: 'admin', password, permissions: '*' },
      { username: 'viewer', password, permissions: 'read' },
    ];
    nodeRed = await startNodeRed({
      flows: [],
      settings: { httpAdminRoot: '/plant/edit', adminAuth: { type: 'credentials', users }, lang: 'zh-TW' },
    });
    for (const { username, permissions } of users) {
      const login = {
        client_id: 'node-red-admin',
        grant_type: 'password',
        scope: permissions,
        username,
        password: 'secret',
      };
      tokens[username] = (await call('auth/token', login, 'nobody')).body.access_token;
    }
  });
  after(() => nodeRed.stop());

  it('keep anonymous and read-only users away from ports and the network', async () => {
    const sim = await simulate({ 1: 'W90' });
    const body = {
      connection: sim.connection,
      type: 'remote-io-w90',
      node: { type: 'remote-io-w90' },
      sensor: 1,
      searchAddress: '127.0.0.1',
    };
    for (const user of ['nobody', 'viewer']) {
      for (const path of ['probe', 'probe-sensor', 'read', 'device-settings', 'discover', 'maps/parse']) {
        assert.equal((await call(`remote-io/${path}`, body, user)).status, 401, `${user} ${path}`);
      }
      assert.equal((await call('remote-io/serial-ports', undefined, user)).status, 401);
    }
    assert.equal(sim.connections, 0);
    assert.equal((await call('remote-io/monitor', undefined, 'nobody')).status, 401);
    assert.equal((await call('remote-io/monitor', undefined, 'viewer')).status, 200);
    assert.ok(Array.isArray((await ok('serial-ports')).ports));
  });

  it("parse the vendor's table, and refuse what is too large or no table", async () => {
    const { fields, warnings } = await ok('maps/parse?lang=en-US', Buffer.from(TABLE));
    assert.deepEqual(
      fields.map(({ address, type, scale }) => [address, type, scale]),
      [
        [346, 'uint16', 0.01],
        [355, 'uint16', 0.01],
      ],
    );
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /Row 3.*40366/);
    for (const body of [
      Buffer.alloc(3e6, `${TABLE}\n`),
      Buffer.from('PK\x03\x04\0\0'),
      Buffer.alloc(0),
      { not: 'bytes' },
    ]) {
      const refusal = await call('remote-io/maps/parse', body);
      assert.deepEqual([refusal.status, typeof refusal.body.error], [400, 'string']);
    }
  });

  it('test, scan and read before a deploy, write nothing, and then let go', async () => {
    const sim = await simulate({ 1: 'iWSN-200R', 2: 'SI-W509' }, { protocol: 'modbus-rtu' });
    const { connection } = sim;
    const probed = await ok('probe', { connection, unit: '1' });
    assert.deepEqual([probed.model, probed.borrowed], ['iWSN-200R', false]);
    assert.deepEqual(await ok('probe-sensor', { connection, sensor: 9 }), { sensor: 9, present: false });
    sim.device().set({ sensors: { 1: { 25: 123 } } });
    const node = { type: 'remote-io-iwsn', action: 'set-relay', profile: 'map' };
    const { rows } = await ok('read', {
      connection,
      node,
      map: { fields: [{ name: 'x', address: 346, scale: 0.01 }] },
    });
    assert.deepEqual([rows[0], rows.length], [{ name: 'x', address: 346, raw: '007B', value: 1.23 }, 44]);
    const clearing = { type: 'remote-io-si-w509', unit: 2, action: 'clear-counter', channel: 'all' };
    assert.equal((await ok('read', { connection, node: clearing })).rows.length, 16);
    assert.equal(
      (await ok('device-settings', { connection, type: clearing.type, unit: 2 })).settings.invertInputs,
      true,
    );
    assert.deepEqual(
      sim.seen.filter(({ hex }) => /^(05|06|0F|10|42|02 21 4|02 22)/.test(hex)),
      [],
    );
    await until(() => sim.endpoints[0].endpoint.sockets.size === 0);
  });

  it('borrow an open connection, and monitor it', async () => {
    const sim = await simulate({ 1: 'modbus' });
    const connection = { id: 'c', type: 'remote-io-connection', name: 'Hall', ...sim.connection };
    await deploy([
      connection,
      { id: 'n', z: 'tab', x: 0, y: 0, type: 'remote-io-modbus', connection: 'c', address: 5, pollMs: 20, wires: [] },
    ]);
    await until(() => sim.seen.length > 0);
    assert.equal((await ok('probe', { connection })).borrowed, true);
    await ok('read', { connection, node: { type: 'remote-io-modbus', address: 0 } });
    assert.equal((await call('remote-io/read', { connection, node: { type: 'remote-io-iwsn', unit: 9 } })).status, 502);
    assert.deepEqual([sim.connections, (await ok('monitor')).selected.status.units.length], [1, 1]);
    assert.deepEqual((await ok('monitor')).selected.trace, []);
    const { connections, selected } = await until(async () => {
      const view = await ok('monitor?id=c&after=0&lang=en-US');
      return view.selected.trace.length > 1 && view;
    });
    const [request, reply] = selected.trace;
    assert.deepEqual([connections[0].name, selected.status.units[0].state], ['Hall', 'online']);
    assert.deepEqual(
      [request.hex.slice(6), request.meaning],
      ['00 00 00 06 01 03 00 05 00 01', 'read holding registers from 5, quantity 1'],
    );
    assert.match(reply.hex, /03 02 03 ED$/);
    await deploy([]);
  });

  it('find devices', async () => {
    const replyPort = await freePort();
    const sim = await simulate({ 1: 'iWSN-200E' }, { search: { port: 0, replyPort } });
    const { devices } = await ok('discover', {
      searchAddress: '127.0.0.1',
      searchPort: sim.ports[1],
      replyPort,
      searchMs: 300,
    });
    assert.deepEqual(
      devices.map(({ name }) => name),
      ['iWSN-200E'],
    );
  });

  it('bound their input, and explain failures', async () => {
    const { connection } = await simulate({ 1: 'modbus' });
    for (const [path, body] of [
      ['probe', []],
      ['probe', { connection: 'x' }],
      ['probe', { connection, unit: 256 }],
      ['probe-sensor', { connection, sensor: 32 }],
      ['read', { connection, node: { type: 'exec' } }],
      ['read', { connection, node: { type: 'remote-io-modbus', map: 'm' }, map: { fields: 7 } }],
      ['discover', { searchAddress: '127.0.0.1', searchMs: 1e9 }],
    ]) {
      assert.equal((await call(`remote-io/${path}`, body)).status, 400, JSON.stringify(body));
    }
    const refused = { connection: { ...connection, port: await freePort() } };
    const { status, body } = await call('remote-io/probe?lang=en-US', refused);
    assert.deepEqual([status, body.code], [502, 'NOT_CONNECTED']);
    assert.match(body.error, /refused/);
  });

  it("word errors in Node-RED's language, in routes and in flows", async () => {
    assert.match((await call('remote-io/probe', {})).body.error, /\p{Script=Han}/u);
    await deploy([{ id: 'n', z: 'tab', x: 0, y: 0, type: 'remote-io-w90', wires: [] }]);
    await until(() => /\[remote-io-w90:n\].*\p{Script=Han}/u.test(nodeRed.log));
  });
});
