// What the build reads.
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const LANGUAGES = ['en-US', 'zh-CN', 'zh-TW'];
const SOURCE_FOLDERS = ['lib', 'settings', 'runtime', 'editor', 'monitor', 'nodes', 'admin', 'simulator'];

const read = (...parts) => fs.readFileSync(path.join(root, ...parts), 'utf8');

const filesIn = (folder) =>
  fs
    .readdirSync(path.join(root, folder), { recursive: true })
    .map((name) => path.join(folder, name))
    .filter((file) => fs.statSync(path.join(root, file)).isFile())
    .sort();

const sourceFiles = () => SOURCE_FOLDERS.filter((folder) => fs.existsSync(path.join(root, folder))).flatMap(filesIn);

/** Code that runs only in the browser. */
const isEditorSource = (file) => /^monitor[\\/]|(^|[\\/])editor([\\/]|\.ts$)/.test(file);

/** Every folder with an `editor.ts` is a node type. */
const nodeFolders = () =>
  fs
    .readdirSync(path.join(root, 'nodes'))
    .filter((folder) => fs.existsSync(path.join(root, 'nodes', folder, 'editor.ts')))
    .sort();

/** All of one language's words for the runtime (`messages`) or for the `editor`. */
function catalogue(language, part) {
  const words = {};
  for (const file of filesIn(path.join('locales', language, part))) {
    for (const [key, text] of Object.entries(JSON.parse(read(file)))) {
      if (key in words) throw new Error(`${file} repeats the key ${key}`);
      words[key] = text;
    }
  }
  return words;
}

/** The editor also gets the runtime's words for what a setting accepts, with its own kind of placeholder. */
function editorCatalogue(language) {
  const shared = Object.entries(catalogue(language, 'messages'))
    .filter(([key]) => /^(kind|rule)\./.test(key))
    .map(([key, text]) => [key, text.replace(/__(\w+?)__/g, '{$1}')]);
  return { ...catalogue(language, 'editor'), ...Object.fromEntries(shared) };
}

module.exports = {
  LANGUAGES,
  catalogue,
  editorCatalogue,
  filesIn,
  isEditorSource,
  nodeFolders,
  read,
  root,
  sourceFiles,
};
