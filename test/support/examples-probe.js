// Preloaded into Node-RED, so that a test can watch an example without adding a node to it.
const net = require('node:net');
const readline = require('node:readline');

const ofNodeRed = (name) => require(require.resolve(name, { paths: [process.argv[1]] }));
const { events, hooks } = ofNodeRed('@node-red/util');

const socket = net.connect(Number(process.env.PROBE_PORT), '127.0.0.1').setNoDelay().unref();
const tell = (event) => void socket.write(`${JSON.stringify(event)}\n`);
socket.on('error', () => socket.destroy());

hooks.add('onReceive.probe', ({ destination, msg }) => tell({ kind: 'received', id: destination.id, value: msg }));
events.on('node-status', ({ id, status }) => tell({ kind: 'status', id, value: status }));
events.on('flows:started', () => tell({ kind: 'started' }));

readline.createInterface(socket).on('line', (line) => {
  const { method, id, message } = JSON.parse(line);
  ofNodeRed('@node-red/runtime')._.nodes.getNode(id)[method](message);
});
