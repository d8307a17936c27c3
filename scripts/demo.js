// What `npm start` runs: Node-RED on loopback, with the demo flow and the dashboard. Usage: demo.js [user folder]
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { root, startNodeRed } = require('./node-red');

const EXAMPLES = ['demo', 'Dashboard with charts and switches'];
const PACKAGES = [root, path.dirname(require.resolve('@flowfuse/node-red-dashboard/package.json'))];
const DEFAULT_PORT = 1880;
const LAST_PORT = 65535;

const demoFlows = () => EXAMPLES.flatMap((name) => require(path.join(root, 'examples', `${name}.json`)));

/** Only a new folder gets the examples, so that the user's edits last. */
function seed(userDir) {
  const file = path.join(userDir, 'flows.json');
  fs.mkdirSync(userDir, { recursive: true });
  if (!fs.existsSync(file)) fs.writeFileSync(file, JSON.stringify(demoFlows(), null, 4));
}

function wantedPort(text) {
  if (!text) return DEFAULT_PORT;
  const port = Number(text);
  if (Number.isInteger(port) && port >= 1 && port <= LAST_PORT) return port;
  throw new Error(`PORT must be a number from 1 to ${LAST_PORT}, not "${text}".`);
}

async function firstFreePort(from) {
  for (let port = from; port <= LAST_PORT; port++) {
    const server = net.createServer();
    try {
      await once(server.listen(port, '127.0.0.1'), 'listening');
      await new Promise((resolve) => server.close(resolve));
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
  throw new Error(`No port from ${from} up is free. Set PORT to a lower one.`);
}

function banner({ url, userDir }) {
  return `
  Editor:     ${url}/
  Dashboard:  ${url}/dashboard/plant

  Your edits are kept in ${userDir}
  Delete that folder to get the demo back. Ctrl-C stops Node-RED.
`;
}

async function main(userDir) {
  // Listening from the first moment, so that a signal during the start cannot leave Node-RED behind.
  const signalled = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve(true));
  });
  const port = await firstFreePort(wantedPort(process.env.PORT));
  seed(userDir);
  const nodeRed = await startNodeRed({
    userDir,
    port,
    packages: PACKAGES,
    settings: { flowFilePretty: true },
    onOutput: (text) => process.stdout.write(text),
  });
  console.log(banner(nodeRed));
  const wasAsked = await Promise.race([signalled, nodeRed.exited.then(([code]) => code === 0)]);
  await nodeRed.stop();
  if (!wasAsked) throw new Error('Node-RED ended unexpectedly; its log is above.');
}

if (require.main === module) {
  main(path.resolve(process.argv[2] ?? path.join(root, '.scratch', 'demo'))).catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}

module.exports = { PACKAGES, demoFlows, seed };
