// From a wired-in node to a master's read, by the dialogs alone.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { freePort, startNodeRed } = require('../../scripts/node-red');
const { launchBrowser, openEditor } = require('../support/browser');
const { TcpMaster } = require('../support/masters');
const { until } = require('../support/wait');

describe("the server's dialog", () => {
  let browser, nodeRed, editor, port;

  before(async () => {
    const line = await freePort();
    port = await freePort();
    const onTab = (id, type, y, settings) => ({ id, type: `remote-io-${type}`, z: 'tab', x: 200, y, ...settings });
    const reader = (id, type, y, settings) =>
      onTab(id, type, y, { connection: 'c', pollMs: 100, wires: [['s']], ...settings });
    const devices = [
      { model: 'SI-W509', unit: 1 },
      { model: 'iWSN-200U', unit: 2, sensors: '3' },
      { model: 'meter', unit: 3 },
      { model: 'meter', unit: 4 },
    ];
    const flows = [
      { id: 'tab', type: 'tab', label: 'Plant' },
      { id: 'c', type: 'remote-io-connection', protocol: 'modbus-rtu', host: '127.0.0.1', port: line },
      { id: 'm', type: 'remote-io-map', fields: [{ name: 'volts', table: 'input', address: 0, type: 'float32' }] },
      { id: 'l', type: 'remote-io-listener', port },
      onTab('sim', 'simulator', 40, { protocol: 'modbus-rtu', port: line, devices, animate: true }),
      reader('w509', 'si-w509', 100, {
        name: 'hall',
        include: 'inputs,counters,climate',
        inputChannels: '1',
        output: 'points',
        names: { 'inputs/1': 'door' },
      }),
      reader('iwsn', 'iwsn', 160, { unit: 2, profile: 'ixn-2vb3', sensors: [{ id: 3, name: 'pump' }] }),
      reader('meters', 'modbus', 220, { unit: '3-4', map: 'm', topic: 'meters' }),
      onTab('s', 'server', 160, { x: 500, listener: 'l', wires: [[]] }),
    ];
    [browser, nodeRed] = await Promise.all([launchBrowser(), startNodeRed({ flows })]);
    editor = await openEditor(browser, nodeRed.url);
  });
  after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

  it('makes a map of the nodes that are wired in, exports it, and then serves all of it', async () => {
    await editor.open('s');
    await editor.button('Make a map').click();
    await editor.button('Use these fields (18)').click();
    const [download] = await Promise.all([editor.page.waitForEvent('download'), editor.button('Export CSV').click()]);
    const csv = fs.readFileSync(await download.path(), 'utf8');
    for (const row of [
      'hall/door,discrete,0,bool',
      'hall/counters/1,input,0,uint32',
      'iwsn/pump/meanX,input,10,uint16',
      'meters/4/volts,input,22,float32',
    ]) {
      assert.ok(csv.includes(row), `${row} in ${csv}`);
    }
    await editor.save();
    assert.deepEqual(await editor.problems('s'), []);
    assert.equal((await editor.node('s')).staleMs, 10_000);
    await editor.deploy();

    const master = await until(() => TcpMaster.connect(port).catch(() => undefined));
    await until(async () => (await master.ask('04 0000 0018')).startsWith('04 30'), 'all the registers');
    assert.match(await master.ask('02 0000 0001'), /^02 01/);
    assert.deepEqual(editor.errors, []);
  });
});
