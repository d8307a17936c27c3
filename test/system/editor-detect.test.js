const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { startNodeRed } = require('../../scripts/node-red');
const { launchBrowser, openEditor } = require('../support/browser');
const { config, flowOf } = require('../support/editor-flows');
const { startUnknownDevice } = require('../support/unknown-device');
const { sleep, until } = require('../support/wait');

describe('Detect', () => {
  let browser, nodeRed, editor, device, form;
  const serial = (port) => ({ transport: 'serial', path: port });
  const portSettings = () => execFileSync('stty', ['-F', device.path, '-a'], { encoding: 'utf8' });

  const monitor = async () => (await fetch(`${nodeRed.url}/remote-io/monitor`)).json();

  async function attempt(connection, more) {
    const body = JSON.stringify({ connection, unit: 3, listenMs: 0, timeoutMs: 2000, ...more });
    const headers = { 'Content-Type': 'application/json' };
    return (await fetch(`${nodeRed.url}/remote-io/detect`, { method: 'POST', headers, body })).json();
  }

  async function start(waitMs = 500) {
    await nodeRed.deploy(flowOf([config('line', 'connection', serial(device.path))]));
    editor = await openEditor(browser, nodeRed.url);
    form = await editor.open('line');
    await editor.button('Detect').click();
    await form.getByLabel('Unit ids').fill('3');
    await form.getByLabel('Wait for a reply').fill(String(waitMs));
    assert.deepEqual(device.seen, []);
    await Promise.all([editor.page.waitForRequest(/remote-io\/detect/), editor.button('Start').click()]);
  }

  before(async () => ([browser, nodeRed] = await Promise.all([launchBrowser(), startNodeRed({ flows: [] })])));
  afterEach(async () => {
    const errors = editor?.errors ?? [];
    await Promise.all([editor?.close(), nodeRed.deploy([])]);
    await device.stop();
    editor = undefined;
    assert.deepEqual(errors, []);
  });
  after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

  it('finds the settings with reads alone, and fills them in', async () => {
    device = await startUnknownDevice('serial', 9600, 2, 'rtu');
    await start(300);
    await form.getByRole('progressbar').waitFor();
    await form.getByRole('row', { name: /9600 8N2, Modbus RTU 3/ }).waitFor();
    await form.getByRole('progressbar').waitFor({ state: 'hidden' });
    await editor.button('Use').click();
    await editor.save();
    const { baudRate, stopBits } = await editor.node('line');
    assert.deepEqual([baudRate, stopBits], [9600, 2]);
    for (const { request } of device.seen) assert.match(request, /^03(03|04|11)/);
  });

  it('shows garbage as such, and sends nothing once it is stopped', async () => {
    device = await startUnknownDevice('serial', 115200, 1, 'garbage');
    await start();
    await form.getByRole('row', { name: /115200 8N1, Modbus RTU 3 F8 80 78/ }).waitFor();
    await editor.button('Stop').click();
    await editor.page.waitForFunction(() => globalThis.$.active === 0);
    await sleep(100);
    const count = device.seen.length;
    await sleep(700);
    assert.equal(device.seen.length, count);
  });

  it('says so when nothing comes back with any settings', async () => {
    device = await startUnknownDevice('serial', 300, 1, 'rtu');
    await start(20);
    // The first attempt is real. The other 71 would only take time.
    await editor.page.route('**/remote-io/detect*', (route) => route.fulfill({ json: { state: 'silence' } }));
    await form.getByText(/^Nothing came back/).waitFor();
    assert.ok(device.seen.length > 0);
  });

  it('can be started again while the last attempt still runs', async () => {
    device = await startUnknownDevice('serial', 19200, 1, 'rtu');
    const first = attempt(serial(device.path), { timeoutMs: 300 });
    await until(() => device.seen.length > 0);
    const second = await attempt({ ...serial(device.path), baudRate: 19200 });
    assert.deepEqual([(await first).state, second.state], ['silence', 'answer']);
  });

  it('sends nothing on a line where another master talks', async () => {
    device = await startUnknownDevice('serial', 9600, 1, 'chatter');
    await start();
    await form.getByText(/bytes arrive without a request \(01 03 00/).waitFor();
    assert.deepEqual(device.seen, []);
  });

  it('tells an answer in ASCII from silence', async () => {
    device = await startUnknownDevice('serial', 19200, 1, 'ascii');
    const ascii = { ...serial(device.path), protocol: 'modbus-ascii', dataBits: 7, parity: 'even' };
    assert.equal((await attempt({ ...ascii, baudRate: 9600 }, { timeoutMs: 50 })).state, 'silence');
    assert.equal((await attempt({ ...ascii, baudRate: 19200 })).state, 'answer');
  });

  it('leaves alone a port that a flow or a listener uses, under whatever name', async () => {
    device = await startUnknownDevice('serial', 19200, 1, 'rtu');
    const alias = path.join(nodeRed.userDir, 'port');
    fs.symlinkSync(device.path, alias);
    const port = { ...serial(device.path), baudRate: 19200 };
    const uses = [
      [config('line', 'connection', port), config('meter', 'modbus', { connection: 'line', unit: 3 })],
      [
        config('port', 'listener', port),
        config('map', 'map', { fields: [{ name: 'a', address: 0 }] }),
        { ...config('server', 'server', { listener: 'port', map: 'map', unit: 1 }), z: 'tab', x: 0, y: 0 },
      ],
    ];
    for (const [first, ...rest] of uses) {
      await nodeRed.deploy([first, ...flowOf(rest)]);
      await until(async () => {
        const { connections, listeners } = await monitor();
        return [...connections, ...listeners].some(
          ({ id, state }) => id === first.id && /^(connected|open)$/.test(state),
        );
      });
      const before = portSettings();
      assert.match((await attempt(serial(alias))).error, /The running flows use/);
      assert.equal(portSettings(), before);
    }
  });

  it('leaves alone a port that another program has open, even without a lock', async () => {
    device = await startUnknownDevice('serial', 115200, 1, 'rtu');
    const fd = fs.openSync(device.path, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
    const other = spawn('sleep', ['60'], { stdio: [fd, 'ignore', 'ignore'] });
    fs.closeSync(fd);
    const before = portSettings();
    const { error } = await attempt(serial(device.path));
    other.kill();
    await once(other, 'exit');
    assert.match(error, new RegExp(`The program sleep \\(${other.pid}\\)`));
    assert.deepEqual([portSettings(), device.seen], [before, []]);
    assert.equal((await attempt(serial(device.path))).state, 'answer');
  });

  it('gives the port up to flows that are deployed meanwhile', async () => {
    device = await startUnknownDevice('serial', 19200, 1, 'rtu');
    const running = attempt(serial(device.path), { timeoutMs: 5000 });
    await until(() => device.seen.length > 0);
    const meter = config('meter', 'modbus', { connection: 'line', unit: 3, address: 0, pollMs: 100 });
    await nodeRed.deploy(flowOf([config('line', 'connection', { ...serial(device.path), baudRate: 19200 }), meter]));
    assert.equal((await running).code, 'NOT_CONNECTED');
    assert.equal((await until(async () => (await monitor()).selected?.status.units[0])).state, 'online');
  });
});
