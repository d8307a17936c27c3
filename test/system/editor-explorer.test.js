const assert = require('node:assert/strict');
const { randomInt } = require('node:crypto');
const { freePort, startNodeRed } = require('../../scripts/node-red');
const { launchBrowser, openEditor } = require('../support/browser');
const { config, flowOf } = require('../support/editor-flows');
const { startUnknownDevice } = require('../support/unknown-device');
const { sleep } = require('../support/wait');

const ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'];
const anyOf = (list) => list[randomInt(list.length)];
/** Its last digit is not 0. */
const digits = (from, to) => 10 * randomInt(from / 10, to / 10) + randomInt(1, 10);

/** What a device's display shows, and how the device holds it. */
function randomReadings() {
  const reading = (name, address, type, order, raw, places) => {
    const shown = (raw / 10 ** places).toFixed(places);
    const isFloat = type.startsWith('float');
    return { name, address, type, order, shown, held: isFloat ? +shown : raw, scale: isFloat ? 1 : +`1e-${places}` };
  };
  return [
    reading('cold', randomInt(0, 15), 'int16', 'ABCD', -digits(1000, 30_000), randomInt(1, 3)),
    reading('volts', randomInt(20, 38), 'float32', anyOf(ORDERS), digits(10_000, 90_000), 2),
    reading('energy', randomInt(57, 88), 'uint32', anyOf(ORDERS), digits(1e6, 1e9), randomInt(0, 4)),
  ];
}

for (const version of [4, 5]) {
  describe(`the register explorer on Node-RED ${version}, against pymodbus`, () => {
    let browser, nodeRed, device, editor, explorer;
    const cell = (address) => explorer.locator(`[data-address="${address}"]`);
    const close = (back) => editor.leave('.red-ui-tray:has(.rio-explorer) #node-dialog-cancel', back);

    async function find(name, shown, row) {
      await explorer.getByLabel('Name of the next field').fill(name);
      await explorer.getByLabel("Value on the device's display").fill(shown);
      await editor.button('Find').click();
      await explorer.getByRole('row', { name: row, exact: true }).getByRole('button').click();
      await explorer.getByText(`Added "${name}"`).waitFor();
    }

    before(async () => {
      const port = await freePort();
      const flows = flowOf([
        config('line', 'connection', { host: '127.0.0.1', port }),
        config('map', 'map', { fields: [{ name: 'first', address: 0 }] }),
        config('meter', 'modbus', { connection: 'line', unit: 7, map: 'map' }),
        config('iwsn', 'iwsn', { connection: 'line', unit: 7, profile: 'raw', sensors: [2] }),
      ]);
      device = await startUnknownDevice('registers', port);
      [browser, nodeRed] = await Promise.all([launchBrowser(), startNodeRed({ version, flows })]);
    });
    beforeEach(async () => {
      editor = await openEditor(browser, nodeRed.url);
      explorer = editor.page.locator('.rio-explorer');
    });
    afterEach(async () => {
      await editor.close();
      assert.deepEqual(editor.errors, []);
      assert.deepEqual(
        device.seen.filter(({ code }) => code > 4),
        [],
      );
    });
    after(() => Promise.all([browser?.close(), nodeRed?.stop(), device?.stop()]));

    it('finds the readable parts and the displayed values, marks changes, and stops when closed', async () => {
      const readings = randomReadings();
      await device.store(...readings.map(({ address, type, order, held }) => ['holding', address, type, order, held]));
      const form = await editor.open('map');
      await editor.button('Explore').click();
      await explorer.getByText('Readable: 0–39, 57–89.').waitFor();
      assert.equal(await cell(40).innerText(), '×');
      for (const { name, address, type, order, shown, scale } of readings) {
        await find(name, shown, `${address} ${type} ${order} ${scale} ${shown} Add`);
      }

      await device.store(['holding', 17, 'uint16', 'ABCD', 4321]);
      await cell(17).getByText('4321').waitFor();
      const marked = explorer.locator('.rio-cell[data-change]:not([data-change=""])');
      assert.deepEqual(await marked.allInnerTexts(), ['4321']);

      await close('map');
      await editor.page.waitForFunction(() => globalThis.$.active === 0);
      await sleep(100);
      const count = device.seen.length;
      await sleep(1200);
      assert.equal(device.seen.length, count);

      await editor.button('Read now').click();
      for (const { name, shown } of readings) {
        await form.locator('.rio-result tr', { hasText: name }).getByText(shown, { exact: true }).waitFor();
      }
    });

    it("shows a sensor's block, and makes a map with the addresses of sensor 1", async () => {
      const [index, value] = [randomInt(0, 43), digits(1000, 9000) / 4];
      await device.store(['input', 577 + index, 'float32', 'CDAB', value]);
      await editor.open('iwsn');
      await editor.button('Explore registers').click();
      await cell(577 + index).click();
      assert.equal(await explorer.locator('[data-address]').count(), 44);
      await explorer.getByLabel('Name of the next field').fill('<b>current</b>');
      await explorer.getByTitle('Add a field: float32 CDAB').getByText(String(value), { exact: true }).click();
      await close('map');
      await editor.save('iwsn');
      await editor.save();
      const node = await editor.node('iwsn');
      assert.equal(node.profile, 'map');
      assert.deepEqual((await editor.node(node.map)).fields, [
        { name: '<b>current</b>', table: 'input', address: 321 + index, type: 'float32', order: 'CDAB' },
      ]);
      assert.deepEqual(await editor.problems('iwsn'), []);
    });
  });
}
