// Makes the pictures in docs/images/. The README's come from the examples running in a real Node-RED.
const fs = require('node:fs');
const path = require('node:path');
const { launchBrowser, openEditor } = require('../test/support/browser');
const { Run, eventually, onFreePorts, readExample } = require('../test/support/examples');
const { PACKAGES } = require('./demo');
const { takeDialogs } = require('./dialog-screenshots');
const { root } = require('./node-red');

const FOLDER = path.join(root, 'docs', 'images');
const CHART_READINGS = 120;
/** Most of the monitor's plot. */
const HEALTHY_MS = 100_000;

/** The editor with no palette, and with a sidebar of this width. */
async function editorWithSidebar(browser, run, viewport, widthPx) {
  const editor = await openEditor(browser, run.nodeRed.url, { viewport });
  const { mouse } = editor.page;
  await editor.invoke('core:toggle-palette');
  const { x, y } = await editor.page.locator('#red-ui-sidebar-separator').boundingBox();
  await mouse.move(x + 3, y + 200);
  await mouse.down();
  await mouse.move(viewport.width - widthPx, y + 200, { steps: 5 });
  await mouse.up();
  await mouse.move(0, 0);
  return editor;
}

async function flow(browser, run) {
  const editor = await editorWithSidebar(browser, run, { width: 1280, height: 660 }, 350);
  await editor.invoke('core:show-debug-tab');
  await run.payload('Lamp is');
  await run.press('On');
  await editor.page.locator('.red-ui-debug-msg').nth(7).waitFor();
  return editor.page;
}

async function monitor(browser, run) {
  const editor = await editorWithSidebar(browser, run, { width: 1360, height: 940 }, 490);
  await editor.invoke('remote-io:show-bus-monitor');
  await editor.page.locator('.rio-brief').first().click();
  await editor.page.waitForTimeout(HEALTHY_MS);
  await run.press("Garble the meter's replies");
  await run.payload('Findings', ({ findings }) => findings.length > 0);
  await editor.page.waitForTimeout(10_000);
  return editor.page;
}

async function dashboard(browser, run) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 820 } });
  await eventually(() => run.received('Vibration chart').length >= CHART_READINGS, 'the chart to fill');
  await page.goto(`${run.nodeRed.url}/dashboard/plant`);
  for (const name of ['Conveyor', 'Extractor']) {
    await page.locator('.nrdb-ui-switch', { hasText: name }).locator('input').click();
    await run.payload(name, (isOn) => isOn);
  }
  await page.getByText('Cabinet').click();
  await page.waitForTimeout(1500);
  return page;
}

const PICTURES = [
  { file: 'flow.png', example: 'demo', stage: flow },
  { file: 'monitor.png', example: 'Gateway troubleshooting', stage: monitor },
  { file: 'dashboard.png', example: 'Dashboard with charts and switches', stage: dashboard, packages: PACKAGES },
];

async function take(browser, { file, example, stage, packages }) {
  const run = new Run(await onFreePorts(readExample(example)));
  try {
    await run.start({ packages });
    const page = await stage(browser, run);
    await page.screenshot({ path: path.join(FOLDER, file) });
    await page.close();
    console.log(path.relative(root, path.join(FOLDER, file)));
  } finally {
    await run.stop();
  }
}

async function main() {
  fs.mkdirSync(FOLDER, { recursive: true });
  const browser = await launchBrowser();
  try {
    for (const picture of PICTURES) await take(browser, picture);
    await takeDialogs(browser);
  } finally {
    await browser.close();
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
