// A Modbus RTU device with holes in its address space, on a line that takes the time of a real one.
const { Plan } = require('../../dist/lib/registers/plan');
const { parseMap } = require('../../dist/lib/registers/map');
const { MappedDevice } = require('../../dist/lib/devices/modbus/mapped-device');
const { benchTop } = require('./bench-top');
const { rtu } = require('./frames');

/**
 * `refuses(address, quantity, unit)` gives an exception code, 'silence' or nothing. `registers` holds what differs
 * from the default content, which is the address itself. `requests` lists what the device was asked.
 */
async function sparseDevice(map, { refuses, settings, byteMs = 0, latencyMs = 1, registerBytes = 2 } = {}) {
  const device = { refuses, registers: new Map(), requests: [] };
  const read = (address) => device.registers.get(address) ?? address;

  function replyTo(unit, pdu) {
    const [code, address] = [pdu[0], pdu.readUInt16BE(1)];
    const quantity = code === 6 ? 1 : pdu.readUInt16BE(3);
    device.requests.push({ unit, code, address, quantity, at: top.clock.now() });
    const refusal = device.refuses?.(address, quantity, unit);
    if (refusal) return refusal === 'silence' ? undefined : Buffer.of(code | 0x80, refusal);
    if (code === 6 || code === 16) {
      for (let i = 0; i < quantity; i++) {
        device.registers.set(address + i, pdu.readUIntBE((code === 6 ? 3 : 6) + i * registerBytes, registerBytes));
      }
      return pdu.subarray(0, 5);
    }
    const data = Buffer.alloc(code <= 2 ? Math.ceil(quantity / 8) : quantity * registerBytes);
    for (let i = 0; i < quantity; i++) {
      if (code <= 2) data[i >> 3] |= (read(address + i) & 1) << (i % 8);
      else data.writeUIntBE(read(address + i), i * registerBytes, registerBytes);
    }
    return Buffer.concat([Buffer.of(code, data.length), data]);
  }

  const top = await benchTop({ protocol: 'modbus-rtu', timeoutMs: 500, ...settings }, (frame) => {
    const pdu = replyTo(frame[0], frame.subarray(1, -2));
    const reply = pdu && rtu(Buffer.concat([frame.subarray(0, 1), pdu]));
    top.replyMs = latencyMs + byteMs * (frame.length + 3.5 + (reply?.length ?? 0));
    return reply;
  });
  const plan = new Plan(parseMap(map), 'ABCD');
  const units = new Map();
  const mapped = (unit) => units.get(unit) ?? units.set(unit, new MappedDevice(top.client, unit, plan)).get(unit);

  /** Runs one piece of work. Afterwards `requests` holds only what that work sent. */
  async function run(work) {
    device.requests = [];
    const startedAt = top.clock.now();
    let over = false;
    const watched = work().finally(() => ((over = true), (device.tookMs = top.clock.now() - startedAt)));
    watched.catch(() => {});
    while (!over) await top.clock.timers.nextAsync();
    return watched;
  }

  return Object.assign(device, {
    top,
    read: (names, unit = 1) => run(async () => mapped(unit).reader(names).read()),
    write: (payload) => run(async () => mapped(1).write(payload, false)),
    /** Such as "0+2 10+1". */
    asked: () => device.requests.map(({ address, quantity }) => `${address}+${quantity}`).join(' '),
  });
}

/** Exception 02, or another answer, for any request that touches one of the addresses. */
const holesAt =
  (holes, answer = 2) =>
  (address, quantity) =>
    holes.some((hole) => hole >= address && hole < address + quantity) && answer;

module.exports = { holesAt, sparseDevice };
