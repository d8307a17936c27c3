// A real Mosquitto on loopback, and a client of it.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { eventually, freeBlock } = require('./examples');

// The client that Node-RED's own MQTT nodes use.
const mqtt = require(require.resolve('mqtt', { paths: [require.resolve('@node-red/nodes')] }));

function accepts(port) {
  const socket = net.connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** It keeps retained messages and sessions from `stop` to the next `start`. */
class Broker {
  #folder = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-broker-'));
  #child;
  #clients = [];

  async start() {
    this.port ??= await freeBlock();
    const file = path.join(this.#folder, 'mosquitto.conf');
    const lines = [
      `listener ${this.port} 127.0.0.1`,
      'allow_anonymous true',
      'persistence true',
      `persistence_location ${this.#folder}/`,
      // Started by root, it would change to a user who cannot write to the folder.
      `user ${os.userInfo().username}`,
    ];
    fs.writeFileSync(file, `${lines.join('\n')}\n`);
    // Debian puts it in /usr/sbin, which is not on every user's path.
    const env = { ...process.env, PATH: `${process.env.PATH}${path.delimiter}/usr/sbin` };
    const child = spawn('mosquitto', ['-c', file], { env, stdio: 'ignore' });
    await once(child, 'spawn').catch((cause) => {
      throw new Error("These tests need Mosquitto: install Debian's package mosquitto.", { cause });
    });
    this.#child = child;
    await eventually(() => accepts(this.port), 'Mosquitto to listen');
  }

  /** A client with `heard`: every message on the broker, in order. With a name, its session outlasts a restart. */
  async listen(clientId) {
    const session = clientId ? { clientId, clean: false } : {};
    const client = mqtt.connect(`mqtt://127.0.0.1:${this.port}`, { reconnectPeriod: 0, ...session });
    this.#clients.push(client);
    client.heard = [];
    client.on('message', (topic, payload, { retain }) => client.heard.push({ topic, text: String(payload), retain }));
    await once(client, 'connect');
    await client.subscribeAsync('#', { qos: 1 });
    return client;
  }

  async stop() {
    await Promise.all(this.#clients.splice(0).map((client) => client.endAsync(true)));
    if (this.#child?.kill()) await once(this.#child, 'exit');
  }

  async remove() {
    await this.stop();
    fs.rmSync(this.#folder, { recursive: true, force: true });
  }
}

/** A way to the broker. While `isCut`, nothing passes and no socket closes, as with a cut network cable. */
async function cableTo(broker) {
  const sockets = new Set();
  const server = net.createServer((near) => {
    const far = net.connect(broker.port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => cable.isCut || to.write(bytes));
      from.on('error', () => undefined).on('close', () => to.destroy());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const remove = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  const cable = { port: server.address().port, isCut: false, remove };
  return cable;
}

module.exports = { Broker, cableTo };
