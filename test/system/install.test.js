const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { name: PACKAGE } = require('../../package.json');
const { npm, root } = require('../../scripts/node-red');
const { EXAMPLES, Run, onFreePorts } = require('../support/examples');
const { CHECKS } = require('../support/examples-checks');

const TYPES = 'alarm bridge connection gateway iwsn listener map modbus server si-w509 simulator w90'
  .split(' ')
  .map((kind) => `remote-io-${kind}`);
const LANGUAGES = ['en-US', 'zh-TW', 'zh-CN'];

const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** The working tree as a new repository, with nothing built and nothing installed. */
function snapshot(folder) {
  const files = git(root, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((each) => each && fs.existsSync(path.join(root, each)))) {
    fs.cpSync(path.join(root, file), path.join(folder, file));
  }
  const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  git(folder, 'init');
  git(folder, 'add', '.');
  git(folder, ...author, 'commit', '--message', 'Snapshot');
  return `git+${pathToFileURL(folder)}`;
}

describe('installed in an empty user folder', function () {
  this.timeout(900_000);
  let scratch;
  let packed;
  let run;

  function install(name, ...args) {
    const userDir = path.join(scratch, name);
    fs.mkdirSync(userDir);
    // Without it, npm would install into the nearest folder above that has a node_modules.
    npm(userDir, 'install', '--prefix', userDir, '--no-audit', '--no-fund', ...args);
    return userDir;
  }

  async function get(route, headers = { Accept: 'application/json' }) {
    const response = await fetch(`${run.nodeRed.url}/${route}`, { headers });
    assert.equal(response.status, 200, route);
    return response;
  }

  const json = async (route) => (await get(route)).json();

  /** Takes the demo from Node-RED's own library, as Import → Examples does. */
  async function deployDemo(options, adjust = (flows) => flows) {
    run = new Run([]);
    await run.start({ ...options, packages: [] });
    run.flows = adjust(await onFreePorts(await json(`library/examples/flows/${PACKAGE}/demo`)));
    await run.deploy('full');
  }

  async function assertLoaded() {
    const sets = (await json(`nodes/${PACKAGE}`)).nodes;
    assert.deepEqual(sets.flatMap(({ types }) => types).sort(), TYPES);
    for (const { err, enabled } of sets) assert.deepEqual([err, enabled], [undefined, true]);

    // The import's worker is a file of its own, and loads its libraries only when it needs them.
    const body = fs.readFileSync(path.join(root, 'test', 'fixtures', 'tables', 'r11-workbook.xlsx'));
    const headers = { 'Content-Type': 'application/octet-stream' };
    const parsed = await fetch(`${run.nodeRed.url}/remote-io/maps/parse`, { method: 'POST', headers, body });
    const { fields, error } = await parsed.json();
    assert.equal(fields?.length, 3, error);

    const icons = (await json('icons'))[PACKAGE];
    assert.deepEqual([...icons].sort(), fs.readdirSync(path.join(root, 'icons')).sort());
    for (const icon of icons) assert.match(await (await get(`icons/${PACKAGE}/${icon}`)).text(), /<svg/);

    for (const language of LANGUAGES) {
      const html = await (
        await get(`nodes/${sets[0].id}`, { Accept: 'text/html', 'Accept-Language': language })
      ).text();
      for (const type of TYPES) assert.ok(html.includes(`data-help-name="${type}"`), `help for ${type} in ${language}`);
    }

    const listed = await json(`library/examples/flows/${PACKAGE}`);
    assert.deepEqual(listed.map(({ fn }) => fn).sort(), [...EXAMPLES].sort());
    for (const name of EXAMPLES) {
      const [{ type }] = await json(`library/examples/flows/${PACKAGE}/${encodeURIComponent(name)}`);
      assert.equal(type, 'tab');
    }
  }

  before(() => {
    scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-install-'));
    npm(root, 'pack', '--pack-destination', scratch);
    packed = path.join(scratch, fs.readdirSync(scratch)[0]);
  });

  afterEach(() => run?.stop());
  after(() => fs.rmSync(scratch, { recursive: true, force: true }));

  for (const [source, spec] of Object.entries({
    'a packed file': () => packed,
    'a git URL': () => snapshot(path.join(scratch, 'repository')),
  })) {
    describe(`from ${source}`, () => {
      let userDir;
      before(() => (userDir = install(source.replaceAll(' ', '-'), spec())));

      for (const version of [4, 5]) {
        it(`loads on Node-RED ${version} with its icons, help and examples, and runs the demo`, async () => {
          await deployDemo({ version, userDir });
          assert.match((await json('settings')).version, new RegExp(`^${version}\\.`));
          await assertLoaded();
          await CHECKS.demo.check(run);
          assert.deepEqual(run.received('Errors'), []);
          assert.doesNotMatch(run.nodeRed.log, /\[error\]/);
        });
      }
    });
  }

  it('fault 26: without serialport, TCP flows work and a serial connection says what is missing', async () => {
    const userDir = install('no-serialport', '--omit=optional', packed);
    assert.throws(() => require.resolve('serialport', { paths: [path.join(userDir, 'node_modules', PACKAGE)] }));
    await deployDemo({ userDir }, (flows) => {
      const [{ id: z }] = flows;
      const port = { id: 'port', type: 'remote-io-connection', transport: 'serial', path: path.join(scratch, 'tty') };
      const reader = { id: 'reader', type: 'remote-io-modbus', name: 'Serial', connection: port.id, address: 0 };
      return [...flows, port, { ...reader, z, x: 0, y: 0, wires: [[]] }];
    });
    await CHECKS.demo.check(run);
    assert.deepEqual(run.received('Errors'), []);

    run.sendTo('Serial', {});
    const { error } = await run.message('Errors');
    assert.match(error.message, /serialport is not installed/);
    assert.deepEqual([error.code, error.cause.sent], ['BAD_CONFIG', false]);
  });
});
