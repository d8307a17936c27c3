const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { editorFiles } = require('../../scripts/build-editor');
const { LANGUAGES, catalogue, isEditorSource, nodeFolders, read, root, sourceFiles } = require('../../scripts/sources');

const TRANSLATIONS = ['zh-TW', 'zh-CN'];
const HAN = /\p{Script=Han}/u;
/** Common characters that only the other script has. */
const FOREIGN = { 'zh-TW': /[设连线读写据错误请时间数网关态]/u, 'zh-CN': /[設連線讀寫據錯誤請時間數網關態]/u };

const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1] ?? match[0]);
const placeholders = (text) => [...new Set(all(text, /__[a-z]+?__|\{\w+\}/gi))].sort();

describe('catalogues', () => {
  for (const name of ['editor', 'messages']) {
    const english = catalogue('en-US', name);
    for (const language of TRANSLATIONS) {
      const translated = catalogue(language, name);

      it(`${language}/${name} has the English keys and placeholders`, () => {
        assert.deepEqual(Object.keys(translated).sort(), Object.keys(english).sort());
        for (const key in english) assert.deepEqual(placeholders(translated[key]), placeholders(english[key]), key);
      });

      it(`${language}/${name} is translated, into its own script`, () => {
        for (const [key, text] of Object.entries(translated)) {
          // What stays as it is are names, such as "Modbus TCP" and a gateway's "Slave Timeout", and units.
          const hasProse = /\b[a-z]{4,}\b/.test(text.replace(/__\w+?__|\{\w+\}|"\w+"|msg\.\w+|true|false/g, ''));
          assert.ok(HAN.test(text) || !hasProse, `${key} is not translated`);
          assert.doesNotMatch(text, FOREIGN[language], key);
        }
      });
    }
  }

  it('keeps statuses under 20 characters', () => {
    for (const language of LANGUAGES) {
      const numbered = Object.entries(catalogue(language, 'messages')).filter(([key]) => key.startsWith('status.'));
      const words = Object.entries(catalogue(language, 'editor')).filter(([key]) => !key.includes('.'));
      const texts = [...words, ...numbered].map(([, text]) => text);
      for (const text of texts) assert.ok(text.replace(/__\w+?__/g, '255').length < 20, text);
    }
  });

  it('builds catalogues in which every status word and every key can be looked up', () => {
    const files = new Map(editorFiles());
    for (const language of LANGUAGES) {
      const built = JSON.parse(files.get(path.join('nodes', 'locales', language, 'remote-io.json')));
      for (const [key, text] of Object.entries(catalogue(language, 'editor'))) {
        assert.equal(
          key.split('.').reduce((branch, step) => branch[step], built),
          text,
          key,
        );
      }
    }
  });
});

describe("the editor's keys", () => {
  const keys = Object.keys(catalogue('en-US', 'editor')).filter((key) => key.includes('.'));
  const groups = new Set(keys.map((key) => key.split('.')[0]));
  const textOf = (wanted) =>
    sourceFiles()
      .filter(wanted)
      .map((file) => read(file))
      .join('\n');
  const scripts = textOf((file) => file.endsWith('.ts') && (isEditorSource(file) || /settings/.test(file)));
  const literal = [...all(scripts, /'(\w+\.[\w.-]+)'/g).filter((key) => groups.has(key.split('.')[0]))];

  // The compiler checks the keys that are put together from a group and a value.
  it('all exist', () => {
    assert.deepEqual(
      literal.filter(
        (key) =>
          !keys.includes(key) && !(key in catalogue('en-US', 'messages')) && key !== 'clipboard.copyMessageValue',
      ),
      [],
    );
  });

  it('are all used', () => {
    const composed = all(scripts, /`(\w+)\.\$\{/g);
    const tables = ['registers/field', 'devices/si-w509/addresses', 'tables/roles']
      .map((name) => read(`lib/${name}.ts`))
      .join();
    const isUsed = (key) => {
      const [group, word] = key.split('.');
      return (
        literal.includes(key) || (composed.includes(group) && new RegExp(`'${word}'| ${word}:`).test(scripts + tables))
      );
    };
    // Node-RED itself looks up the palette's category.
    assert.deepEqual(
      keys.filter((key) => !isUsed(key)),
      ['palette.label.remote_io'],
    );
  });
});

describe('help', () => {
  const skeleton = (html) => all(html, /<(h3|p|li|dt|dd)\b/g).join(' ');
  const code = (html) => all(html.replace(/\s+/g, ' '), /<code ?>(.*?)<\/code ?>/g).sort();

  for (const page of fs.readdirSync(path.join(root, 'locales', 'en-US', 'help'))) {
    it(`${page} has the same structure and code in every language`, () => {
      const english = read('locales', 'en-US', 'help', page);
      for (const language of TRANSLATIONS) {
        const translated = read('locales', language, 'help', page);
        assert.equal(skeleton(translated), skeleton(english));
        assert.deepEqual(code(translated), code(english));
        assert.match(translated, HAN);
        assert.doesNotMatch(translated, FOREIGN[language]);
      }
    });
  }

  it('opens with a paragraph that works as a tooltip', () => {
    for (const folder of nodeFolders()) {
      assert.match(read('locales', 'en-US', 'help', `${folder}.html`), /^<p>[^<]{20,120}<\/p>/, folder);
    }
  });
});
