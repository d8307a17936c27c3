// The devices on TCP, in a process of their own. They do as little as they can, so that they flatter no ratio.
const net = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');

const reply = Buffer.concat([Buffer.from('00000000005b010458', 'hex'), Buffer.alloc(88, 1)]);
let w90;

const listen = (onSocket) =>
  new Promise((resolve) => {
    const server = net.createServer({ noDelay: true }, (socket) => onSocket(socket.on('error', () => {})));
    server.listen(0, '127.0.0.1', () => resolve(server.address().port));
  });

function concentrator(socket) {
  socket.on('data', (request) => {
    request.copy(reply, 0, 0, 2);
    reply[6] = request[6];
    socket.write(reply);
  });
}

/** Answers a read of any number of registers. */
function meter(socket) {
  socket.on('data', (request) => {
    const bytes = 2 * request[11];
    socket.write(
      Buffer.concat([
        request.subarray(0, 5),
        Buffer.of(bytes + 3, request[6], request[7], bytes),
        Buffer.alloc(bytes, 1),
      ]),
    );
  });
}

function pusher(socket) {
  w90 = socket.on('data', () => socket.write(Buffer.from('0800000003000d', 'hex')));
}

process.on('disconnect', () => process.exit());
process.on('message', async ({ pushes }) => {
  const sentAt = [];
  for (let i = 1; i <= pushes; i++) {
    await sleep(5);
    sentAt.push(Number(process.hrtime.bigint()) / 1e6);
    w90.write(Buffer.of(6, i % 2, 7));
  }
  process.send({ sentAt });
});
Promise.all([listen(concentrator), listen(meter), listen(pusher)]).then(([blockPort, meterPort, pushPort]) =>
  process.send({ blockPort, meterPort, pushPort }),
);
