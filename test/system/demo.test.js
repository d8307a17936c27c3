const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { demoFlows, seed } = require('../../scripts/demo');
const { eventually, freeBlock, onFreePorts } = require('../support/examples');

describe('npm start', () => {
  let userDir;
  let flowFile;
  let demo;

  function launch(port) {
    const env = { ...process.env, PORT: port };
    const child = spawn(process.execPath, [require.resolve('../../scripts/demo'), userDir], { env, detached: true });
    demo = { child, closed: once(child, 'close'), output: '' };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (demo.output += text));
  }

  /** The flows go on other ports, so that a demo that is running on this machine is left alone. */
  async function start(port) {
    const flows = await onFreePorts(demoFlows());
    fs.writeFileSync(flowFile, JSON.stringify(flows));
    launch(port ?? (await freeBlock()));
    const printed = () => /Editor: +(\S+)\s+Dashboard: +(\S+)\n/.exec(demo.output);
    const [, editor, dashboard] = await eventually(printed, 'the addresses');
    await eventually(async () => (await fetch(dashboard)).ok, 'the dashboard');
    return { flows, editor, dashboard };
  }

  beforeEach(() => {
    userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-demo-'));
    flowFile = path.join(userDir, 'flows.json');
  });

  afterEach(async () => {
    demo?.child.kill();
    await demo?.closed;
    fs.rmSync(userDir, { recursive: true, force: true });
  });

  it('fills a new user folder with the demo and then the dashboard', () => {
    seed(userDir);
    const tabs = JSON.parse(fs.readFileSync(flowFile, 'utf8')).filter(({ type }) => type === 'tab');
    assert.deepEqual(
      tabs.map(({ label }) => label),
      ['Demo', 'Dashboard'],
    );
  });

  it("takes the next free port, prints working addresses, passes the log on, and keeps the user's flows", async () => {
    const port = await freeBlock();
    const taken = net.createServer().listen(port, '127.0.0.1');
    await once(taken, 'listening');
    const { flows, editor } = await start(port).finally(() => taken.close());
    assert.equal(editor, `http://127.0.0.1:${port + 1}/`);
    assert.match(await (await fetch(editor)).text(), /<title>Node-RED/);
    assert.deepEqual(await (await fetch(`${editor}flows`)).json(), flows);
    assert.match(demo.output, /\[info\]/);
    assert.doesNotMatch(demo.output, /\[error\]/);
  });

  for (const [cause, signal] of Object.entries({
    // A terminal signals the whole process group.
    'Ctrl-C': ({ pid }) => process.kill(-pid, 'SIGINT'),
    SIGTERM: (child) => child.kill('SIGTERM'),
  })) {
    it(`stops cleanly on ${cause}, and leaves no process behind`, async () => {
      await start();
      signal(demo.child);
      assert.deepEqual(await demo.closed, [0, null]);
      assert.throws(() => process.kill(-demo.child.pid, 0), { code: 'ESRCH' });
    });
  }

  it('refuses a PORT that is no port', async () => {
    launch('http');
    assert.deepEqual(await demo.closed, [1, null]);
    assert.match(demo.output, /PORT must be a number/);
  });
});
