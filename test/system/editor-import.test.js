const assert = require('node:assert/strict');
const path = require('node:path');
const { startNodeRed } = require('../../scripts/node-red');
const { launchBrowser, openEditor } = require('../support/browser');
const { config, flowOf } = require('../support/editor-flows');

const MARKUP = '<img src=x class=injected> $t(editor:common.label.ok) {name}';

describe('the import dialog', () => {
  let browser, nodeRed, editor, page, tray;

  before(async () => {
    const maps = ['a', 'b', 'c', 'd', 'e'].map((id) => config(`empty-${id}`, 'map', { fields: [] }));
    const flows = flowOf([...maps, config('meter', 'map', { fields: [{ name: 'volts', address: 0 }] })]);
    [browser, nodeRed] = await Promise.all([launchBrowser(), startNodeRed({ flows })]);
    editor = await openEditor(browser, nodeRed.url);
    ({ page } = editor);
    tray = page.locator('.rio-import');
  });
  afterEach(() => assert.deepEqual(editor.errors, []));
  after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

  const control = (id) => tray.locator(`[data-question="${id}"]`);
  const shows = (words) => tray.getByText(words).first().waitFor();

  async function start(id, text) {
    await editor.open(id);
    await editor.button('Import a table').click();
    if (text) await tray.locator('textarea').fill(text);
  }

  async function type(id, text) {
    await control(id).fill(text);
    await control(id).press('Enter');
  }

  async function finish(id, label) {
    await editor.button(label).click();
    await editor.shown('map');
    await editor.save();
    return (await editor.node(id)).fields;
  }

  it('takes a role, answers, a type word and a mended cell', async () => {
    await start('empty-a', 'Name;Osoite;Type;Kerroin\nMeno;7;u16;10\nPaluu;8;lämpö;100\nTeho;9?;u16;1');
    await shows('"Kerroin" was not used');
    await shows('Skipped: "9?" can\'t be read');
    await tray.getByLabel('Role of column Kerroin').selectOption('scale');
    await control('scale').selectOption('divide');
    await control('base').selectOption('1');
    await control('table').selectOption('input');
    await control('type:lämpö').selectOption('int16');
    await type('cell:4:2', '9');
    await tray.getByText('Fields found: 3.', { exact: true }).waitFor();
    assert.deepEqual(await finish('empty-a', 'Use these fields'), [
      { name: 'Meno', table: 'input', address: 6, type: 'uint16', scale: 0.1 },
      { name: 'Paluu', table: 'input', address: 7, type: 'int16', scale: 0.01 },
      { name: 'Teho', table: 'input', address: 8, type: 'uint16', scale: 1 },
    ]);
  });

  it('adds a column for an offset that the table gives only in words', async () => {
    await start('empty-d', 'Name,Address,Type,FC,Notes\nInlet,0,u16,03,subtract 40\nFlow,1,u16,03,');
    await shows('check its scale and offset');
    await tray.getByLabel('Role of column Add a column').selectOption('offset');
    await type('cell:2:6', '-40');
    await shows('Holding 0 uint16 -40');
    assert.deepEqual(
      (await finish('empty-d', 'Use these fields')).map(({ offset }) => offset),
      [-40, undefined],
    );
  });

  it('shows the fields of a row that lists several, and passes a change on to equal cells', async () => {
    await start(
      'empty-e',
      'Name,Address,Type,FC,Scale\nZone 1-5,0-4,u16,03,tenth\nFlow,5,u16,03,tenth\nMode,6,u16,03,',
    );
    await shows('Rows skipped: 2.');
    await type('cell:2:5', '0.1');
    await editor.button('Change the equal cells too (1)').click();
    await shows('Fields found: 7.');
    await shows('Zone 3: Holding 2 uint16 ×0.1');
    await type('cell:2:5', '0.5');
    await shows('Holding 5 uint16 ×0.5');
    assert.deepEqual(
      (await finish('empty-e', 'Use these fields')).map(({ scale }) => scale),
      [0.5, 0.5, 0.5, 0.5, 0.5, 0.5, undefined],
    );
  });

  it('keeps an unfinished import, forgets answers with their table, and appends', async () => {
    const table = (address) => `Name,Address,Type,Function code\nvolts,${address},int16,03`;
    await start('meter', table(10));
    await control('base').selectOption('1');
    await shows('Holding 9');
    await editor.cancel('map');
    await page.getByText('The table is not in the map yet').waitFor();
    await editor.button('Import a table').click();
    await shows('Holding 9');
    await tray.locator('textarea').fill(table(20));
    await shows('Holding 20');
    const fields = await finish('meter', 'Append to the map');
    assert.deepEqual(
      fields.map(({ name, address }) => [name, address]),
      [
        ['volts', 0],
        ['volts (2)', 20],
      ],
    );
  });

  it('reads a workbook, and takes back an answer that was refused', async () => {
    await start('empty-b');
    await tray
      .locator('[type="file"]')
      .setInputFiles(path.join(__dirname, '..', 'fixtures', 'tables', 'r11-workbook.xlsx'));
    await type('headerRow', '99');
    await shows('Row 99 is empty');
    await type('headerRow', '');
    assert.deepEqual(
      (await finish('empty-b', 'Use these fields')).map(({ type }) => type),
      ['int16', 'uint16', 'int32'],
    );
  });

  it("picks a document's table, and shows its words as text", async () => {
    const table = (name) => `|Name|Address|${MARKUP}|\n|-|-|-|\n|${name}|0x01|5|`;
    await start('empty-c', `# Coils\n${table('Horn')}\n\n# ${MARKUP}\n${table(MARKUP)}`);
    await shows('Fields found: 2.');
    await control('section:2').uncheck();
    await shows('Fields found: 1.');
    assert.equal(await page.locator('.injected').count(), 0);
    assert.equal((await finish('empty-c', 'Use these fields'))[0].name, MARKUP);
  });
});
