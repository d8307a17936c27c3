import { Device, forEachIndex, isWhole, toBit } from './device';

interface Block {
  readonly first: number;
  readonly size: number;
  readonly values: number[];
  readonly min?: number;
  readonly max?: number;
}

const filled = (count: number, value = 0): number[] => new Array<number>(count).fill(value);

function find(blocks: readonly Block[], address: number): { block: Block; index: number } | undefined {
  for (const block of blocks) {
    const index = (address - block.first) / block.size;
    if (block.values[index] !== undefined) return { block, index };
  }
  return undefined;
}

function sized(value: number, size: number): Buffer {
  const data = Buffer.alloc(size);
  data.writeUIntBE(value, 0, size);
  return data;
}

/** The Protech SI-W509, with its own kind of frames. */
export class W509 extends Device {
  readonly model = 'SI-W509';
  readonly relays = filled(6);
  readonly powerOn = filled(6);
  readonly inputs = filled(5);
  readonly counters = filled(5);
  private readonly highLatches = filled(5);
  private readonly lowLatches = filled(5);
  private readonly climate = { probe: true, temperature: 23.5, humidity: 45 };
  private baudCode = 4;
  private nextUnit: number | undefined;
  private longErrors = false;
  private readonly writable: readonly Block[] = [
    { first: 0x1000, size: 1, values: this.relays, max: 2 },
    { first: 0x1040, size: 1, values: this.powerOn, max: 1 },
    { first: 0x1080, size: 2, values: filled(6, 100), min: 10 },
    { first: 0x1100, size: 2, values: filled(6, 100), min: 10 },
    { first: 0x1180, size: 1, values: filled(6), max: 2 },
    { first: 0x11c0, size: 1, values: filled(2, 1), max: 1 },
  ];
  private readonly readable: readonly Block[] = [
    { first: 0x2000, size: 1, values: this.inputs },
    { first: 0x2040, size: 4, values: this.counters },
    { first: 0x2180, size: 1, values: this.highLatches },
    { first: 0x21c0, size: 1, values: this.lowLatches },
  ];

  answer(pdu: Buffer): Buffer {
    const code = pdu[0] ?? 0;
    const data = this.dataFor(code, pdu);
    if (data) return Buffer.from([code, data.length, ...data]);
    const isLong = this.longErrors && pdu.length >= 3;
    return Buffer.from(isLong ? [...pdu.subarray(0, 3), 0x00, 0xcd] : [code | 0x80, 0xcd]);
  }

  override animate(second: number): void {
    this.pulse(0, 2 + (second % 3));
    this.setInput(1, Math.floor(second / 5) % 2);
    this.climate.temperature = 23.5 + Math.sin(second / 20);
  }

  protected setOne(name: string, value: unknown): boolean {
    switch (name) {
      case 'inputs':
        return forEachIndex(value, 5, (n, state) => this.setInput(n, toBit(state)));
      case 'pulses':
        return forEachIndex(value, 5, (n, count) => isWhole(count, 2 ** 32) && this.pulse(n, count));
      case 'counters':
        return forEachIndex(value, 5, (n, count) => isWhole(count, 2 ** 32 - 1) && (this.counters[n] = count) >= 0);
      case 'temperature':
      case 'humidity':
        if (typeof value !== 'number' || !(value >= (name === 'humidity' ? 0 : -40) && value <= 125)) return false;
        this.climate[name] = value;
        return true;
      case 'probe':
        this.climate.probe = Boolean(value);
        return true;
      case 'longErrors':
        this.longErrors = Boolean(value);
        return true;
      case 'restart':
        this.restart();
        return true;
      default:
        return false;
    }
  }

  private dataFor(code: number, pdu: Buffer): Buffer | undefined {
    if (code === 0x11) return pdu.length === 1 ? sized(this.unit, 1) : undefined;
    const writes = code === 0x05 || code === 0x42;
    if (pdu.length !== (writes ? 5 : 3)) return undefined;
    const address = pdu.readUInt16BE(1);
    if (code === 0x05) return this.write(address, pdu.readUInt16BE(3));
    if (code === 0x42) return this.configure(address, pdu.readUInt16BE(3));
    if (code === 0x41) return this.identity(address);
    if (code === 0x04) return this.readClimate(address);
    if (code !== 0x01 && code !== 0x02) return undefined;
    const found = find(code === 0x01 ? this.writable : this.readable, address);
    if (found) return sized(found.block.values[found.index] ?? 0, found.block.size);
    return code === 0x02 ? this.clear(address) : undefined;
  }

  private write(address: number, value: number): Buffer | undefined {
    const found = find(this.writable, address);
    if (!found) return undefined;
    const { values, size, min = 0, max = 0xffff } = found.block;
    if (value < min || value > max) return undefined;
    const moves = values === this.relays && values[found.index] !== value;
    values[found.index] = value;
    if (moves) this.showRelays();
    return sized(value, size);
  }

  /** A new unit id applies after a restart. */
  private configure(address: number, value: number): Buffer | undefined {
    if (address === 0x20 && value <= 4) this.baudCode = value;
    else if (address === 0x30 && value >= 1 && value <= 255) this.nextUnit = value;
    else return undefined;
    return sized(value, 1);
  }

  private identity(address: number): Buffer | undefined {
    if (address === 0x00) return Buffer.from('00-20191126');
    if (address === 0x10) return Buffer.from('W509');
    return address === 0x20 ? sized(this.baudCode, 1) : undefined;
  }

  private readClimate(address: number): Buffer | undefined {
    const { probe, temperature, humidity } = this.climate;
    if (probe && address === 0x4640) return sized(Math.round(100 * temperature) & 0xffff, 2);
    return probe && address === 0x4650 ? sized(Math.round(humidity), 1) : undefined;
  }

  private clear(address: number): Buffer | undefined {
    if (address >= 0x2140 && address <= 0x2144) {
      this.counters[address - 0x2140] = 0;
      return sized(1, 1);
    }
    if (address < 0x2200 || address > 0x2204) return undefined;
    this.highLatches[address - 0x2200] = this.lowLatches[address - 0x2200] = 0;
    return sized(0, 1);
  }

  private setInput(n: number, state: number | undefined): boolean {
    if (state === undefined || state === this.inputs[n]) return state !== undefined;
    this.inputs[n] = state;
    (state ? this.highLatches : this.lowLatches)[n] = 1;
    return state === 0 || this.pulse(n, 1);
  }

  private pulse(n: number, count: number): true {
    this.counters[n] = ((this.counters[n] ?? 0) + count) % 2 ** 32;
    return true;
  }

  private restart(): void {
    for (const values of [this.counters, this.highLatches, this.lowLatches]) values.fill(0);
    this.unit = this.nextUnit ?? this.unit;
    this.relays.splice(0, 6, ...this.powerOn);
    this.showRelays();
  }

  private showRelays(): void {
    this.onOutputs({ relays: this.relays.map((state) => (state === 2 ? 'clock' : state === 1)) });
  }
}
