// Builds dist/. Types are checked apart from this, by `npm run typecheck`.
const esbuild = require('esbuild');
const fs = require('node:fs');
const path = require('node:path');
const { editorFiles, isEditorSource } = require('./build-editor');

const root = path.join(__dirname, '..');
const dist = path.join(root, 'dist');

const filesIn = (folder) =>
  fs
    .readdirSync(path.join(root, folder), { recursive: true })
    .map((name) => path.join(folder, name))
    .filter((file) => fs.statSync(path.join(root, file)).isFile());

function runtimeFiles() {
  const { outputFiles } = esbuild.buildSync({
    absWorkingDir: root,
    entryPoints: ['lib', 'nodes', 'simulator'].flatMap(filesIn).filter((f) => f.endsWith('.ts') && !isEditorSource(f)),
    outbase: '.',
    outdir: dist,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    write: false,
  });
  const catalogues = filesIn('locales').filter((file) => /(messages|import)\.json$/.test(file));
  return [
    ...outputFiles.map((file) => [path.relative(dist, file.path), file.text]),
    ...catalogues.map((file) => [file, fs.readFileSync(path.join(root, file), 'utf8')]),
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
