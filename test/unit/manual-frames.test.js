// Every frame that the manuals print, byte for byte: as the drivers send and read it, and as the simulator answers it.
const assert = require('node:assert/strict');
const { Iwsn } = require('../../dist/lib/devices/iwsn/driver');
const { ModbusDevice } = require('../../dist/lib/devices/modbus/driver');
const { SiW509 } = require('../../dist/lib/devices/si-w509/driver');
const { W90 } = require('../../dist/lib/devices/w90/driver');
const { inputTrackerOf } = require('../../dist/lib/devices/w90/socket');
const { Simulation } = require('../../dist/simulator/simulation');
const { benchTop } = require('../support/bench-top');
const { bytes, hexOf, rtu } = require('../support/frames');

/** Runs a driver call against a script of [request, reply], and checks that exactly those requests were sent. */
async function play(protocol, script, call) {
  const top = await benchTop({ protocol, retries: 0 });
  // The transaction id is ours to choose; the manuals' examples use 01 00 and 01 02.
  const from = protocol === 'modbus-tcp' ? 2 : 0;
  top.answer = (frame) => {
    const reply = script[top.sent.length - 1]?.[1];
    return reply && Buffer.concat([frame.subarray(0, from), bytes(reply).subarray(from)]);
  };
  const result = await top.run(call(top.client));
  assert.deepEqual(
    top.sent.map(({ hex }) => hex.slice(3 * from)),
    script.map(([request]) => request.slice(3 * from)),
  );
  return result;
}

function simulated(model, protocol) {
  const sim = new Simulation({ devices: [{ model, unit: 1 }], protocol, transport: 'tcp', port: 0 });
  let heard = [];
  const feed = sim.direct(sim.lines[0])((frame) => heard.push(hexOf(frame)));
  const answers = (request, reply) => {
    heard = [];
    feed(bytes(request));
    assert.deepEqual(heard, reply ? [reply] : []);
  };
  return { device: sim.devices[0], answers };
}

