const assert = require('node:assert/strict');
const fc = require('fast-check');
const { EchoFilter } = require('../../dist/lib/framing/echo');
const { orException } = require('../../dist/lib/framing/framer');
const { PROTOCOLS } = require('../../dist/lib/framing/protocols');
const { READERS } = require('../../dist/simulator/wire');
const { bytes, cut, hexOf } = require('../support/frames');

const check = (...property) => fc.assert(fc.property(...property), { seed: 509, numRuns: 1500 });
const offsets = fc.array(fc.nat(600), { maxLength: 12 });
const buffers = (options) => fc.uint8Array(options).map((array) => Buffer.from(array));
/** Mostly the bytes that mean something to a framer. */
const telling = fc.oneof(fc.constantFrom(0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 13, 0x30, 0x3a, 0x83), fc.nat(255));
const noise = (maxLength) => fc.array(telling, { maxLength }).map((array) => Buffer.from(array));

const exchanges = fc
  .tuple(fc.integer({ min: 1, max: 3 }), fc.oneof(buffers({ maxLength: 250 }), noise(40)), fc.boolean())
  .map(([unit, data, refused]) => ({
    query: {
      unit,
      pdu: bytes('03 00 00 00 01'),
      replies: orException(3, { starts: [3, data.length], length: 2 + data.length }),
    },
    pdu: refused ? bytes('83 02') : Buffer.from([3, data.length, ...data]),
  }));

/** Begins an exchange, and has the simulator's own code frame the reply. */
function begin(protocol, { query, pdu }, framer = PROTOCOLS[protocol].framer(false)) {
  const sent = framer.begin(query);
  const [request] = READERS[protocol]()(sent);
  assert.deepEqual([request.unit, request.pdu], [query.unit, query.pdu]);
  return { framer, sent, frame: request.frame(pdu) };
}

function echoFilter(protocol, always) {
  const { framer, frameLength } = PROTOCOLS[protocol];
  return new EchoFilter(framer(false), { always, waitMs: 100, frameLength });
}

const feed = (framer, chunks, overdue = []) => chunks.flatMap((chunk) => framer.push(chunk, overdue));
const pdusOf = (heard) => heard.filter(({ kind }) => kind === 'reply').map(({ pdu }) => hexOf(pdu));
const finish = (framer, chunks) => pdusOf([...feed(framer, chunks), framer.giveUp()]);

describe('framers', () => {
  for (const protocol of ['modbus-rtu', 'modbus-ascii', 'modbus-tcp']) {
    describe(protocol, () => {
      it('gives the one reply, however it is split and whether or not it is doubled', () => {
        check(exchanges, offsets, fc.boolean(), (exchange, at, doubled) => {
          const { framer, frame } = begin(protocol, exchange);
          const stream = doubled ? Buffer.concat([frame, frame]) : frame;
          assert.deepEqual(pdusOf(feed(framer, cut(stream, at))), [hexOf(exchange.pdu)]);
        });
      });

      it('gives the reply or nothing amid noise, and is in step for the next exchange', () => {
        check(exchanges, noise(30), noise(30), offsets, (exchange, before, after, at) => {
          const { framer, frame } = begin(protocol, exchange);
          const found = finish(framer, cut(Buffer.concat([before, frame, after]), at));
          assert.deepEqual(found, [hexOf(exchange.pdu)].slice(0, found.length));
          assert.deepEqual(finish(framer, [begin(protocol, exchange, framer).frame]), [hexOf(exchange.pdu)]);
        });
      });

      it('gives nothing for a reply that is cut short', () => {
        check(exchanges, fc.integer({ min: 1, max: 300 }), (exchange, missing) => {
          const { framer, frame } = begin(protocol, exchange);
          assert.deepEqual(finish(framer, [frame.subarray(0, -missing)]), []);
        });
      });

      it("tells a late reply from the current one's", () => {
        check(exchanges, exchanges, offsets, (first, second, at) => {
          fc.pre(first.query.unit !== second.query.unit);
          const { framer, frame: late } = begin(protocol, first);
          framer.giveUp();
          const { frame } = begin(protocol, second, framer);
          const heard = feed(framer, cut(Buffer.concat([late, frame]), at), [first.query]);
          assert.deepEqual(pdusOf(heard), [hexOf(first.pdu), hexOf(second.pdu)]);
          assert.deepEqual(
            heard.map(({ query }) => query === second.query),
            [false, true],
          );
        });
      });

      if (protocol === 'modbus-tcp') return;

      it('never gives other data when a bit is flipped', () => {
        check(exchanges, fc.nat(), (exchange, bit) => {
          const { framer, frame } = begin(protocol, exchange);
          frame[(bit >> 3) % frame.length] ^= 1 << (bit % 8);
          const found = finish(framer, [frame]);
          assert.deepEqual(found, [hexOf(exchange.pdu)].slice(0, found.length));
        });
      });

      it('takes off an echo, however it is split', () => {
        check(exchanges, offsets, fc.boolean(), (exchange, at, always) => {
          const { framer, sent, frame } = begin(protocol, exchange, echoFilter(protocol, always));
          assert.deepEqual(finish(framer, cut(Buffer.concat([Buffer.of(0), sent, frame]), at)), [hexOf(exchange.pdu)]);
        });
      });
    });
  }

  it('w90-socket gives the same frames for any split of pushes around a reply', () => {
    const pushes = fc.array(
      telling.map((inputs) => Buffer.of(6, inputs, 7)),
      { maxLength: 5 },
    );
    check(pushes, fc.array(telling, { minLength: 5, maxLength: 5 }), pushes, offsets, (before, state, after, at) => {
      const framer = PROTOCOLS['w90-socket'].framer(false);
      const frames = [...before, Buffer.of(8, ...state, 0x0d), ...after];
      framer.begin({ unit: 1, pdu: Buffer.of(8), replies: [{ starts: [8], length: 7 }] });
      const heard = feed(framer, cut(Buffer.concat(frames), at));
      assert.deepEqual(
        heard.map(({ pdu }) => pdu),
        frames,
      );
      assert.equal(
        heard.findIndex(({ kind }) => kind === 'reply'),
        before.length,
      );
    });
  });

  it('w90-socket finds no push in the data of a reply that is damaged, or whose rest comes too late', () => {
    const read = { unit: 1, pdu: Buffer.of(8), replies: [{ starts: [8], length: 7 }] };
    const framer = PROTOCOLS['w90-socket'].framer(false);
    for (const parts of [['08 A4 02 00 03 00 1D'], ['08 06 02 07 03 00 1D'], ['08 A4', '02 00 03 00 0D']]) {
      framer.begin(read);
      for (const part of parts) {
        assert.deepEqual(framer.push(bytes(part), []), []);
        framer.giveUp();
      }
      assert.deepEqual(framer.push(bytes('02 11 03'), []), [{ kind: 'push', pdu: bytes('02 11 03') }]);
    }
  });

  for (const [protocol, { framer: make }] of Object.entries(PROTOCOLS)) {
    it(`${protocol} never throws or hoards bytes, whatever comes in whatever order`, () => {
      const steps = fc.array(fc.oneof(noise(400), buffers({ maxLength: 2000 }), exchanges, fc.constant('give up')), {
        maxLength: 12,
      });
      check(steps, fc.boolean(), (all, datagrams) => {
        const framer = make(datagrams);
        for (const step of all) {
          if (step === 'give up') framer.giveUp();
          else if (step.query) framer.begin(step.query);
          else framer.push(step, []);
          assert.ok(((framer.pending ?? framer.line)?.length ?? 0) <= 513);
        }
      });
    });
  }
});
