const assert = require('node:assert/strict');
const fs = require('node:fs');
const { freePort, startNodeRed } = require('../../scripts/node-red');
const { launchBrowser, openEditor } = require('../support/browser');
const { HAND_WRITTEN, config, flowOf, plant } = require('../support/editor-flows');
const { until } = require('../support/wait');

const MARKUP = '<img src=x class=injected> $t(editor:common.label.ok) __a__ {name}';

describe("the dialogs' tools", () => {
  let browser, nodeRed, editor, page, search;

  before(async () => {
    search = { searchPort: await freePort(), replyPort: await freePort() };
    const { nodes, port } = await plant(search);
    const fields = Array.from({ length: 5000 }, (_, address) => ({ name: `value ${address}`, address }));
    const flows = flowOf([
      ...nodes,
      ...HAND_WRITTEN,
      config('long-map', 'map', { fields }),
      config('marked-line', 'connection', { name: MARKUP, host: '127.0.0.1', port }),
      config('marked-map', 'map', { name: MARKUP, fields: [{ name: MARKUP, address: 346, unit: MARKUP }] }),
      config('marked', 'iwsn', {
        name: MARKUP,
        connection: 'marked-line',
        map: 'marked-map',
        sensors: [{ id: 1, name: MARKUP }, 2],
      }),
    ]);
    [browser, nodeRed] = await Promise.all([launchBrowser(), startNodeRed({ flows })]);
  });
  beforeEach(async () => {
    editor = await openEditor(browser, nodeRed.url);
    ({ page } = editor);
  });
  afterEach(async () => {
    await editor.close();
    assert.deepEqual(editor.errors, []);
  });
  after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

  async function findOnLoopback() {
    await editor.button('Find devices').click();
    await editor.field('searchAddress').fill('127.0.0.1');
    for (const [name, port] of Object.entries(search)) await editor.field(name).fill(String(port));
    await editor.button('Search').click();
  }

  it('finds a device, takes its address, and links to its page', async () => {
    const form = await editor.open('line');
    await editor.field('host').fill('javascript:alert(1)//');
    assert.equal(await form.locator('a[href]').count(), 0);
    await findOnLoopback();
    await editor.button('Use').click();
    assert.equal(await editor.field('host').inputValue(), '127.0.0.1');
    assert.equal(await form.getByRole('link').getAttribute('href'), 'http://127.0.0.1/');
  });

  it('fills in a preset, and offers the serial ports that it is told of', async () => {
    const path = '/dev/serial/by-id/usb-adapter';
    await page.route('**/serial-ports*', (route) =>
      route.fulfill({ json: { installed: true, ports: [{ path, label: '' }] } }),
    );
    const form = await editor.open('line');
    await editor.field('preset').selectOption({ label: 'tGW-700, serial port 2' });
    assert.equal(await editor.field('port').inputValue(), '503');
    await editor.field('preset').selectOption({ label: 'SI-W509' });
    await form.locator('[data-setting="path"] select').selectOption(path);
    await editor.save();
    const { transport, protocol, baudRate, readCacheMs, ...rest } = await editor.node('line');
    assert.deepEqual(
      [transport, protocol, baudRate, readCacheMs, rest.path],
      ['serial', 'modbus-rtu', 115200, undefined, path],
    );
  });

  it('stops a scan, and keeps what it had found', async () => {
    const form = await editor.open('modbus');
    const held = [];
    await page.route('**/probe?*', (route) =>
      route.request().postDataJSON().unit < 3 ? route.continue() : held.push(route),
    );
    await editor.button('Scan').click();
    await until(() => held.length > 0, 'the probe of unit 3');
    await form.getByText('Unit 3', { exact: true }).waitFor();
    await editor.button('Stop').click();
    await Promise.all([page.waitForResponse('**/probe?*'), held[0].continue()]);
    await form.getByText('Stopped before the end.').waitFor();
    assert.deepEqual(await form.locator('tbody td:nth-child(2)').allInnerTexts(), ['iWSN-200R', 'SI-W509']);
    assert.equal(held.length, 1);
  });

  it("saves a device's settings in the shape of the action's payload", async () => {
    const saved = async () => editor.save().then(async () => (await editor.node('w509-settings')).values);
    const form = await editor.open('w509-settings');
    await form.locator('[data-cell="clockHighMs"]').nth(1).fill('250');
    assert.deepEqual(await saved(), { clockHighMs: [null, 250, null, null, null, null], invertInputs: false });

    await editor.open('w509-settings');
    await editor.button('Load from device').click();
    await form.locator('[data-cell="clockLowMs"][title="100"]').first().waitFor();
    assert.deepEqual((await saved()).clockHighMs, Array(6).fill(100));

    await editor.open('w509-settings');
    await editor.field('action').selectOption('set-address');
    await form.getByLabel('New baud rate').selectOption('9600');
    assert.deepEqual(await saved(), { baudRate: 9600 });

    await editor.open('w509-settings');
    await editor.button('Clear').click();
    assert.deepEqual(await saved(), {});
  });

  it("draws the concentrator's switches as its manual has them", async () => {
    const form = await editor.open('iwsn');
    await editor.unfold();
    const drawn = (name) =>
      form.locator(`svg [${name}]`).evaluateAll((parts, name) => parts.map((part) => part.getAttribute(name)), name);
    await editor.field('model').selectOption('iWSN-200U / 200R');
    for (const [name, value] of Object.entries({ node: '11', group: '6', radio: '10', baud: '9600' })) {
      await editor.field(name).selectOption(value);
    }
    assert.equal((await drawn('data-on')).map((on) => Number(on === 'true')).join(''), '11010011');
    assert.deepEqual(await drawn('data-position'), ['10', '4']);
    await editor.field('model').selectOption('iWSN-200E');
    assert.deepEqual([await drawn('data-on'), await drawn('data-position')], [[], ['10', '6']]);
  });

  it('explains unnamed registers, hides their zeros, and drops a result whose settings have changed', async () => {
    const form = await editor.open('marked');
    const rows = form.locator('.rio-result tbody tr');
    await editor.button('Read now').click();
    await form.getByText('Rows without a name').waitFor();
    const busy = await rows.count();
    await form.getByLabel('Hide the registers that hold 0').uncheck();
    assert.ok((await rows.count()) > busy);
    await editor.field('name').fill('renamed');
    assert.ok((await rows.count()) > 0);
    await editor.field('profile').selectOption('raw');
    assert.equal(await rows.count(), 0);
    await editor.cancel();

    const map = await editor.open('marked-map');
    await editor.button('Read now').click();
    await map.getByText('Values: 1.').waitFor();
    await map.locator('[data-cell="scale"]').fill('2');
    assert.equal(await map.locator('.rio-result tbody tr').count(), 0);
  });

  it('keeps a hyphenated name whole in the palette', async () => {
    const label = page.locator('[data-palette-type="remote-io-si-w509"] .red-ui-palette-label');
    assert.equal((await label.innerText()).trim(), 'SI\u2011W509');
  });

  it('edits a long map page by page, and exports a file that imports back', async () => {
    const form = await editor.open('long-map');
    assert.ok((await form.locator('[data-cell="name"]').count()) <= 25);
    await form.getByLabel('Filter').fill('value 4321');
    await form.locator('[data-cell="scale"]').fill('0.5');
    const [download] = await Promise.all([page.waitForEvent('download'), editor.button('Export CSV').click()]);
    await editor.cancel();

    await editor.open('meter-map');
    const buffer = fs.readFileSync(await download.path());
    await editor.button('Import a table').click();
    await page.locator('.rio input[type="file"]').setInputFiles({ name: 'map.csv', mimeType: 'text/csv', buffer });
    await editor.button('Replace all fields').click();
    await editor.shown('map');
    await editor.save();
    const { fields } = await editor.node('meter-map');
    assert.equal(fields.length, 5000);
    assert.deepEqual(fields[4321], { name: 'value 4321', table: 'holding', address: 4321, type: 'uint16', scale: 0.5 });
  });

  it('shows names from users and devices as text', async () => {
    const seen = async (part) => {
      await part.getByText(MARKUP).first().waitFor({ state: 'attached' });
      assert.equal(await page.locator('.injected').count(), 0);
    };
    let form = await editor.open('marked');
    await editor.button('Read now').click();
    await seen(form.locator('.rio-result'));
    await editor.cancel();

    await page.route('**/discover*', (route) =>
      route.fulfill({ json: { devices: [{ name: MARKUP, alias: MARKUP, ip: MARKUP }] } }),
    );
    form = await editor.open('marked-line');
    await findOnLoopback();
    await seen(form.locator('.rio-result'));
    assert.equal(await form.locator('.rio-result a').count(), 0);
    await editor.cancel();

    await editor.invoke('remote-io:show-bus-monitor');
    await seen(page.locator('.rio-monitor'));
  });
});
