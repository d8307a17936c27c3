import { forEachIndex, isWhole } from './device';
import { ModbusServer, type Space } from './modbus';

const CODES = { 'iWSN-200U': 0x0898, 'iWSN-200R': 0x0002, 'iWSN-200E': 0x0003 };
const BLOCK_LENGTH = 44;
const VIBRATION_AT = 25;

/** A concentrator. It serves each sensor's last packet for ever, and an empty slot as zeros. */
export class Concentrator extends ModbusServer {
  protected readonly functions: readonly number[];
  relay = 0;
  private refusesEmpty = false;
  private readonly blocks = new Map<number, number[]>();
  private readonly flat = new Set<number>();

  constructor(
    unit: number,
    readonly model: keyof typeof CODES,
    sensors: readonly number[],
  ) {
    super(unit);
    this.functions = model === 'iWSN-200R' ? [1, 3, 4, 5, 15] : [3, 4];
    for (const sensor of sensors) this.transmit(sensor, 0);
  }

  override animate(second: number): void {
    for (const sensor of this.blocks.keys()) if (!this.flat.has(sensor)) this.transmit(sensor, second);
  }

  protected get(space: Space, address: number): number | undefined {
    if (space === 'coil') return address === 0 ? this.relay : undefined;
    if (space === 'input' && address === 1) return CODES[this.model];
    const [sensor, offset] = [address >> 8, (address & 0xff) - 0x41];
    if (sensor < 1 || sensor > 31 || offset < 0 || offset >= BLOCK_LENGTH) return undefined;
    return this.blocks.get(sensor)?.[offset] ?? (this.refusesEmpty ? undefined : 0);
  }

  protected writeLimit(_space: Space, address: number): number | undefined {
    return address === 0 ? 1 : undefined;
  }

  protected put(_space: Space, _address: number, [state = 0]: readonly number[]): void {
    if (state === this.relay) return;
    this.relay = state;
    this.onOutputs({ relay: state === 1 });
  }

  protected setOne(name: string, value: unknown): boolean {
    if (name === 'refuseEmpty') this.refusesEmpty = Boolean(value);
    if (name !== 'sensors') return name === 'refuseEmpty';
    return forEachIndex(value, 32, (sensor, wanted) => sensor > 0 && this.setSensor(sensor, wanted));
  }

  /** `live`, `flat` (its battery), `absent`, or registers by their offset in the block, which then stay as set. */
  private setSensor(sensor: number, wanted: unknown): boolean {
    if (wanted === 'live') {
      this.flat.delete(sensor);
      if (!this.blocks.has(sensor)) this.transmit(sensor, 0);
      return true;
    }
    this.flat.add(sensor);
    if (wanted === 'absent') this.blocks.delete(sensor);
    if (wanted === 'absent' || wanted === 'flat') return true;
    const block = this.blocks.get(sensor) ?? new Array<number>(BLOCK_LENGTH).fill(0);
    this.blocks.set(sensor, block);
    return forEachIndex(
      wanted,
      BLOCK_LENGTH,
      (offset, value) => isWhole(value, 0xffff) && (block[offset] = value) >= 0,
    );
  }

  /** An iXN-2VB3 probe's packet: mean, RMS and peak on three axes, then the composite, in hundredths of g. */
  private transmit(sensor: number, second: number): void {
    const level = (axis: number): number => 30 + 6 * sensor + 10 * axis + 14 * Math.sin(second / 3 + sensor + axis);
    const values = [1, 1.2, 1.9].flatMap((factor) => [0, 1, 2].map((axis) => factor * level(axis)));
    values.push(1.2 * Math.hypot(level(0), level(1), level(2)));
    const block = new Array<number>(BLOCK_LENGTH).fill(0);
    block.splice(VIBRATION_AT, values.length, ...values.map(Math.round));
    this.blocks.set(sensor, block);
  }
}
