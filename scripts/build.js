// Builds dist/. Types are checked apart from this, by `npm run typecheck`.
const esbuild = require('esbuild');
const fs = require('node:fs');
const path = require('node:path');
const { editorFiles } = require('./build-editor');
const { LANGUAGES, catalogue, filesIn, isEditorSource, root, sourceFiles } = require('./sources');

const dist = path.join(root, 'dist');

function runtimeFiles() {
  const { outputFiles } = esbuild.buildSync({
    absWorkingDir: root,
    entryPoints: sourceFiles().filter((file) => file.endsWith('.ts') && !isEditorSource(file)),
    outbase: '.',
    outdir: dist,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    // esbuild exports through getters, and each call from another file would pay for one.
    footer: { js: 'if (module.exports.__esModule) module.exports = { ...module.exports };' },
    write: false,
  });
  return [
    ...outputFiles.map((file) => [path.relative(dist, file.path), file.text]),
    ...LANGUAGES.map((language) => [
      path.join('locales', `${language}.json`),
      JSON.stringify(catalogue(language, 'messages')),
    ]),
  ];
}

/** Touches only what changed, so a build does not disturb a demo or test that is running from dist/. */
function sync(files) {
  for (const [name, content] of files) {
    const target = path.join(dist, name);
    if (fs.existsSync(target) && fs.readFileSync(target, 'utf8') === content) continue;
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(target, content);
  }
  for (const file of filesIn('dist')) {
    if (!files.has(path.relative('dist', file))) fs.rmSync(path.join(root, file));
  }
}

sync(new Map([...runtimeFiles(), ...editorFiles()]));
