const assert = require('node:assert/strict');
const path = require('node:path');
const { parseSettings } = require('../../dist/lib/parse-settings');
const { applies, resolve } = require('../../dist/lib/settings');
const { integerIn, oneOf } = require('../../dist/lib/values');
const { editorFiles } = require('../../scripts/build-editor');
const { editorCatalogue, filesIn, read } = require('../../scripts/sources');
const { loadEditors } = require('../support/editor-bundle');

describe('parsing a declaration', () => {
  const DECLARATION = {
    action: { kind: oneOf(['read', 'write']), default: 'read', fromMessage: true },
    size: { kind: integerIn(1, 9), default: 3, actions: ['read'] },
    channel: { kind: integerIn(0, 7), fromMessage: true, actions: ['write'] },
    port: { kind: integerIn(1, 99), required: true, applies: ({ size }) => size === 9 },
  };
  const parse = (values) => parseSettings(DECLARATION, values);

  it('takes the setting, then the message, then the default', () => {
    assert.equal(parse({ size: ' 0x4 ' }).size, 4);
    assert.equal(parse({ size: '' }).size, 3);
    assert.equal(parse({ action: 'read' }).action({ action: 'write' }), 'read');
    assert.equal(parse({}).action({ action: 'WRITE' }), 'write');
    assert.equal(parse({}).action({}), 'read');
    assert.throws(() => parse({}).channel({}), { code: 'BAD_INPUT', message: /No channel/ });
  });

  it('refuses what is wrong or missing, by name', () => {
    assert.throws(() => parse({ size: 10 }), {
      code: 'BAD_CONFIG',
      message: /size must be a whole number from 1 to 9/,
    });
    assert.throws(() => parse({ size: 9 }), { code: 'BAD_CONFIG', message: /port is blank/ });
    assert.throws(() => parse({ size: '${SIZE}' }), { code: 'BAD_CONFIG', message: /\$\{SIZE\}.*not set/ });
  });

  it('ignores a wrong value in a setting that does not apply', () => {
    assert.equal(parse({ action: 'write', size: 'wrong' }).size, 3);
  });

  it('checks a setting for an action that only a message can ask for when it is used', () => {
    assert.throws(() => parse({ action: 'write', channel: 8 }), { code: 'BAD_CONFIG' });
    const { channel } = parse({ channel: 8 });
    assert.throws(() => channel({ channel: 1 }), { code: 'BAD_CONFIG' });
    assert.throws(() => parse({ channel: 7 }).channel({}, integerIn(0, 4)), { code: 'BAD_CONFIG' });
  });
});

describe('every declared setting', () => {
  const { editors, initial, problems } = loadEditors();
  const words = editorCatalogue('en-US');
  const docs = filesIn('docs')
    .filter((file) => file.endsWith('.md'))
    .map((file) => read(file))
    .join('\n');
  const help = new Map(editorFiles())
    .get(path.join('nodes', 'locales', 'en-US', 'remote-io.html'))
    .replace(/\s+/g, ' ')
    .split('data-help-name=');

  for (const [folder, editor] of Object.entries(editors)) {
    const settings = Object.entries(editor.settings);
    const page = help.find((text) => text.startsWith(`"remote-io-${folder}"`));
    const labelOf = (name, { label = `label.${name}` }) => words[label];
    const missing = (isThere) => settings.filter(([name, setting]) => !isThere(name, setting)).map(([name]) => name);

    it(`of ${folder} has a label, words for its choices, and a default that it accepts`, () => {
      assert.deepEqual(missing(labelOf), []);
      for (const [name, setting] of settings) {
        const values = initial(folder);
        const kind = resolve(setting.kind, values);
        const fallback = resolve(setting.default, values);
        if (fallback) assert.notEqual(kind.parse(fallback), undefined, name);
        for (const choice of resolve(setting.choices, values) ?? kind.choices ?? []) {
          const label = setting.choiceLabel?.(String(choice), values) ?? '';
          assert.ok(!/^[a-z]\w*\./.test(label) || words[label], label);
        }
      }
    });

    it(`of ${folder} is in the docs, by its key`, () => {
      assert.deepEqual(
        missing((name) => name === 'name' || docs.includes(`\`${name}\``)),
        [],
      );
    });

    it(`of ${folder} is in the help: by its key, its label, or the folded section that holds it`, () => {
      const isNamed = (name, setting) =>
        name === 'name' ||
        [
          `<code>${name}</code>`,
          `>${name} <span`,
          `<b>${labelOf(name, setting)}</b>`,
          `<b>${words[setting.fold]}</b>`,
        ].some((form) => page.includes(form));
      assert.deepEqual(missing(isNamed), []);
      for (const action of editor.settings.action?.kind.choices ?? []) {
        assert.ok(page.includes(`<code>${action}</code>`), action);
      }
    });

    it(`of ${folder} takes a variable in the dialog, and anything while it is hidden`, () => {
      for (const [name, setting] of settings) {
        const value = applies(setting, { ...initial(folder), [name]: 'not valid' }) ? '${VARIABLE}' : 'not valid';
        const label = `${labelOf(name, setting)}: `;
        const after = problems(folder, { ...initial(folder), [name]: value });
        assert.deepEqual(
          after.filter((problem) => problem.startsWith(label)),
          [],
          name,
        );
      }
    });
  }

  it('gives a new reader a poll, a blank unit and a topic for each sensor', () => {
    for (const folder of ['iwsn', 'si-w509', 'w90', 'modbus']) {
      const { pollMs, unit, action } = initial(folder);
      assert.deepEqual({ pollMs, unit, action }, { pollMs: 1000, unit: '', action: 'read' });
    }
    assert.equal(initial('iwsn').topicPerSensor, true);
  });

  it("words a problem from the runtime's own parser", () => {
    assert.deepEqual(problems('connection', { host: 'h', retries: 11 }), [
      'Retries: Enter a whole number from 0 to 10.',
    ]);
    assert.deepEqual(problems('connection', { transport: 'serial', path: 'COM3', dataBits: 7 }), [
      'Data bits: Modbus RTU needs 8 data bits.',
    ]);
  });
});
