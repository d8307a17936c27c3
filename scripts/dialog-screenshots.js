// Makes the pictures of the device pages in docs/images/: each node's dialog, on the simulator.
const path = require('node:path');
const { openEditor } = require('../test/support/browser');
const { config, flowOf, plant } = require('../test/support/editor-flows');
const { root, startNodeRed } = require('./node-red');

const SENSORS = [
  { id: 1, name: 'pump' },
  { id: 2, name: 'fan' },
];
const FIELDS = [{ name: 'volts', table: 'input', address: 0, type: 'float32', unit: 'V' }];
const PICTURES = {
  'si-w509': { unit: 2, action: 'read', pollMs: 1000, include: ['inputs', 'relays'] },
  w90: { unit: 4, action: 'set-output', channel: 0, safeState: 'off' },
  iwsn: { action: 'read', pollMs: 1000, profile: 'ixn-2vb3', sensors: SENSORS },
  modbus: { unit: 3, action: 'read', pollMs: 1000, map: 'map' },
  server: { connection: '', listener: 'listener' },
};
/** The button that a picture shows at work, and a text of its result. */
const PRESSED = { 'si-w509': ['Read now', 'relays/0'], modbus: ['Read now', 'volts'], server: ['Make a map', 'volts'] };

async function takeDialogs(browser) {
  const devices = Object.entries(PICTURES).map(([type, own]) => config(type, type, { connection: 'line', ...own }));
  devices.find(({ id }) => id === 'modbus').wires = [['server']];
  const flows = flowOf([...(await plant()).nodes, ...devices, config('map', 'map', { name: 'Meter', fields: FIELDS })]);
  flows.push(config('listener', 'listener', { port: 5020 }));
  const nodeRed = await startNodeRed({ flows });
  try {
    const editor = await openEditor(browser, nodeRed.url, { viewport: { width: 1300, height: 1200 } });
    for (const type of Object.keys(PICTURES)) {
      const form = await editor.open(type);
      const [button, result] = PRESSED[type] ?? [];
      if (button) {
        await editor.button(button).click();
        await form.locator('td', { hasText: result }).first().waitFor();
      }
      await form.screenshot({ path: path.join(root, 'docs', 'images', `${type}.png`) });
      await editor.cancel();
    }
  } finally {
    await nodeRed.stop();
  }
}

module.exports = { takeDialogs };
