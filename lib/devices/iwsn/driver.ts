import type { Client } from '../../bus/client';
import { EXCEPTION } from '../../bus/exceptions';
import type { Sender } from '../../bus/request';
import { hex, text } from '../../text';
import { sequence } from '../../values';
import { exceptionOf, replyError } from '../device';
import { ModbusDevice, type Registers } from '../modbus/driver';
import { BLOCK_REGISTERS, MODELS, MODEL_REGISTER, RELAY_MODEL, SENSOR_COUNT, blockAddress } from './addresses';

export interface IwsnIdentity {
  model: string | null;
  code: number;
}

/** An iWSN-200U, 200R or 200E concentrator. */
export class Iwsn {
  private readonly modbus: ModbusDevice;
  /** Asked once, so that a relay command does not wait for a read; asked again after any failure. */
  private hasRelay = false;

  constructor(
    private readonly client: Client,
    private readonly unit: number,
  ) {
    this.modbus = new ModbusDevice(client, unit);
    this.modbus.offerKeepAlive('input', MODEL_REGISTER);
  }

  async identify(via: Sender = this.client): Promise<IwsnIdentity> {
    const code = await this.modbus.one('input', MODEL_REGISTER, via);
    return { model: MODELS.get(code) ?? null, code };
  }

  /** Undefined for an empty slot, which is assumed to read all zeros or to give exception 02. */
  async block(sensor: number): Promise<Registers | undefined> {
    try {
      const block = await this.modbus.registers('input', blockAddress(sensor), BLOCK_REGISTERS);
      return block.data.some(Boolean) ? block : undefined;
    } catch (error) {
      if (exceptionOf(error) === EXCEPTION.illegalAddress) return undefined;
      throw error;
    }
  }

  async scan(): Promise<number[]> {
    const found: number[] = [];
    for (const sensor of sequence(1, SENSOR_COUNT)) if (await this.block(sensor)) found.push(sensor);
    return found;
  }

  readRelay(coil: number): Promise<boolean> {
    return this.withRelay(this.client, async () => (await this.modbus.one('coil', coil)) === 1);
  }

  setRelay(coil: number, wanted: boolean | 'toggle'): Promise<boolean> {
    const { client, unit, modbus } = this;
    return client.command(unit, (command) =>
      this.withRelay(command, async () => {
        const state = wanted === 'toggle' ? 1 - (await modbus.fresh('coil', coil, command)) : Number(wanted);
        await modbus.write('coil', coil, [state], command);
        const found = await modbus.fresh('coil', coil, command);
        if (found !== state)
          throw replyError(client, unit, 'VERIFY_FAILED', 'iwsn.relayUnmoved', { coil, state, found });
        return state === 1;
      }),
    );
  }

  private async withRelay<T>(via: Sender, work: () => Promise<T>): Promise<T> {
    try {
      if (!this.hasRelay) {
        const { model, code } = await this.identify(via);
        const problem = text('iwsn.noRelay', { model: model ?? hex(code, 4) });
        if (model !== RELAY_MODEL) throw this.client.bus.failures.at(this.unit, 'BAD_CONFIG', problem, { sent: false });
        this.hasRelay = true;
      }
      return await work();
    } catch (error) {
      this.hasRelay = false;
      throw error;
    }
  }
}
