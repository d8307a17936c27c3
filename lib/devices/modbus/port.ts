// All that this package assumes of modbus-serial's insides. Its version is pinned, and a test holds it to this:
// - a write*() call files its transaction under `_transactions[port._transactionIdWrite]`, then calls `port.write`
//   at once with a whole RTU frame;
// - a `data` event with a whole RTU frame completes `_transactions[port._transactionIdRead]` at once;
// - with no timeout set, it starts no timer.
import ModbusRTU from 'modbus-serial';
import { EventEmitter } from 'node:events';
import { NO_BYTES } from '../../framing/framer';
import { rtuFrame } from '../../framing/rtu';

export interface Decoded {
  data?: number[] | boolean[];
  buffer?: Buffer;
}

export type Next = (error: Error | null, decoded: Decoded) => void;

export interface Library {
  writeFC1(unit: number, address: number, quantity: number, next: Next): void;
  writeFC2(unit: number, address: number, quantity: number, next: Next): void;
  writeFC3(unit: number, address: number, quantity: number, next: Next): void;
  writeFC4(unit: number, address: number, quantity: number, next: Next): void;
  writeFC5(unit: number, address: number, state: boolean, next: Next): void;
  writeFC6(unit: number, address: number, value: number, next: Next): void;
  writeFC15(unit: number, address: number, states: readonly boolean[], next: Next): void;
  writeFC16(unit: number, address: number, values: readonly number[], next: Next): void;
}

/** Queues the request's PDU on a bus, and resolves with the reply's, which is empty after a broadcast. */
export type Carry = (pdu: Buffer) => Promise<Buffer>;

const SLOT = 1;

class Port extends EventEmitter {
  readonly isOpen = true;
  _transactionIdRead = SLOT;
  _transactionIdWrite = SLOT;
  /** Not a callback: V8 keeps a function that is assigned to a property, and so each result, until a full collection. */
  written = NO_BYTES;

  open(done: () => void): void {
    done();
  }

  write(frame: Buffer): void {
    this.written = frame;
  }
}

const port = new Port();
const library = new ModbusRTU(port) as unknown as Library & { _transactions: unknown[]; open(): void };
library.open();

/**
 * One request, encoded and decoded by modbus-serial. Its transaction is lifted out of the library's one slot while
 * it waits and put back with its reply, so any number can wait at once and none is left behind.
 */
export function transact(carry: Carry, ask: (library: Library, next: Next) => void): Promise<Decoded> {
  return new Promise((resolve, reject) => {
    port.written = NO_BYTES;
    ask(library, (error, decoded) => (error ? reject(error) : resolve(decoded)));
    const frame = port.written;
    const unit = frame.readUInt8(0);
    const transaction = library._transactions[SLOT];
    carry(frame.subarray(1, -2)).then((reply) => {
      if (reply.length === 0) return resolve({});
      library._transactions[SLOT] = transaction;
      port.emit('data', rtuFrame(unit, reply));
    }, reject);
  });
}
