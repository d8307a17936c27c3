// The ways to reach devices, for suites that run on each.
const { Adapter } = require('./pty');
const { afterTest, simulate } = require('./rig');

function onSocket(protocol, transport) {
  return {
    name: `${protocol} over ${transport}`,
    protocol,
    transport,
    async open(models, options) {
      const sim = await simulate(models, { protocol, transport, ...options });
      return Object.assign(sim, { down: () => sim.stop(), up: () => sim.start() });
    },
  };
}

function onSerial(protocol) {
  return {
    name: `${protocol} on a serial port`,
    protocol,
    transport: 'serial',
    async open(models, options) {
      const sim = await simulate(models, { protocol, ...options });
      const adapter = await new Adapter(`tcp:127.0.0.1:${sim.ports[0]},nodelay`).plug();
      afterTest(() => adapter.remove());
      sim.connection = { transport: 'serial', protocol, path: adapter.path };
      return Object.assign(sim, { adapter, down: () => adapter.unplug(), up: () => adapter.plug() });
    },
  };
}

module.exports = { onSerial, onSocket };
