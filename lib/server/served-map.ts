import type { Clock } from '../clock';
import { badConfig } from '../errors';
import type { Value } from '../registers/codec';
import { isBitTable } from '../registers/field';
import type { RegisterMap } from '../registers/map';
import { hex, quote, text } from '../text';
import { anyNumber } from '../values';
import { PayloadPaths } from './payload-paths';
import { DEVICE_FAILURE, ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, Refusal, WRITE_FUNCTIONS } from './pdu';
import { byteCount, parseRequest, writeReply, type Span, type Write } from './pdu';
import { AddressIndex, ServedField } from './served-fields';
import type { Answer, Service } from './service';

export interface ServedMapOptions {
  readonly writable: boolean;
  /** `Infinity` if values never grow old. */
  readonly staleMs: number;
  /** A master's write has been taken. */
  written(values: Record<string, Value>, unit: number): void;
}

export interface Source {
  readonly topic?: string;
  /** The values are no readings, so their fields lose theirs. */
  readonly isUnknown?: boolean;
  /** A null in a list stands for a channel that was not read. */
  readonly sparse?: boolean;
}

interface Reply {
  readonly pdu: Buffer;
  /** When the first of its values grows old. */
  readonly until: number;
}

const MOST_KEPT_REPLIES = 256;

/** New values, checked and encoded, and not yet in force. */
type Changes = Map<ServedField, Pick<ServedField, 'value' | 'bytes' | 'setAt' | 'topic'>>;

/** A value outside the field's limits is no reading. An SI-W509's relay on "clock" is neither on nor off. */
function isReading({ field }: ServedField, value: unknown): boolean {
  if (value === 'clock' && !field.labels && (field.type === 'bool' || field.type === 'bit')) return false;
  const number = field.labels || field.flags ? undefined : anyNumber.parse(value);
  if (number === undefined) return value !== null && !Number.isNaN(value);
  return number >= (field.min ?? -Infinity) && number <= (field.max ?? Infinity);
}

/** A map's values as a Modbus slave serves them. Each request and each `set` is whole before the next begins. */
export class ServedMap implements Service {
  readonly takesBroadcasts = true;
  private readonly fields: readonly ServedField[];
  private readonly replies = new Map<number, Reply>();
  private readonly paths: PayloadPaths<ServedField>;
  private readonly readable: AddressIndex;
  private readonly writable: AddressIndex;

  constructor(
    map: RegisterMap,
    private readonly options: ServedMapOptions,
    private readonly clock: Clock,
  ) {
    if (map.registerBits !== 16) throw badConfig('server.wideRegisters');
    const byName = new Map(map.fields.map((field) => [field.name, new ServedField(field)]));
    const fields = [...byName.values()];
    for (const served of fields) {
      served.powerSource = byName.get(served.field.scaleFrom ?? '');
      served.powerSource?.scaled.push(served);
    }
    this.fields = fields;
    this.paths = new PayloadPaths(fields);
    this.readable = new AddressIndex(fields, 'read', typeof map.maxGap === 'number' ? map.maxGap : 0);
    this.writable = new AddressIndex(options.writable ? fields : [], 'write', 0);
  }

  /**
   * Sets the fields that the payload names, and returns how many those are. If a value does not fit its field, this
   * throws and sets none.
   */
  set(payload: unknown, { topic = '', isUnknown = false, sparse = false }: Source = {}): number {
    const setAt = this.clock.now();
    const named = this.paths.valuesIn(payload, topic, sparse);
    const changes: Changes = new Map();
    for (const served of this.powersFirst([...named.keys()])) {
      const value = !isUnknown && isReading(served, named.get(served)) ? named.get(served) : null;
      const power = this.powerFor(served, changes);
      const bytes = value === null || power === null ? undefined : served.codec.encode(value, power);
      changes.set(served, { value, bytes, setAt, topic });
    }
    this.apply(this.withRescaled(changes));
    return named.size;
  }

  /** The fields that messages with this topic, or one below it, have set lose their values. */
  forget(topic: string): void {
    this.replies.clear();
    for (const served of this.fields) {
      if (served.topic !== undefined && `${served.topic}/`.startsWith(`${topic}/`))
        Object.assign(served, { value: null, bytes: undefined });
    }
  }

  answer(unit: number, pdu: Buffer): Answer {
    const code = pdu.readUInt8(0);
    if (WRITE_FUNCTIONS.has(code) && !this.options.writable)
      return new Refusal(ILLEGAL_FUNCTION, text('server.readOnly'));
    const operation =
      parseRequest(pdu) ?? new Refusal(ILLEGAL_FUNCTION, text('server.noFunction', { code: hex(code) }));
    if (operation instanceof Refusal) return operation;
    const { read, write } = operation;
    if (!write) return read && this.readAgain(code, read);

    const written = this.check(write);
    if (written instanceof Refusal) return written;
    const values = Object.fromEntries(Array.from(written, ([{ name }, { value }]) => [name, value as Value]));
    const changes = this.withRescaled(written);
    const reply = read ? this.read(code, read, changes) : { pdu: writeReply(pdu) };
    if (reply instanceof Refusal) return reply;
    this.apply(changes);
    if (changes.size > 0) this.options.written(values, unit);
    return reply.pdu;
  }

