import type { Client, Command } from '../../bus/client';
import type { Request, Sender } from '../../bus/request';
import { badInput, IoError } from '../../errors';
import { orException } from '../../framing/framer';
import { ADDRESS_COUNT, isBitTable, type Table } from '../../registers/field';
import { MOST_READ_BITS, MOST_READ_REGISTERS, MOST_WRITTEN_BITS, MOST_WRITTEN_REGISTERS } from '../../registers/map';
import { text } from '../../text';
import { isBroadcast, replyError } from '../device';
import { readCacheOf } from '../read-cache';
import { transact, type Library, type Next } from './port';

export type RegisterTable = 'input' | 'holding';

export interface Registers {
  readonly data: number[];
  readonly buffer: Buffer;
}

const READ_FUNCTIONS = { coil: 1, discrete: 2, holding: 3, input: 4 } as const;
const READ_CALLS = { coil: 'writeFC1', discrete: 'writeFC2', holding: 'writeFC3', input: 'writeFC4' } as const;
/** The function, address and value or quantity, which every write's reply repeats. */
const WRITE_REPLY_BYTES = 5;
/** The usual turnaround delay, in which all units act on a broadcast. */
const BROADCAST_PAUSE_MS = 100;

function readRequest(unit: number, pdu: Buffer): Request {
  const code = pdu.readUInt8(0);
  const quantity = pdu.readUInt16BE(3);
  const count = code <= READ_FUNCTIONS.discrete ? Math.ceil(quantity / 8) : 2 * quantity;
  return { unit, pdu, kind: 'read', replies: orException(code, { starts: [code, count], length: 2 + count }) };
}

/** Standard Modbus on one unit. Coils travel as 0 and 1 wherever they share a method with registers. */
export class ModbusDevice {
  constructor(
    readonly client: Client,
    readonly unit: number,
  ) {}

  /** One request, so at most 125 registers. */
  registers(table: RegisterTable, address: number, quantity: number, via: Sender = this.client): Promise<Registers> {
    return this.ask(table, address, quantity, via) as Promise<Registers>;
  }

  /** Any quantity, in as many requests as it takes. */
  async read(
    table: Table,
    address: number,
    quantity: number,
    via: Sender = this.client,
  ): Promise<number[] | boolean[]> {
    checkRange(address, quantity);
    const most = isBitTable(table) ? MOST_READ_BITS : MOST_READ_REGISTERS;
    const parts: (number | boolean)[][] = [];
    for (let done = 0; done < quantity; done += most) {
      const count = Math.min(most, quantity - done);
      const { data = [] } = await this.ask(table, address + done, count, via);
      data.length = count;
      if (count === quantity) return data;
      parts.push(data);
    }
    return parts.flat() as number[] | boolean[];
  }

  async one(table: Table, address: number, via: Sender = this.client): Promise<number> {
    return Number((await this.read(table, address, 1, via))[0]);
  }

  /** Like `one`, but never a gateway's cached answer from before a write of ours. */
  fresh(table: Table, address: number, command: Command): Promise<number> {
    const read = (): Promise<number> => this.one(table, address, command);
    return readCacheOf(this.client.bus).fresh(this.point(table, address), command, read);
  }

  /** One request. A longer write is refused and not split, since the device would act on half of it. */
  async write(table: Table, address: number, values: readonly number[], via: Command, many = false): Promise<void> {
    if (table !== 'coil' && table !== 'holding') throw badInput('modbus.readOnly', { table });
    const most = table === 'coil' ? MOST_WRITTEN_BITS : MOST_WRITTEN_REGISTERS;
    if (values.length > most) throw badInput('modbus.writeTooLong', { count: values.length, most });
    checkRange(address, values.length);
    const { unit } = this;
    const single = many || values.length > 1 ? undefined : values[0];
    const ask = (library: Library, next: Next): void => {
      if (table === 'coil' && single !== undefined) library.writeFC5(unit, address, single !== 0, next);
      else if (table === 'coil') library.writeFC15(unit, address, values.map(Boolean), next);
      else if (single !== undefined) library.writeFC6(unit, address, single, next);
      else library.writeFC16(unit, address, values, next);
    };
    const points = values.map((value, index) => [this.point(table, address + index), value] as const);
    await readCacheOf(this.client.bus).writing(
      points,
      transact((pdu) => this.carryWrite(pdu, via), ask),
    );
  }

  /** Lets the connection keep itself awake by reading this address. */
  offerKeepAlive(table: Table, address: number): void {
    if (isBroadcast(this.client.bus, this.unit)) return;
    const pdu = Buffer.from([READ_FUNCTIONS[table], address >> 8, address & 0xff, 0, 1]);
    this.client.offerKeepAlive(readRequest(this.unit, pdu));
  }

  private ask(table: Table, address: number, quantity: number, via: Sender): ReturnType<typeof transact> {
    const { unit } = this;
    if (isBroadcast(this.client.bus, unit)) {
      return Promise.reject(new IoError('BAD_INPUT', text('modbus.broadcastRead'), { unit, sent: false }));
    }
    return transact(
      (pdu) => via.send(readRequest(unit, pdu)),
      (library, next) => library[READ_CALLS[table]](unit, address, quantity, next),
    );
  }

  private async carryWrite(pdu: Buffer, via: Command): Promise<Buffer> {
    const { unit, client } = this;
    if (isBroadcast(client.bus, unit)) {
      return via.send({ unit, pdu, kind: 'write', replies: [], pauseMs: BROADCAST_PAUSE_MS });
    }
    const code = pdu.readUInt8(0);
    const replies = orException(code, { starts: [code], length: WRITE_REPLY_BYTES });
    const reply = await via.send({ unit, pdu, kind: 'write', replies });
    if (reply.equals(pdu.subarray(0, WRITE_REPLY_BYTES))) return reply;
    throw replyError(client, unit, 'BAD_REPLY', 'modbus.wrongEcho');
  }

  private point(table: Table, address: number): string {
    return `${this.unit} ${table} ${address}`;
  }
}

function checkRange(address: number, quantity: number): void {
  if (address + quantity > ADDRESS_COUNT) throw badInput('modbus.pastEnd', { address, quantity });
}
