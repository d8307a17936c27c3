// Starts a real Node-RED on loopback with this package in it, for the demo, the system tests and the benchmark.
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');

const root = path.join(__dirname, '..');
const START_LIMIT_MS = 60_000;

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function npm(folder, ...args) {
  return execFileSync('npm', args, {
    cwd: folder,
    encoding: 'utf8',
    stdio: 'pipe',
    shell: process.platform === 'win32',
  });
}

/** Installs packages that the project does not depend on, once, outside its tree. Returns their node_modules. */
function scratchInstall(name, packages) {
  const folder = path.join(os.tmpdir(), `remote-io-${os.userInfo().username}`, name);
  const stamp = path.join(folder, 'installed.txt');
  if (!fs.existsSync(stamp) || fs.readFileSync(stamp, 'utf8') !== packages.join(' ')) {
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
    npm(folder, 'install', ...packages);
    fs.writeFileSync(stamp, packages.join(' '));
  }
  return path.join(folder, 'node_modules');
}

/** Node-RED 5 needs Node.js 22, which the npm package `node` provides. */
function commandFor(version) {
  if (version === 4) return [process.execPath, require.resolve('node-red/red.js')];
  const modules = scratchInstall('node-red-5', ['node@22', 'node-red@5']);
  return [path.join(modules, 'node', 'bin', 'node'), path.join(modules, 'node-red', 'red.js')];
}

function link(userDir, folder) {
  const target = path.join(userDir, 'node_modules', require(path.join(folder, 'package.json')).name);
  fs.mkdirSync(path.dirname(target), { recursive: true });
  fs.rmSync(target, { force: true });
  fs.symlinkSync(folder, target, 'junction');
}

/**
 * - `flows`: written to the user folder first; left out, the folder's own are used.
 * - `userDir`: left out, a temporary one that `stop` removes.
 * - `packages`: folders to link into it.
 * - `settings`: JSON for settings.js. `preload`: a script that runs in Node-RED's process first.
 */
async function startNodeRed(options = {}) {
  const { version = 4, flows, settings = {}, packages = [root], env = {}, preload, onOutput } = options;
  const userDir = options.userDir ?? fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-user-'));
  const port = options.port ?? (await freePort());
  fs.mkdirSync(userDir, { recursive: true });
  for (const folder of packages) link(userDir, folder);
  if (flows) fs.writeFileSync(path.join(userDir, 'flows.json'), JSON.stringify(flows));
  const all = {
    uiHost: '127.0.0.1',
    uiPort: port,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    ...settings,
    editorTheme: { tours: false, palette: { catalogues: [] }, ...settings.editorTheme },
  };
  const settingsFile = path.join(userDir, 'settings.js');
  fs.writeFileSync(settingsFile, `module.exports = ${JSON.stringify(all, null, 2)};\n`);

  const [node, script] = commandFor(version);
  const args = [...(preload ? ['--require', preload] : []), script, '--userDir', userDir, '--settings', settingsFile];
  const child = spawn(node, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  const killWithUs = () => child.kill('SIGKILL');
  process.once('exit', killWithUs);
  const url = `http://127.0.0.1:${port}${(all.httpAdminRoot ?? '').replace(/\/$/, '')}`;
  const instance = {
    url,
    port,
    userDir,
    child,
    exited,
    log: '',
    async deploy(nextFlows, type = 'full') {
      const headers = { 'Content-Type': 'application/json', 'Node-RED-Deployment-Type': type };
      const response = await fetch(`${url}/flows`, { method: 'POST', headers, body: JSON.stringify(nextFlows) });
      if (!response.ok) throw new Error(`Deploy failed: ${await response.text()}`);
    },
    async stop(signal = 'SIGINT') {
      child.kill(signal);
      await exited;
      process.off('exit', killWithUs);
      if (!options.userDir) fs.rmSync(userDir, { recursive: true, force: true });
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      instance.log = (instance.log + text).slice(-1_000_000);
      onOutput?.(text);
    });
  }

  // The log's words depend on the language, so the server itself is asked.
  for (const deadline = Date.now() + START_LIMIT_MS; Date.now() < deadline && child.exitCode === null;) {
    if (
      await fetch(`${url}/auth/login`).then(
        ({ ok }) => ok,
        () => false,
      )
    )
      return instance;
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  await instance.stop('SIGKILL');
  throw new Error(`Node-RED did not start:\n${instance.log}`);
}

module.exports = { freePort, link, npm, root, scratchInstall, startNodeRed };
