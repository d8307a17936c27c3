// node --expose-gc test/chaos/run.js [exchanges] [seed]
// Runs Node-RED in this process against a plant under random faults, and checks it against the devices' own record.
// The seed fixes each line's sequence of faults; how they fall among the requests is up to the scheduler.
const fs = require('node:fs');
const http = require('node:http');
const os = require('node:os');
const path = require('node:path');
const { isDeepStrictEqual } = require('node:util');
const RED = require('node-red');
const { link, root } = require('../../scripts/node-red');
const { sleep, until } = require('../support/wait');
const { EXPIRE_MS, KINDS, flowOf, pickFrom, randomFault, startLines, switchOf } = require('./plant');

const [target = 1_000_000, seed = 1] = process.argv.slice(2).map(Number);
const OUTAGE_MS = 3 * EXPIRE_MS;
const TRANSIT_MS = 50;

const tally = {
  exchanges: 0,
  faults: 0,
  inputs: 0,
  readings: 0,
  writes: 0,
  cuts: 0,
  outages: 0,
  redeploys: 0,
  errors: {},
};
const violations = [];
const violate = (what, detail) => violations.length < 20 && violations.push({ what, ...detail });
const running = () => tally.exchanges < target && violations.length === 0;

function generator(stream) {
  let state = Math.imul(seed, 2654435761) + Math.imul(stream + 1, 40503);
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** The devices share our process, so when it stalls they stall too, and a delay of theirs would pass its bound. */
const pulse = { at: performance.now(), stalledAt: 0, stalledMs: 0 };
const heart = setInterval(() => {
  const now = performance.now();
  if (now - pulse.at > 20) Object.assign(pulse, { stalledAt: now, stalledMs: pulse.stalledMs + now - pulse.at });
  pulse.at = now;
}, 5);
const runningTime = () => pulse.at - pulse.stalledMs;
const isSteady = () => performance.now() - pulse.at < 20 && pulse.at - pulse.stalledAt > 20;

const open = new Map();
const commands = new Map();

async function input(id, msg) {
  const node = await until(() => RED.nodes.getNode(id), `node ${id}`);
  // A deploy may have closed it since.
  if (RED.nodes.getNode(id) !== node) return input(id, msg);
  const ticket = ++tally.inputs;
  const end = await new Promise((resolve) => {
    open.set(ticket, { id, resolve, outputs: [] });
    commands.get(id)?.begin();
    node.receive({ ...msg, ticket });
  });
  if (end.error) tally.errors[end.error.code] = (tally.errors[end.error.code] ?? 0) + 1;
  else if (end.outputs.length === 0) violate('ended without an output or an error', { id });
  await (end.error ? sleep(10) : new Promise(setImmediate));
  return end;
}

function watchMessages(models) {
  RED.hooks.add('onComplete', ({ msg, error, node }) => {
    if (node.id === 'catch') return;
    const waiting = open.get(msg.ticket);
    if (!open.delete(msg.ticket)) violate('ended twice', { ticket: msg.ticket });
    waiting?.resolve({ error, outputs: waiting.outputs });
  });
  RED.hooks.add('onSend', (events) => {
    for (const { msg, source } of events) {
      if (msg.ticket && !open.get(msg.ticket)?.outputs.push(msg.payload))
        violate('sent after its end', { id: source.id });
      if (source.id.includes('switch')) continue;
      const { expected, actual } = KINDS[models.get(source.id)];
      tally.readings++;
      if (!isDeepStrictEqual(actual(msg), expected(msg)))
        violate('wrong value', { id: source.id, got: actual(msg), expected: expected(msg) });
    }
  });
}

function watchWire({ id, spec, sim }, random) {
  sim.lines[0].script = ({ unit, pdu }) => {
    tally.exchanges++;
    const n = switchOf(spec.protocol, pdu);
    if (n !== undefined) commands.get(`${id}-${unit}-switch${n}`).arrived();
    const fault = randomFault(random, spec, isSteady());
    if (fault) tally.faults++;
    return fault;
  };
}

async function keepSwitching(id, isOn, random) {
  let [arrivals, since, over] = [0, 0, { error: { cause: { sent: false } } }];
  commands.set(id, {
    begin: () => ([arrivals, since, over] = [0, runningTime(), undefined]),
    arrived() {
      tally.writes++;
      if (++arrivals > 1) violate('write arrived twice', { id });
      if (runningTime() - since > EXPIRE_MS + TRANSIT_MS) violate('write arrived after its expiry', { id });
      if (over?.error?.cause.sent === false) violate('write arrived although sent was false', { id });
    },
  });
  while (running()) {
    const wanted = random() < 0.5;
    const { error, outputs } = (over = await input(id, { payload: wanted }));
    if (error?.cause.sent === false && arrivals > 0)
      violate('write arrived although sent was false', { id, error: error.message });
    if (!error && (arrivals !== 1 || isOn() !== wanted || outputs[0] !== wanted))
      violate('confirmed, and not done', { id, arrivals });
    await sleep(random() * 60);
  }
}

async function keepReading(id, kind, random) {
  while (running()) await input(id, kind.read?.(random));
}

async function keepUpsetting(lines, random) {
  const revisions = {};
  const outages = new Set();
  for (let round = 0; running(); round++) {
    await sleep(100 + random() * 400);
    const { sim } = lines[pickFrom(random, lines.length)];
    if (round % 4 === 0) {
      tally.cuts++;
      sim.cut(random() < 0.5);
    } else if (round % 4 === 1) {
      tally.outages++;
      const outage = sim
        .stop()
        .then(() => sleep(OUTAGE_MS))
        .then(() => sim.start());
      outages.add(outage);
      outage.then(() => outages.delete(outage));
    } else {
      tally.redeploys++;
      const ids = flowOf(lines, revisions).map(({ id }) => id);
      for (let i = 0; i < 4; i++) revisions[ids[2 + pickFrom(random, ids.length - 2)]] = round;
      const deploymentType = round % 16 === 2 ? 'full' : 'nodes';
      const started = new Promise((resolve) => RED.events.once('flows:started', resolve));
      await RED.runtime.flows.setFlows({ flows: { flows: flowOf(lines, revisions) }, deploymentType });
      await started;
    }
  }
  await Promise.all(outages);
}

async function keepWeighing(samples) {
  for (let step = 1; running(); await sleep(50)) {
    if (tally.exchanges < (step * target) / 10.5) continue;
    step++;
    global.gc();
    samples.push({
      exchanges: tally.exchanges,
      heapMb: Math.round(process.memoryUsage().heapUsed / 1e5) / 10,
      handles: process.getActiveResourcesInfo().length,
    });
    if (process.stderr.isTTY) console.error(samples.at(-1));
  }
}

async function main() {
  const lines = await startLines();
  const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-chaos-'));
  const flows = flowOf(lines, {});
  link(userDir, root);
  fs.writeFileSync(path.join(userDir, 'flows.json'), JSON.stringify(flows));
  const externalModules = { palette: { denyList: ['*'], allowList: ['@remote-io/*'] } };
  RED.init(http.createServer(), {
    userDir,
    flowFile: 'flows.json',
    credentialSecret: false,
    httpAdminRoot: false,
    externalModules,
    telemetry: { enabled: false },
    logging: { console: { level: 'off' } },
  });
  watchMessages(new Map(flows.map(({ id, model }) => [id, model])));
  lines.forEach((line, index) => watchWire(line, generator(index)));
  await RED.start();

  const random = generator(lines.length);
  const samples = [];
  const users = lines.flatMap(({ id, sim }) =>
    sim.devices.flatMap((device) => {
      const kind = KINDS[device.model];
      const switching = kind.switches.map((_, n) =>
        keepSwitching(`${id}-${device.unit}-switch${n}`, () => kind.state(device, n), random),
      );
      return [keepReading(`${id}-${device.unit}-read`, kind, random), ...switching];
    }),
  );
  await Promise.all([keepUpsetting(lines, generator(lines.length + 1)), keepWeighing(samples)]);
  await until(() => open.size === 0).catch(() =>
    violate('never ended', { ids: [...open.values()].map(({ id }) => id) }),
  );
  if (open.size === 0) await Promise.all(users);

  await RED.stop();
  await Promise.all(lines.map(({ sim }) => sim.stop()));
  clearInterval(heart);
  fs.rmSync(userDir, { recursive: true });
  await sleep(100);
  const leftOver = process.getActiveResourcesInfo().filter((kind) => /TCP|UDP|Timeout/.test(kind));
  console.log(JSON.stringify({ seed, ...tally, samples, leftOver, violations }, null, 1));
  process.exitCode = violations.length + leftOver.length > 0 ? 1 : 0;
}

main();
