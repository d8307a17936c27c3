import { badConfig } from '../../errors';
import { codecsOf, type Codec, type Value } from '../../registers/codec';
import { isBitTable, widthOf, type MapField, type RegisterBits } from '../../registers/field';
import { unitsOf } from '../../registers/map';
import { quote } from '../../text';
import type { Registers } from '../modbus/driver';
import { USUAL_LAYOUT } from './addresses';

/** Turns a sensor's block into a payload. An empty slot has no block, and all its values are null. */
export interface Profile {
  readonly codecs: readonly Codec[];
  readonly units: Readonly<Record<string, string>>;
  decode(block: Registers | undefined): (number | null)[] | Record<string, Value>;
}

export function rawProfile({ blockLength } = USUAL_LAYOUT): Profile {
  return { codecs: [], units: {}, decode: (block) => block?.data ?? new Array<null>(blockLength).fill(null) };
}

/** The fields have the addresses of sensor 1, as the vendor prints them, and serve every sensor. */
export function profileOf(all: readonly MapField[], registerBits: RegisterBits = 16, layout = USUAL_LAYOUT): Profile {
  if (registerBits !== 16) throw badConfig('map.wideOnIwsn');
  const first = layout.blockStart;
  const last = first + layout.blockLength - 1;
  const fields = all.filter(({ access }) => access !== 'write');
  for (const field of fields) {
    const { name, table, address } = field;
    if (isBitTable(table) || address < first || address + widthOf(field) - 1 > last) {
      throw badConfig('iwsn.outsideBlock', { name: quote(name), table, address, first, last });
    }
  }
  const codecs = codecsOf(fields, 'CDAB');
  return {
    codecs,
    units: unitsOf(fields),
    decode(block) {
      const values: Record<string, Value> = {};
      for (const codec of codecs) {
        values[codec.field.name] = block ? codec.valueIn(block.buffer, first) : null;
      }
      return values;
    },
  };
}
