// Builds the editor's side of dist/: one HTML file for all node types, with its icons, catalogues and help.
const esbuild = require('esbuild');
const path = require('node:path');
const vm = require('node:vm');
const { LANGUAGES, editorCatalogue, filesIn, nodeFolders, read, root, sourceFiles } = require('./sources');

/** Code that sets `remoteIo.editors` and `remoteIo.definitions`, both by folder, and the files that went into it. */
function bundle() {
  const folders = nodeFolders();
  const contents = `
    import { definitionOf } from '../editor/define';
    ${folders.map((folder, index) => `import { editor as editor${index} } from './${folder}/editor.ts';`).join('\n')}
    export const editors = { ${folders.map((folder, index) => `'${folder}': editor${index}`).join(', ')} };
    export const definitions = Object.fromEntries(
      Object.entries(editors).map(([folder, editor]) => [folder, definitionOf(folder, editor)]),
    );`;
  const { outputFiles, metafile } = esbuild.buildSync({
    absWorkingDir: root,
    stdin: { contents, resolveDir: path.join(root, 'nodes') },
    bundle: true,
    globalName: 'remoteIo',
    target: 'es2018',
    charset: 'utf8',
    metafile: true,
    write: false,
  });
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

/** Source text for a value: data is written out, and a function is referred to where the bundle has it. */
function inline(value, reference) {
  if (typeof value === 'function') return reference;
  if (typeof value !== 'object' || Array.isArray(value)) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, each]) => each !== undefined);
  return `{ ${entries.map(([key, each]) => `${key}: ${inline(each, `${reference}.${key}`)}`).join(', ')} }`;
}

/** The flow library parses this script without running it, so each type is registered with a literal object. */
function script(code, definitions) {
  const calls = Object.entries(definitions).map(([folder, definition]) => {
    return `RED.nodes.registerType('remote-io-${folder}', ${inline(definition, `remoteIo.definitions['${folder}']`)});`;
  });
  return `<script type="text/javascript">\n(function () {\n${code}${calls.join('\n')}\n})();\n</script>\n`;
}

function style() {
  const sheets = sourceFiles().filter((file) => file.endsWith('.css'));
  return `<style>\n${sheets.map((file) => read(file)).join('\n')}</style>\n`;
}

/** The dialog draws its own rows. Only the fields that Node-RED turns into pickers of config nodes must be there first. */
function template([folder, { settings }]) {
  const pickers = Object.keys(settings)
    .filter((name) => settings[name].configType)
    .map((name) => `<div data-setting="${name}"><input type="text" id="node-input-${name}" /></div>`);
  const body = `<div class="rio rio-form" data-form="${folder}">${pickers.join('')}</div>`;
  return `<script type="text/html" data-template-name="remote-io-${folder}">\n${body}\n</script>\n`;
}

/** Status words stay at the top, where Node-RED looks them up. The dialogs' dotted keys become nested objects. */
function nestedCatalogue(language) {
  const tree = {};
  for (const [key, text] of Object.entries(editorCatalogue(language))) {
    const steps = key.split('.');
    const leaf = steps.pop();
    steps.reduce((branch, step) => (branch[step] ??= {}), tree)[leaf] = text;
  }
  return `${JSON.stringify(tree, null, 2)}\n`;
}

/** A comment that names another help file stands for its text. */
function help(language, folder) {
  const page = (name) => read('locales', language, 'help', name);
  const text = page(`${folder}.html`).replace(/<!-- (\S+\.html) -->/g, (_, name) => page(name));
  // Node-RED does not wrap code, and a long object would run off the pane.
  const wrapped = text.replace(/<code\s*>(?=[^<]*\s)/g, '<code style="white-space: normal">');
  return `<script type="text/html" data-help-name="remote-io-${folder}">\n${wrapped}</script>\n`;
}

/** Pairs of a path in dist/ and its text. */
function editorFiles() {
  const folders = nodeFolders();
  const { code } = bundle();
  const { editors, definitions } = vm.runInNewContext(`${code}; remoteIo`);
  const files = [
    ['remote-io.html', [style(), ...Object.entries(editors).map(template), script(code, definitions)].join('\n')],
    ...filesIn('icons').map((icon) => [icon, read(icon)]),
    ...LANGUAGES.flatMap((language) => [
      [`locales/${language}/remote-io.json`, nestedCatalogue(language)],
      [`locales/${language}/remote-io.html`, folders.map((folder) => help(language, folder)).join('\n')],
    ]),
  ];
  return files.map(([name, text]) => [path.join('nodes', name), text]);
}

module.exports = { bundle, editorFiles };
