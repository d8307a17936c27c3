const assert = require('node:assert/strict');
const { startNodeRed } = require('../../scripts/node-red');
const { launchBrowser, openEditor } = require('../support/browser');
const { config, flowOf } = require('../support/editor-flows');

const FIELDS = [
  { name: 'current', address: 0, scaleFrom: 'factor', unit: 'A', description: '<b>Phase</b> L1', min: 0 },
  { name: 'factor', address: 1, type: 'int16' },
  { name: 'state', address: 2, type: 'uint8', byte: 'high' },
  {
    name: 'gear, low',
    address: 3,
    type: 'bits',
    bit: 4,
    length: 3,
    labels: { 0: 'neutral', 1: 'first' },
    access: 'read',
  },
];

describe("a map's dialog", () => {
  let browser, nodeRed, editor;

  before(async () => {
    const flows = flowOf([
      config('line', 'connection', { host: '127.0.0.1', port: 1 }),
      config('drive', 'map', { fields: FIELDS }),
      config('reader', 'modbus', { connection: 'line', map: 'drive' }),
    ]);
    [browser, nodeRed] = await Promise.all([launchBrowser(), startNodeRed({ flows })]);
    editor = await openEditor(browser, nodeRed.url);
  });
  afterEach(() => assert.deepEqual(editor.errors, []));
  after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

  it("sums up a field's rarer properties, and edits them below its row", async () => {
    const form = await editor.open('drive');
    await form.getByText('<b>Phase</b> L1 · Scale factor: factor · Minimum: 0').waitFor();
    await editor.button('More about this field').nth(2).click();
    const labels = form.getByLabel('Labels', { exact: true });
    await labels.fill('0 = stopped\nrunning');
    await form.locator('.rio-jump').getByText('a text for each whole number').waitFor();
    await labels.fill('0 = stopped\n0x10: running, fast');
    await form.getByLabel('Scale factor').fill('current');
    await form.locator('.rio-jump').getByText('must be a readable integer field').waitFor();
    await form.getByLabel('Scale factor').fill('');
    await editor.unfold();
    await editor.field('maxGap').fill('auto');
    await editor.field('partial').check();
    await editor.save();
    const { fields, maxGap, partial } = await editor.node('drive');
    assert.deepEqual(fields, FIELDS.with(2, { ...FIELDS[2], labels: { 0: 'stopped', 16: 'running, fast' } }));
    assert.deepEqual([maxGap, partial], ['auto', true]);
  });

  it('makes a field that becomes a coil a bool', async () => {
    const form = await editor.open('drive');
    await form.locator('[data-cell="table"]').nth(2).selectOption('coil');
    assert.equal(await form.locator('[data-cell="type"]').nth(2).inputValue(), 'bool');
    assert.equal(await form.locator('.rio-jump').textContent(), '');
    await editor.cancel();
  });

  it('offers its fields to a Modbus node', async () => {
    const form = await editor.open('reader');
    const menu = form.locator('[data-setting="fields"] select');
    for (const label of ['current', 'gear, low']) {
      await menu.dispatchEvent('pointerenter');
      await menu.selectOption({ label });
    }
    assert.equal(await editor.field('fields').inputValue(), '["current","gear, low"]');
    await editor.field('fields').fill('current, voltage');
    await form.getByText('Name 2 in this list is not a readable field').waitFor();
    await editor.cancel();
  });
});