describe("the manuals' frames", () => {
  describe('iWSN-200', () => {
    const SELF_TEST = ['01 04 00 01 00 01 60 0A', '01 04 02 08 98 BF 5A'];
    const SELF_TEST_200E = ['01 02 00 00 00 06 01 04 00 01 00 01', '01 02 00 00 00 05 01 04 02 00 03'];
    const identify = (client) => new Iwsn(client, 1).identify();

    it('self-test of a 200U', async () => {
      assert.deepEqual(await play('modbus-rtu', [SELF_TEST], identify), { model: 'iWSN-200U', code: 0x0898 });
      simulated('iWSN-200U', 'modbus-rtu').answers(...SELF_TEST);
    });

    it('self-test of a 200E', async () => {
      assert.equal((await play('modbus-tcp', [SELF_TEST_200E], identify)).model, 'iWSN-200E');
      simulated('iWSN-200E', 'modbus-tcp').answers(...SELF_TEST_200E);
    });

    it('the simulator has nothing between the blocks, and no relay on a 200U', () => {
      const { answers } = simulated('iWSN-200U', 'modbus-rtu');
      answers(hexOf(rtu('01 04 01 41 00 2D')), hexOf(rtu('01 84 02')));
      answers(hexOf(rtu('01 05 00 00 FF 00')), hexOf(rtu('01 85 01')));
    });
  });

  describe('SI-W509', () => {
    const RELAY_HIGH = ['01 05 10 00 00 01 08 CA', '01 05 01 01 D1 89'];
    const UNIT_ID = ['01 11 C0 2C', '01 11 01 01 91 8D'];
    const FIRMWARE = `01 41 0D ${hexOf(Buffer.from('000-01-190425'))}`;
    const firmware = (client) => new SiW509(client, 1).wire.text('firmware');

    it('switches relay 0 high', async () => {
      assert.equal(await play('modbus-rtu', [RELAY_HIGH], (client) => new SiW509(client, 1).setRelay(0, true)), true);
      simulated('SI-W509', 'modbus-rtu').answers(...RELAY_HIGH);
    });

    it('reports its unit id', async () => {
      assert.equal(await play('modbus-rtu', [UNIT_ID], (client) => new SiW509(client, 1).wire.reportUnit()), 1);
      simulated('SI-W509', 'modbus-rtu').answers(...UNIT_ID);
    });

    it('reads the firmware by its count byte, and not with the misprinted CRC', async () => {
      assert.equal(await play('modbus-rtu', [['01 41 00 00 51 CC', `${FIRMWARE} F4 FB`]], firmware), '000-01-190425');
      await assert.rejects(play('modbus-rtu', [['', `${FIRMWARE} FD F2`]], firmware), { code: 'BAD_REPLY' });
      const eleven = hexOf(rtu(`01 41 0B ${hexOf(Buffer.from('00-20191126'))}`));
      simulated('SI-W509', 'modbus-rtu').answers('01 41 00 00 51 CC', eleven);
    });

    it('reads the ends of the temperature range', async () => {
      for (const [raw, temperature] of [
        ['F0 60', -40],
        ['30 D4', 125],
      ]) {
        const script = [
          ['01 04 46 40', `01 04 02 ${raw}`],
          ['01 04 46 50', '01 04 01 64'],
        ].map((pair) => pair.map((hex) => hexOf(rtu(hex))));
        const reading = await play('modbus-rtu', script, (client) =>
          new SiW509(client, 1).read({ groups: ['climate'] }),
        );
        assert.deepEqual(reading, { temperature, humidity: 100 });
      }
    });

    it('understands both error frames', async () => {
      for (const reply of ['01 82 CD', '01 02 20 50 00 CD']) {
        const work = play('modbus-rtu', [['', hexOf(rtu(reply))]], (client) => new SiW509(client, 1).counter(4));
        await assert.rejects(work, { code: 'EXCEPTION', cause: { unit: 1, sent: true, exception: 0xcd } });
      }
    });

    it('the simulator is silent on a bad CRC, and refuses a standard read', () => {
      simulated('SI-W509', 'modbus-rtu').answers('01 11 C0 2D');
      simulated('SI-W509', 'modbus-rtu').answers(hexOf(rtu('01 02 20 00 00 01')), hexOf(rtu('01 82 CD')));
    });
  });

  describe('W90 on Modbus TCP', () => {
    const HOLDING = ['01 00 00 00 00 06 01 03 00 20 00 01', '01 00 00 00 00 05 01 03 02 00 00'];
    const INPUTS = ['01 00 00 00 00 06 01 01 00 20 00 08', '01 00 00 00 00 04 01 01 01 00'];
    const OUTPUT_ON = ['01 00 00 00 00 06 01 05 00 00 FF 00', '01 00 00 00 00 06 01 05 00 00 FF 00'];
    const OUTPUTS = ['01 00 00 00 00 06 01 01 00 00 00 08', '01 00 00 00 00 04 01 01 01 01'];

    it('reads the inputs as a register and as coils, and sets output 0', async () => {
      assert.equal(await play('modbus-tcp', [HOLDING], (client) => new ModbusDevice(client, 1).one('holding', 32)), 0);
      assert.equal(
        await play('modbus-tcp', [OUTPUT_ON, OUTPUTS], (client) => new W90(client, 1).setOutput(0, true)),
        true,
      );
      const state = await play('modbus-tcp', [INPUTS, OUTPUTS], (client) => new W90(client, 1).protocol.read(client));
      assert.deepEqual(state, { inputs: 0, outputs: 1 });
    });

    it('the simulator answers them, and has no function 02 or 04', () => {
      const { answers } = simulated('W90', 'modbus-tcp');
      for (const pair of [HOLDING, INPUTS, OUTPUT_ON, OUTPUTS]) answers(...pair);
      answers('01 00 00 00 00 06 01 02 00 20 00 08', '01 00 00 00 00 03 01 82 01');
      answers('01 00 00 00 00 06 01 05 00 20 FF 00', '01 00 00 00 00 03 01 85 02');
    });
  });

  describe('W90 on its socket protocol', () => {
    const EVERYTHING = ['08', '08 11 FF 03 03 00 0D'];
    const w90 = (script, call) => play('w90-socket', script, (client) => call(new W90(client, 1), client));

    it('reads everything', async () => {
      assert.deepEqual(await w90([EVERYTHING], (driver, client) => driver.protocol.read(client)), {
        inputs: 0x11,
        outputs: 0xff,
      });
      const { powerOn, push, paired } = await w90([EVERYTHING], (driver) => driver.readSettings());
      assert.deepEqual([powerOn.slice(0, 3), push, paired], [[true, true, false], 'any', false]);
    });

    it('sets outputs 0 and 1, and single outputs', async () => {
      const two = [true, true, false, false, false, false, false, false];
      assert.deepEqual(
        await w90([['02 03 03'], ['08', '08 00 03 00 03 00 0D']], (driver) => driver.setOutputs(two)),
        two,
      );
      assert.equal(await w90([['02 07 FF 03'], EVERYTHING], (driver) => driver.setOutput(7, true)), true);
      assert.equal(
        await w90([['02 00 00 03'], ['08', '08 00 00 00 03 00 0D']], (driver) => driver.setOutput(0, false)),
        false,
      );
    });

    it('writes the settings', async () => {
      const script = [EVERYTHING, ['09 FF 03 01 0A', '09 0A'], ['08', '08 11 FF FF 03 01 0D']];
      assert.equal((await w90(script, (driver) => driver.writeSettings({ powerOn: 255, paired: true }))).paired, true);
    });

    it('takes 06 07 07 for inputs 0 to 2', async () => {
      const { bus, events } = await benchTop({ protocol: 'w90-socket' });
      const feed = inputTrackerOf(bus);
      events.data(bytes('06 07 07'));
      assert.equal(feed.inputs, 0b111);
    });

    it('the simulator answers them, and ignores two commands in one packet', () => {
      const { device, answers } = simulated('W90', 'w90-socket');
      device.set({ inputs: 0x11 });
      answers('05', '06 11 07');
      answers('02 FF 03');
      answers('09 03 03 00 0A', '09 0A');
      answers('02 00 03 08');
      answers(...EVERYTHING);
    });
  });
});
