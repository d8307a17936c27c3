// node --expose-gc test/chaos/run.js [exchanges] [seed] [--no-serial]
// Runs Node-RED in this process against a plant under random faults, and checks it against the devices' own record.
// The seed fixes each line's sequence of faults; how they fall among the requests is up to the scheduler.
const fs = require('node:fs');
const http = require('node:http');
const os = require('node:os');
const path = require('node:path');
const { isDeepStrictEqual } = require('node:util');
const RED = require('node-red');
const { link, root } = require('../../scripts/node-red');
const { fillThreadPool, stall, stepClock } = require('../support/host');
const { sleep, until } = require('../support/wait');
const { EXPIRE_MS, KINDS, flowOf, pickFrom, randomFault, startLines, switchOf } = require('./plant');

const [target = 1_000_000, seed = 1] = process.argv.slice(2).map(Number).filter(Number.isFinite);
/** Serial lines need socat. */
const withSerial = !process.argv.includes('--no-serial');
/**
 * Each file named *.part.js adds work and checks of its own, through any of:
 * - `addNodes(model, add)`, for each device; `add(role, settings)` makes the node `<line>-<unit>-<role>`;
 * - `request(line, { unit, pdu })`, for each request that reaches a line;
 * - `run(chaos)`, which is awaited while Node-RED still runs, and should end soon after `chaos.running()` is false.
 */
const parts = fs
  .readdirSync(__dirname)
  .filter((file) => file.endsWith('.part.js'))
  .map((file) => require(`./${file}`));
const OUTAGE_MS = 3 * EXPIRE_MS;
const TRANSIT_MS = 50;
const SERIAL_TRANSIT_MS = 150;
const YEAR_MS = 365 * 86_400_000;

const tally = {
  exchanges: 0,
  faults: 0,
  inputs: 0,
  readings: 0,
  writes: 0,
  cuts: 0,
  outages: 0,
  redeploys: 0,
  stalls: 0,
  fullPools: 0,
  clockSteps: 0,
  serialExchanges: 0,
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
const isSteady = () => !pulse.willStall && performance.now() - pulse.at < 20 && pulse.at - pulse.stalledAt > 20;

const open = new Map();
const commands = new Map();

async function input(id, msg) {
  // A deploy may be replacing it.
  while (!RED.nodes.getNode(id)) await sleep(3);
  const node = RED.nodes.getNode(id);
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
      if (!/-(read|poll)$/.test(source.id)) continue;
      const { expected, actual } = KINDS[models.get(source.id)];
      tally.readings++;
      if (!isDeepStrictEqual(actual(msg), expected(msg)))
        violate('wrong value', { id: source.id, got: actual(msg), expected: expected(msg) });
    }
  });
}

function watchWire(line, random) {
  const { id, spec, sim } = line;
  let readOnConnection = 0;
  sim.lines[0].script = ({ unit, pdu }) => {
    tally.exchanges++;
    const n = switchOf(spec.protocol, pdu);
    if (n !== undefined) commands.get(`${id}-${unit}-switch${n}`)?.arrived();
    if (spec.serial) tally.serialExchanges++;
    for (const part of parts) part.request?.(line, { unit, pdu });
    // An echo that the connection was not told of is only sure to be known after the first read.
    const { connections } = sim.endpoints[0].endpoint;
    if (n === undefined) readOnConnection = connections;
    if (spec.echo && !spec.serial && readOnConnection !== connections) return undefined;
    const fault = randomFault(random, spec, isSteady());
    if (fault) tally.faults++;
    return fault;
  };
}

async function keepSwitching(id, isOn, transitMs, random) {
  let [arrivals, since, over] = [0, 0, { error: { cause: { sent: false } } }];
  commands.set(id, {
    begin: () => ([arrivals, since, over] = [0, runningTime(), undefined]),
    arrived() {
      tally.writes++;
      if (++arrivals > 1) violate('write arrived twice', { id });
      if (runningTime() - since > EXPIRE_MS + transitMs) violate('write arrived after its expiry', { id });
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
  const outages = new Map();
  const upset = (line, work) =>
    outages.has(line) ||
    outages.set(
      line,
      work().then(() => outages.delete(line)),
    );
  for (let round = 0; running(); round++) {
    await sleep(100 + random() * 400);
    const line = lines[pickFrom(random, lines.length)];
    if (round % 4 === 0) {
      tally.cuts++;
      upset(line, () => line.cut(random() < 0.5));
    } else if (round % 4 === 1) {
      tally.outages++;
      upset(line, () =>
        line
          .down()
          .then(() => sleep(OUTAGE_MS))
          .then(line.up),
      );
    } else {
      tally.redeploys++;
      const ids = flowOf(lines, revisions, parts).map(({ id }) => id);
      for (let i = 0; i < 4; i++) revisions[ids[2 + pickFrom(random, ids.length - 2)]] = round;
      const deploymentType = round % 16 === 2 ? 'full' : 'nodes';
      const started = new Promise((resolve) => RED.events.once('flows:started', resolve));
      await RED.runtime.flows.setFlows({ flows: { flows: flowOf(lines, revisions, parts) }, deploymentType });
      await started;
    }
  }
  await Promise.all(outages.values());
}

async function keepUpsettingHost(random) {
  for (let round = 0; running(); round++) {
    await sleep(200 + random() * 600);
    if (round % 3 === 0) {
      tally.stalls++;
      // Replies that are being delayed go out first.
      pulse.willStall = true;
      await sleep(100);
      stall(50 + random() * 2 * EXPIRE_MS);
      pulse.willStall = false;
    } else {
      const isStep = round % 3 === 1;
      tally[isStep ? 'clockSteps' : 'fullPools']++;
      const end = isStep ? stepClock((random() - 0.5) * (round % 2 ? 2000 : 100 * YEAR_MS)) : fillThreadPool();
      await sleep(random() * OUTAGE_MS);
      await end();
    }
  }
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
  const lines = await startLines(withSerial);
  const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-chaos-'));
  const flows = flowOf(lines, {}, parts);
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
  const users = lines.flatMap(({ id, spec, sim }) =>
    sim.devices.flatMap((device) => {
      const kind = KINDS[device.model];
      const switching = kind.switches.map((_, n) =>
        keepSwitching(
          `${id}-${device.unit}-switch${n}`,
          () => kind.state(device, n),
          spec.serial ? SERIAL_TRANSIT_MS : TRANSIT_MS,
          random,
        ),
      );
      return [keepReading(`${id}-${device.unit}-read`, kind, random), ...switching];
    }),
  );
  const chaos = { lines, input, running, runningTime, violate, tally, random };
  await Promise.all([
    keepUpsetting(lines, generator(lines.length + 1)),
    keepUpsettingHost(generator(lines.length + 2)),
    keepWeighing(samples),
    ...parts.map((part) => part.run?.(chaos)),
  ]);
  await until(() => open.size === 0).catch(() =>
    violate('never ended', { ids: [...open.values()].map(({ id }) => id) }),
  );
  if (open.size === 0) await Promise.all(users);

  await RED.stop();
  await Promise.all(lines.map((line) => line.remove()));
  clearInterval(heart);
  fs.rmSync(userDir, { recursive: true });
  await sleep(100);
  const leftOver = process.getActiveResourcesInfo().filter((kind) => /TCP|UDP|Timeout/.test(kind));
  console.log(JSON.stringify({ seed, ...tally, samples, leftOver, violations }, null, 1));
  process.exitCode = violations.length + leftOver.length > 0 ? 1 : 0;
}

main();