  /** Masters repeat a few reads without end, so a reply is kept until a value changes or one of its values grows old. */
  private readAgain(code: number, span: Span): Buffer | Refusal {
    const key = code + 8 * (span.quantity + 2048 * span.address);
    const now = this.clock.now();
    const kept = this.replies.get(key);
    if (kept && now <= kept.until) return kept.pdu;
    const reply = this.read(code, span);
    if (reply instanceof Refusal) return reply;
    if (this.replies.size >= MOST_KEPT_REPLIES) this.replies.clear();
    this.replies.set(key, reply);
    return reply.pdu;
  }

  private read(code: number, span: Span, changes?: Changes): Reply | Refusal {
    const fields = this.readable.within(span);
    if (fields instanceof Refusal) return fields;
    const now = this.clock.now();
    const isBits = isBitTable(span.table);
    const reply = Buffer.allocUnsafe(2 + byteCount(span)).fill(0);
    reply[0] = code;
    reply[1] = reply.length - 2;
    let until = Infinity;
    for (const served of fields) {
      const fresh = this.freshBytes(served, now, changes);
      const bytes = fresh ?? served.marker;
      if (!bytes) return this.noValue(served);
      if (fresh) until = Math.min(until, served.setAt + this.options.staleMs);
      const offset = served.field.address - span.address;
      if (isBits) reply[2 + (offset >> 3)] = (reply[2 + (offset >> 3)] ?? 0) | ((bytes[1] ?? 0) << (offset & 7));
      else
        for (let i = 0, at = 2 + 2 * offset; i < bytes.length; i++, at++)
          reply[at] = (reply[at] ?? 0) | (bytes[i] ?? 0);
    }
    return { pdu: reply, until };
  }

  /** What a master's write would change. */
  private check(write: Write): Changes | Refusal {
    const fields = this.writable.within(write);
    if (fields instanceof Refusal) return fields;
    const setAt = this.clock.now();
    const changes: Changes = new Map();
    for (const served of this.powersFirst(fields.filter(({ mask }) => mask & write.mask))) {
      const power = this.powerFor(served, changes);
      const keptBits = served.mask & ~write.mask;
      const old = keptBits ? this.freshBytes(served, setAt)?.readUInt16BE(0) : 0;
      if (old === undefined || power === null)
        return this.noValue(power === null ? (served.powerSource ?? served) : served);
      const bytes = Buffer.alloc(2 * served.codec.width);
      const words = write.words.slice(served.field.address - write.address, served.end - write.address);
      words.forEach((word, index) =>
        bytes.writeUInt16BE((word & served.mask & write.mask) | (old & keptBits), 2 * index),
      );
      const value = served.codec.decode(bytes, 0, power);
      if (value === null) return new Refusal(ILLEGAL_VALUE, text('server.badValue', { name: quote(served.name) }));
      changes.set(served, { value, bytes, setAt, topic: undefined });
    }
    // Function 22 may also change nothing at all, but not only bits that no writable field has.
    if (changes.size > 0 || write.mask === 0) return changes;
    return new Refusal(ILLEGAL_ADDRESS, text('server.noWritableField', { table: write.table, address: write.address }));
  }

  private freshBytes(served: ServedField, now: number, changes?: Changes): Buffer | undefined {
    const { bytes, setAt } = changes?.get(served) ?? served;
    return now - setAt <= this.options.staleMs ? bytes : undefined;
  }

  private noValue({ name, bytes }: ServedField): Refusal {
    const { staleMs } = this.options;
    return new Refusal(DEVICE_FAILURE, text(bytes ? 'server.stale' : 'server.noValue', { name: quote(name), staleMs }));
  }

  private powersFirst(fields: readonly ServedField[]): ServedField[] {
    return fields.toSorted((a, b) => Number(a.powerSource !== undefined) - Number(b.powerSource !== undefined));
  }

  /** Undefined for a field without `scaleFrom`; null while its power of ten is not known. */
  private powerFor({ powerSource }: ServedField, changes: Changes): Value | undefined {
    if (!powerSource) return undefined;
    const { bytes } = changes.get(powerSource) ?? powerSource;
    return bytes ? powerSource.codec.decode(bytes, 0) : null;
  }

  /** Under a new power of ten, a value gets new registers, or none if it no longer fits. It never changes. */
  private withRescaled(changes: Changes): Changes {
    for (const served of [...changes.keys()].flatMap(({ scaled }) => scaled)) {
      if (changes.has(served)) continue;
      const { value, setAt, topic } = served;
      try {
        changes.set(served, { value, setAt, topic, bytes: served.codec.encode(value, this.powerFor(served, changes)) });
      } catch {
        changes.set(served, { value, setAt, topic, bytes: undefined });
      }
    }
    return changes;
  }

  private apply(changes: Changes): void {
    this.replies.clear();
    for (const [served, change] of changes) Object.assign(served, change);
  }
}
