import { Device } from './device';

export type Space = 'coil' | 'discrete' | 'holding' | 'input';

const READS = new Map<number, Space>([
  [1, 'coil'],
  [2, 'discrete'],
  [3, 'holding'],
  [4, 'input'],
]);

const NO_FUNCTION = 1;
const NO_ADDRESS = 2;
const BAD_VALUE = 3;

export function refusal(pdu: Buffer, code: number): Buffer {
  return Buffer.from([(pdu[0] ?? 0) | 0x80, code]);
}

/** A device that speaks standard Modbus. */
export abstract class ModbusServer extends Device {
  protected abstract readonly functions: readonly number[];

  /** Undefined for an address that the device does not have. */
  protected abstract get(space: Space, address: number): number | undefined;

  /** The highest value that can be written to an address; undefined where nothing can. */
  protected abstract writeLimit(space: Space, address: number): number | undefined;

  protected abstract put(space: Space, address: number, values: readonly number[]): void;

  answer(pdu: Buffer): Buffer {
    const code = pdu[0] ?? 0;
    if (!this.functions.includes(code)) return refusal(pdu, NO_FUNCTION);
    if (pdu.length < 5) return refusal(pdu, BAD_VALUE);
    const space = READS.get(code);
    return space ? this.read(pdu, space) : this.write(pdu, code === 5 || code === 15 ? 'coil' : 'holding');
  }

  private read(pdu: Buffer, space: Space): Buffer {
    const isBits = space === 'coil' || space === 'discrete';
    const [address, quantity] = [pdu.readUInt16BE(1), pdu.readUInt16BE(3)];
    if (pdu.length !== 5 || quantity < 1 || quantity > (isBits ? 2000 : 125)) return refusal(pdu, BAD_VALUE);
    const count = isBits ? Math.ceil(quantity / 8) : 2 * quantity;
    const reply = Buffer.alloc(2 + count);
    reply.set([pdu.readUInt8(0), count]);
    for (let i = 0; i < quantity; i++) {
      const value = address + i > 0xffff ? undefined : this.get(space, address + i);
      if (value === undefined) return refusal(pdu, NO_ADDRESS);
      if (isBits) reply.writeUInt8(reply.readUInt8(2 + (i >> 3)) | (value << (i % 8)), 2 + (i >> 3));
      else reply.writeUInt16BE(value, 2 + 2 * i);
    }
    return reply;
  }

  private write(pdu: Buffer, space: Space): Buffer {
    const address = pdu.readUInt16BE(1);
    const values = valuesIn(pdu);
    if (!values) return refusal(pdu, BAD_VALUE);
    const limits = values.map((_, i) => (address + i > 0xffff ? undefined : this.writeLimit(space, address + i)));
    if (limits.includes(undefined)) return refusal(pdu, NO_ADDRESS);
    if (values.some((value, i) => value > (limits[i] ?? 0))) return refusal(pdu, BAD_VALUE);
    this.put(space, address, values);
    return pdu.subarray(0, 5);
  }
}

function valuesIn(pdu: Buffer): number[] | undefined {
  const word = pdu.readUInt16BE(3);
  if (pdu[0] === 5) return word === 0 || word === 0xff00 ? [word ? 1 : 0] : undefined;
  if (pdu[0] === 6) return [word];
  const isBits = pdu[0] === 15;
  const count = isBits ? Math.ceil(word / 8) : 2 * word;
  if (word < 1 || word > (isBits ? 1968 : 123) || pdu[5] !== count || pdu.length !== 6 + count) return undefined;
  return Array.from({ length: word }, (_, i) =>
    isBits ? (pdu.readUInt8(6 + (i >> 3)) >> (i % 8)) & 1 : pdu.readUInt16BE(6 + 2 * i),
  );
}
