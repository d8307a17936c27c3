const assert = require('node:assert/strict');
const { isDeepStrictEqual } = require('node:util');
const { deploy, simulate, useRig } = require('../support/rig');
const { sleep, until } = require('../support/wait');

const poller = (unit, pollMs = 40) => ['modbus', { unit, address: 0, pollMs }];
const POLLERS = { a: poller(1), b: poller(2) };

describe('remote-io-gateway findings', function () {
  this.timeout(40_000);
  useRig();

  /** A healthy gateway with two polled units, unless the options say otherwise. */
  async function start({
    gateway,
    connection,
    nodes = POLLERS,
    node,
    models = { 1: 'modbus', 2: 'modbus' },
    ...rest
  } = {}) {
    const sim = await simulate(models, { gateway: { slaveTimeoutMs: 60, readCacheMs: 0, ...gateway }, ...rest });
    const settings = { ...sim.connection, timeoutMs: 500, ...connection };
    const all = { ...nodes, g: ['gateway', node] };
    const flow = await deploy(settings, all);
    const codesOf = (findings) => findings.map(({ code, unit }) => (unit === null ? code : `${code} ${unit}`));
    let last = [];
    /** Waits until there are these findings and no others. */
    const finds = async (...codes) => {
      const matches = async () => isDeepStrictEqual(codesOf((last = (await flow.payload('g')).findings)), codes);
      await until(async () => (await sleep(20), matches())).catch(() => assert.deepEqual(codesOf(last), codes));
      return last[0];
    };
    const change = (more, moreNodes) => flow.redeploy({ ...settings, ...more }, { ...all, ...moreNodes }, 'nodes');
    return { sim, flow, finds, change };
  }

  /** Causes a fault, sees its finding alone, cures it, and sees the finding go. */
  function story(name, { cause, cure = ({ sim }) => sim.lines[0].faults.clear(), ...options }, codes, remedy) {
    it(name, async () => {
      const bus = await start(options);
      if (cause) await until(() => bus.sim.seen.length >= 4);
      await cause?.(bus);
      assert.match((await bus.finds(...codes)).message, remedy);
      await cure(bus);
      await bus.finds();
    });
  }
  const fault =
    (faults, unit) =>
    ({ sim }) =>
      sim.fault(faults, unit);
  const setGateway =
    (settings) =>
    ({ sim }) =>
      Object.assign(sim.gateway, settings);

  it('has none on a healthy bus, with a single mishap and with idle sockets being closed', async () => {
    const { sim, flow } = await start();
    await until(() => sim.seen.length > 4);
    sim.next({ corrupt: true });
    while (sim.seen.length < 40) {
      assert.deepEqual((await flow.payload('g')).findings, []);
      await sleep(10);
    }
    sim.cut();
    await until(() => sim.connections === 2);
    assert.deepEqual((await flow.payload('g')).findings, []);
    assert.equal(flow.status('g').text, 'healthy');
  });

  story('a silent unit', { cause: fault({ silent: true }, 2) }, ['UNIT_SILENT 2'], /unit id.*A and B/);
  story('all units silent', { cause: fault({ silent: true }) }, ['ALL_SILENT'], /gateway itself answers.*baud rate/);
  story(
    'the wrong framing on the serial side',
    { cause: setGateway({ serialProtocol: 'modbus-ascii' }), cure: setGateway({ serialProtocol: 'modbus-rtu' }) },
    ['ALL_SILENT'],
    /RTU or ASCII/,
  );
  story(
    'the wrong framing on the network side',
    {
      connection: { protocol: 'modbus-rtu', timeoutMs: 80 },
      cure: ({ change }) => change({ protocol: 'modbus-tcp', timeoutMs: 500 }),
    },
    ['ALL_SILENT'],
    /uses Modbus RTU/,
  );
  story('CRC errors', { cause: fault({ corrupt: true }, 1) }, ['CRC_ERRORS 1'], /terminating resistor.*two devices/);
  story(
    'CRC errors passed on raw',
    { gateway: { crcException: 0 }, cause: fault({ corrupt: true }, 1) },
    ['CRC_ERRORS 1'],
    /noise/,
  );
  story(
    'CRC errors now and then',
    {
      cause: ({ sim }) => (sim.script = ({ unit }) => ({ corrupt: unit === 2 && sim.seen.length % 5 === 0 })),
      cure: ({ sim }) => sim.next(),
    },
    ['CRC_ERRORS 2'],
    /\d+ of unit 2's last \d+/,
  );
  story(
    'a Slave Timeout too short',
    { cause: fault({ split: true }, 2) },
    ['SLAVE_TIMEOUT_SHORT 2'],
    /longer Slave Timeout/,
  );
  story(
    "our timeout shorter than the gateway's, from the settings",
    { node: { slaveTimeoutMs: 600 }, cure: ({ change }) => change({ timeoutMs: 1000 }) },
    ['TIMEOUT_SHORT'],
    /500 ms.*600 ms/,
  );
  story(
    'our timeout shorter than the replies, from the traffic',
    {
      gateway: { slaveTimeoutMs: 900 },
      connection: { timeoutMs: 150 },
      nodes: { a: poller(1, 100), b: poller(2, 400) },
      cause: ({ sim }) =>
        (sim.script = ({ unit }) => ({ delayMs: unit === 2 && sim.seen.at(-2).unit === 1 ? 190 : 0 })),
      cure: ({ sim }) => sim.next(),
    },
    ['TIMEOUT_SHORT'],
    /came after the Timeout/,
  );
  story(
    "the gateway's queue full",
    { nodes: { a: poller(1) }, cause: setGateway({ queueLimit: 0 }), cure: setGateway({ queueLimit: 16 }) },
    ['GATEWAY_BUSY 1'],
    /fewer clients/,
  );
  story(
    'no path',
    { cause: setGateway({ highestUnit: 1 }), cure: setGateway({ highestUnit: 247 }) },
    ['NO_PATH 2'],
    /unit id range/,
  );
  story(
    'polls that ask more than the bus can carry',
    { cause: fault({ delayMs: 45 }) },
    ['BUS_OVERLOADED'],
    /Poll less often/,
  );
  story(
    'polling faster than the read cache',
    {
      gateway: { readCacheMs: 200 },
      node: { readCacheMs: 200 },
      nodes: { a: poller(1) },
      cure: ({ change }) => change({}, { a: poller(1, 400) }),
    },
    ['POLL_FASTER_THAN_CACHE 1'],
    /200 ms/,
  );
  story(
    'a refused connection',
    { cause: ({ sim }) => sim.stop(), cure: ({ sim }) => sim.start() },
    ['CONNECTION_REFUSED'],
    /502 to 504.*IP filter/,
  );
  story(
    'a refused port over UDP',
    { connection: { transport: 'udp' }, cause: ({ sim }) => sim.stop(), cure: ({ sim }) => sim.start() },
    ['CONNECTION_REFUSED'],
    /Check the port/,
  );
  story(
    'a dropped connection',
    { cause: ({ sim }) => ((sim.rules.clientLimit = 0), sim.cut()), cure: ({ sim }) => (sim.rules.clientLimit = 10) },
    ['CONNECTION_DROPPED'],
    /client limit/,
  );
  story(
    'unit 255',
    {
      node: { windowS: 1 },
      nodes: { a: poller(1), b: poller(255) },
      cure: ({ change }) => change({}, { b: poller(2) }),
    },
    ['UNIT_255 255'],
    /gateway's own/,
  );
  story(
    'an SI-W509 behind a gateway',
    {
      models: { 1: 'SI-W509' },
      nodes: { a: ['si-w509', { include: ['inputs'], pollMs: 100 }] },
      cure: (bus) => (
        setGateway({ protocolException: false })(bus),
        bus.change({}, { g: ['gateway', { readCacheMs: 0 }] })
      ),
    },
    ['W509_BEHIND_GATEWAY 1'],
    /Protocol Exception and Read Cache to 0/,
  );

  it('does not say that other units answer unless one has since', async () => {
    const { sim, flow, finds } = await start({ nodes: { a: poller(1, 0), b: poller(2) } });
    await flow.ask('a');
    sim.fault({ silent: true }, 2);
    assert.match((await finds('UNIT_SILENT 2')).message, /whole line may be dead/);
    await flow.ask('a');
    assert.match((await finds('UNIT_SILENT 2')).message, /Other units answer/);
  });

  it('a serial port that is not there', async () => {
    const { finds } = await start({ connection: { transport: 'serial', protocol: '', path: '/dev/no-such-port' } });
    assert.match((await finds('LINK_DOWN')).message, /Check the path/);
  });

  it('has none for a device on Ethernet that wants unit 255', async () => {
    const sim = await simulate({ 255: 'modbus' });
    const flow = await deploy(sim.connection, { a: poller(255, 100), g: ['gateway', {}] });
    await until(() => sim.seen.length > 3);
    assert.deepEqual((await flow.payload('g')).findings, []);
  });
});
