/* global RED */
const assert = require('node:assert/strict');
const { PACKAGES } = require('../../scripts/demo');
const { launchBrowser, openEditor } = require('../support/browser');
const { EXAMPLES, Run, eventually, onFreePorts, readExample } = require('../support/examples');

/** Runs in the editor. */
function faultsOfNodes() {
  const faults = [];
  const look = (node) => {
    if (node.valid === false || node.type === 'unknown') faults.push(`${node.name}: ${node.validationErrors}`);
  };
  RED.nodes.eachNode(look);
  RED.nodes.eachConfig(look);
  return faults;
}

describe('examples in a browser', () => {
  let browser;
  let run;

  before(async () => (browser = await launchBrowser()));
  afterEach(() => run?.stop());
  after(() => browser?.close());

  for (const version of [4, 5]) {
    it(`import on Node-RED ${version} with every node valid`, async function () {
      // The first use of Node-RED 5 installs it.
      this.timeout(600_000);
      run = new Run([]);
      await run.start({ version, packages: PACKAGES });
      const editor = await openEditor(browser, run.nodeRed.url);
      for (const name of EXAMPLES) {
        await editor.page.evaluate((flows) => void RED.view.importNodes(flows), readExample(name));
      }
      const imported = new Set((await editor.flows()).map(({ id }) => id));
      for (const { id, name } of EXAMPLES.flatMap((each) => readExample(each))) assert.ok(imported.has(id), name);
      assert.deepEqual(await editor.page.evaluate(faultsOfNodes), []);
      assert.deepEqual(editor.errors, []);
      await editor.close();
    });
  }

  it('a switch on the dashboard writes once for a click, and shows only what the module reports', async () => {
    run = new Run(await onFreePorts(readExample('Dashboard with charts and switches')));
    await run.start({ packages: PACKAGES });
    await run.payload('Conveyor', (isOn) => isOn === false);
    const page = await browser.newPage();
    await page.goto(`${run.nodeRed.url}/dashboard/plant`);
    const control = page.locator('.nrdb-ui-switch', { hasText: 'Conveyor' }).locator('input');
    const shows = (state) => eventually(async () => (await control.isChecked()) === state, `the switch to be ${state}`);

    await control.click();
    await run.payload('Conveyor', (isOn) => isOn);
    await shows(true);

    run.sendTo('Simulated devices', { unit: 2, payload: { faults: { ignoreWrites: true } } });
    await run.message('Simulated devices');
    await control.click();
    await run.payload('Relay RL0', (wanted) => wanted === false);
    await shows(true);

    run.sendTo('Simulated devices', { unit: 2, payload: { restart: true } });
    await shows(false);
    assert.deepEqual(
      run.received('Relay RL0').map(({ payload }) => payload),
      [true, false],
    );
  });

  it('the dashboard turns grey under a banner while the bus is dead, also for a browser that opens it then', async () => {
    run = new Run(await onFreePorts(readExample('Dashboard with charts and switches')));
    await run.start({ packages: PACKAGES });
    const page = await browser.newPage();
    const banner = page.getByRole('alert').filter({ hasText: 'Old values' });
    const filter = () =>
      page
        .locator('.nrdb-ui-group')
        .first()
        .evaluate((group) => globalThis.getComputedStyle(group).filter);
    await page.goto(`${run.nodeRed.url}/dashboard/plant`);
    assert.deepEqual([await filter(), await banner.count()], ['none', 0]);

    await run.press('Cut the RS-485 line');
    await banner.waitFor();
    await page.reload();
    await banner.waitFor();
    assert.equal(await filter(), 'grayscale(1)');
    await run.press('Repair the line');
    await banner.waitFor({ state: 'detached', timeout: 60_000 });
    assert.equal(await filter(), 'none');
  });
});
