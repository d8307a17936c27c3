import { Codec, type Value } from '../registers/codec';
import { isBitTable, isNumeric, type MapField } from '../registers/field';
import { anyNumber } from '../values';
import { WHOLE_WORD } from './pdu';

export interface FieldState {
  /** As it was given, before any rounding. */
  readonly value: unknown;
  /** Undefined while there is no value. */
  readonly bytes: Buffer | undefined;
  readonly setAt: number;
  /** Of the message that set it. */
  readonly topic: string | undefined;
}

/** One field of a served map, and its value now. */
export class ServedField {
  readonly codec: Codec;
  readonly name: string;
  readonly address: number;
  readonly end: number;
  /** Its bits in each of its registers. */
  readonly mask: number;
  /** The registers that say "no reading". */
  readonly marker: Buffer | undefined;
  /** The field that `scaleFrom` names, and the fields whose `scaleFrom` names this one. */
  powerSource: ServedField | undefined;
  readonly scaled: ServedField[] = [];
  /** The readable fields that have some of its bits too, such as a status word and its single bits. */
  readonly overlapping = new Set<ServedField>();
  state: FieldState = { value: null, bytes: undefined, setAt: -Infinity, topic: undefined };

  constructor(readonly field: MapField) {
    this.codec = new Codec(field, 'ABCD');
    this.name = field.name;
    this.address = field.address;
    this.end = field.address + this.codec.width;
    this.mask = this.codec.mask ?? WHOLE_WORD;
    // The marker of a `bit` is a whole register, which would also set its neighbours. A coil has no third state.
    this.marker = field.type === 'bit' || isBitTable(field.table) ? undefined : this.codec.encodeInvalid();
  }

  /** A value outside the field's limits is no reading. An SI-W509's relay on "clock" is neither on nor off. */
  isReading(value: unknown): boolean {
    const { type, labels, flags, min = -Infinity, max = Infinity } = this.field;
    if (value === 'clock' && !labels && type !== 'string') return false;
    const number = labels || flags ? undefined : anyNumber.parse(value);
    return number === undefined ? value !== null && !Number.isNaN(value) : number >= min && number <= max;
  }

  /** A reading is served as closely as the field can hold it. Throws for one that it cannot hold. */
  encode(value: unknown, power: Value | undefined): Buffer {
    const { type, labels, flags } = this.field;
    const given = typeof value === 'boolean' && isNumeric(type) ? Number(value) : value;
    return this.codec.encode(given, power, { rounds: !labels && !flags });
  }

  contains(other: ServedField): boolean {
    return this.address <= other.address && other.end <= this.end && (other.mask & ~this.mask) === 0;
  }

  /** Puts the field's bits into registers that start at the address `first`, as far as those reach. */
  copy(bytes: Buffer, registers: Buffer, first: number, mask = this.mask): void {
    const end = Math.min(this.end, first + registers.length / 2);
    for (let address = Math.max(this.address, first); address < end; address++) {
      const at = 2 * (address - first);
      const own = bytes.readUInt16BE(2 * (address - this.address));
      registers.writeUInt16BE((registers.readUInt16BE(at) & ~mask) | (own & mask), at);
    }
  }
}
