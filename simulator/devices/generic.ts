import { forEachIndex, isWhole, toBit } from './device';
import { ModbusServer, type Space } from './modbus';

/** Any Modbus device. Until it is written, a register holds 1000 × unit + address, so that a mix-up shows. */
export class Generic extends ModbusServer {
  readonly model: string = 'modbus';
  protected readonly functions = [1, 2, 3, 4, 5, 6, 15, 16];
  private readonly spaces: Record<Space, Map<number, number>> = {
    coil: new Map(),
    discrete: new Map(),
    holding: new Map(),
    input: new Map(),
  };

  get(space: Space, address: number): number {
    const isBit = space === 'coil' || space === 'discrete';
    return this.spaces[space].get(address) ?? (isBit ? 0 : (1000 * this.unit + address) & 0xffff);
  }

  protected writeLimit(): number {
    return 0xffff;
  }

  protected put(space: Space, address: number, values: readonly number[]): void {
    const changed = values.some((value, i) => value !== this.get(space, address + i));
    values.forEach((value, i) => this.spaces[space].set(address + i, value));
    if (changed) this.onOutputs({ table: space, address, values });
  }

  protected setOne(name: string, value: unknown): boolean {
    if (!Object.hasOwn(this.spaces, name)) return false;
    return forEachIndex(value, 0x10000, (address, given) => {
      const number = name === 'coil' || name === 'discrete' ? toBit(given) : given;
      return isWhole(number, 0xffff) && Boolean(this.spaces[name as Space].set(address, number));
    });
  }
}

/** A made-up power meter, not any vendor's: volts, amperes and watts as float32, then watt-hours as uint32. */
export class Meter extends Generic {
  override readonly model = 'meter';

  constructor(unit: number) {
    super(unit);
    this.animate(0);
  }

  /** It also has function 43, with the three basic objects. */
  override answer(pdu: Buffer): Buffer {
    if (pdu[0] !== 0x2b || pdu[1] !== 0x0e) return super.answer(pdu);
    const objects = ['remote-io', 'Simulated meter', '1.0'].flatMap((value, id) => [
      id,
      value.length,
      ...Buffer.from(value),
    ]);
    return Buffer.of(0x2b, 0x0e, pdu[2] ?? 1, 0x01, 0, 0, 3, ...objects);
  }

  override animate(second: number): void {
    const volts = Math.round(2300 + 20 * Math.sin(second / 7)) / 10;
    const amperes = Math.round(420 + 80 * Math.sin(second / 11)) / 100;
    const registers = Buffer.alloc(16);
    [volts, amperes, Math.round(volts * amperes)].forEach((value, i) => registers.writeFloatBE(value, 4 * i));
    registers.writeUInt32BE(125_000 + Math.floor(second / 4), 12);
    this.set({ input: Array.from({ length: 8 }, (_, i) => registers.readUInt16BE(2 * i)) });
  }
}
