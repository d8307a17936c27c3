import { forEachIndex, isWhole, toBit } from './device';
import { ModbusServer, type Space } from './modbus';

type Mask = 'outputs' | 'powerOn' | 'inputs';

/** Coils come in groups of eight, by address / 8. */
const COIL_GROUPS: readonly (Mask | undefined)[] = ['outputs', 'powerOn', undefined, undefined, 'inputs'];
const REGISTERS = new Map<number, Mask | 'pullUpInputs' | 'pullUpOutputs' | 'name'>([
  [0, 'outputs'],
  [32, 'inputs'],
  [81, 'pullUpInputs'],
  [82, 'pullUpOutputs'],
  [210, 'name'],
]);

const withBit = (mask: number, bit: number, state: number): number => (mask & ~(1 << bit)) | (state << bit);

/** The Wayjun W90, in both its protocols. */
export class W90Module extends ModbusServer {
  readonly model = 'W90';
  protected readonly functions = [1, 3, 5, 6, 15, 16];
  readonly state = {
    inputs: 0,
    outputs: 0,
    powerOn: 0,
    pullUpInputs: 0,
    pullUpOutputs: 0,
    name: 0x90,
    push: 3,
    pair: 0,
  };
  onPush: (frame: Buffer) => void = () => undefined;

  /** The socket protocol. It takes one command a packet, and ignores a packet that is not exactly one. */
  command(packet: Buffer): Buffer | undefined {
    const { state } = this;
    const [first, a = 0, b = 0, c = 0] = packet;
    const is = (start: number, length: number, end = start): boolean =>
      first === start && packet.length === length && packet.at(-1) === end;
    if (is(0x05, 1)) return Buffer.from([0x06, state.inputs, 0x07]);
    if (is(0x08, 1))
      return Buffer.from([0x08, state.inputs, state.outputs, state.powerOn, state.push, state.pair, 0x0d]);
    if (is(0x02, 3, 0x03)) this.setOutputs(a);
    if (is(0x02, 4, 0x03) && a < 8 && (b === 0 || b === 0xff)) this.setOutputs(withBit(state.outputs, a, b & 1));
    if (!is(0x09, 5, 0x0a) || b > 3 || c > 1) return undefined;
    Object.assign(state, { powerOn: a, push: b, pair: c });
    return Buffer.from([0x09, 0x0a]);
  }

  override animate(second: number): void {
    this.setInputs(withBit(this.state.inputs, 0, Math.floor(second / 2) % 2));
  }

  protected get(space: Space, address: number): number | undefined {
    const name = space === 'coil' ? COIL_GROUPS[address >> 3] : REGISTERS.get(address);
    if (!name) return undefined;
    return space === 'coil' ? (this.state[name] >> (address % 8)) & 1 : this.state[name];
  }

  protected writeLimit(space: Space, address: number): number | undefined {
    if (space === 'coil') return address < 16 ? 1 : undefined;
    return address === 0 ? 0xff : address === 81 || address === 82 ? 1 : undefined;
  }

  protected put(space: Space, address: number, values: readonly number[]): void {
    const next = { ...this.state };
    values.forEach((value, i) => {
      const name = space === 'coil' ? COIL_GROUPS[(address + i) >> 3] : REGISTERS.get(address + i);
      if (name) next[name] = space === 'coil' ? withBit(next[name], (address + i) % 8, value) : value;
    });
    Object.assign(this.state, next, { outputs: this.state.outputs });
    this.setOutputs(next.outputs);
  }

  protected setOne(name: string, value: unknown): boolean {
    if (name === 'restart') this.setOutputs(this.state.powerOn);
    if (name !== 'inputs') return name === 'restart';
    let inputs = isWhole(value, 0xff) ? value : this.state.inputs;
    const fits = forEachIndex(value, 8, (n, state) => {
      const bit = toBit(state);
      inputs = withBit(inputs, n, bit ?? 0);
      return bit !== undefined;
    });
    if (!fits && !isWhole(value, 0xff)) return false;
    this.setInputs(inputs);
    return true;
  }

  private setInputs(inputs: number): void {
    const { state } = this;
    const [rose, fell] = [inputs & ~state.inputs, state.inputs & ~inputs];
    state.inputs = inputs;
    if ((rose && state.push & 1) || (fell && state.push & 2)) {
      this.onPush(Buffer.from(state.pair ? [0x02, inputs, 0x03] : [0x06, inputs, 0x07]));
    }
  }

  private setOutputs(outputs: number): void {
    if (outputs === this.state.outputs) return;
    this.state.outputs = outputs;
    this.onOutputs({ outputs: Array.from({ length: 8 }, (_, n) => ((outputs >> n) & 1) === 1) });
  }
}
