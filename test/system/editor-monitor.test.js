/* global document */
const assert = require('node:assert/strict');
const { startNodeRed } = require('../../scripts/node-red');
const { launchBrowser, openEditor } = require('../support/browser');
const { config, flowOf, plant } = require('../support/editor-flows');
const { sleep, until } = require('../support/wait');

/** Longer than the monitor's period. */
const WATCH_MS = 1500;

for (const version of [4, 5]) {
  describe(`the bus monitor on Node-RED ${version}`, () => {
    let browser, nodeRed, editor, page, monitor, requests;
    const show = () => editor.invoke('remote-io:show-bus-monitor');

    before(async () => {
      const flows = flowOf([
        ...(await plant()).nodes,
        config('meter', 'modbus', { connection: 'line', unit: 3, table: 'input', address: 0, pollMs: 100 }),
        config('missing', 'modbus', { connection: 'line', unit: 9, address: 0, pollMs: 100 }),
      ]);
      [browser, nodeRed] = await Promise.all([launchBrowser(), startNodeRed({ version, flows })]);
    });
    beforeEach(async () => {
      editor = await openEditor(browser, nodeRed.url, { permissions: ['clipboard-read', 'clipboard-write'] });
      ({ page } = editor);
      monitor = page.locator('.rio-monitor');
      requests = [];
      page.on('request', (request) => request.url().includes('/remote-io/monitor') && requests.push(request.url()));
    });
    afterEach(async () => {
      await editor.close();
      assert.deepEqual(editor.errors, []);
    });
    after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

    it('asks for nothing while its tab, the sidebar or the page is hidden', async () => {
      const setHidden = (value) =>
        page.evaluate((value) => {
          Object.defineProperty(document, 'hidden', { value, configurable: true });
          document.dispatchEvent(new Event('visibilitychange'));
        }, value);
      const ways = {
        'another tab': () => editor.invoke('core:show-help-tab'),
        'a closed sidebar': () => editor.invoke('core:toggle-sidebar'),
        'a hidden page': () => setHidden(true),
      };
      await sleep(WATCH_MS);
      assert.deepEqual(requests, []);
      for (const [way, hide] of Object.entries(ways)) {
        await show();
        await until(() => requests.length > 0, 'a request');
        await hide();
        // One that was already on its way does not count.
        await sleep(WATCH_MS / 3);
        requests.length = 0;
        await sleep(WATCH_MS);
        assert.deepEqual(requests, [], way);
      }
      await setHidden(false);
      await until(() => requests.length > 0, 'a request');
    });

    it('shows health, findings and frames, which can be paused, filtered and copied', async () => {
      await show();
      await monitor.getByRole('row', { name: /3 Online/ }).waitFor();
      await monitor.getByRole('row', { name: /9 Offline/ }).waitFor();
      await monitor.getByText(/Unit 9 has not answered/).waitFor();
      assert.notEqual(await monitor.locator('.rio-plot-errors path').getAttribute('d'), '');
      await monitor.getByText('#3 reply after').first().waitFor();

      await editor.button('Pause').click();
      const count = await monitor.locator('.rio-frame').count();
      await page.waitForResponse((response) => /remote-io\/monitor(?!.*after=)/.test(response.url()));
      assert.equal(await monitor.locator('.rio-frame').count(), count);

      await monitor.getByLabel(/^Filter/).fill('read input');
      await editor.button('Copy the frames shown').click();
      for (const line of (await page.evaluate(() => navigator.clipboard.readText())).split('\n')) {
        assert.match(line, /^[\d:.]+\t→ #3 read input registers from 0, quantity 1\t.* 03 04 00 00 00 01$/);
      }
    });

    it('keeps the frames in view below long findings', async () => {
      await show();
      await monitor.getByText(/Unit 9 has not answered/).waitFor();
      await monitor.evaluate((pane) => (pane.style.height = '530px'));
      const [whole, frames] = await Promise.all([monitor.boundingBox(), monitor.locator('.rio-frames').boundingBox()]);
      assert.ok(Math.min(frames.height, whole.y + whole.height - frames.y) >= 150);
    });

    it('keeps only the latest frames, and says when it has missed some', async () => {
      await page.route('**/remote-io/monitor*', async (route) => {
        const json = await (await route.fetch()).json();
        const after = Number(new URL(route.request().url()).searchParams.get('after'));
        const line = { timestamp: 0, direction: 'in', unit: 1, hex: '00', meaning: 'flood', failed: false };
        json.selected.trace = Array.from({ length: 400 }, (_, index) => ({ ...line, number: after + 8 + index }));
        await route.fulfill({ json });
      });
      await show();
      await monitor.getByText('Frames not shown: 7').first().waitFor();
      assert.equal(await monitor.locator('.rio-frame').count(), 500);
      await page.unrouteAll({ behavior: 'ignoreErrors' });
    });
  });
}
