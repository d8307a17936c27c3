import type { Value } from '../registers/codec';
import type { FieldState, ServedField } from './served-field';

/** New values of a served map, checked and encoded, and not yet in force. */
export class Changes {
  private readonly states = new Map<ServedField, FieldState>();

  stateOf(served: ServedField): FieldState {
    return this.states.get(served) ?? served.state;
  }

  /** Undefined for a field without `scaleFrom`; null while its power of ten is not known. */
  powerFor({ powerSource }: ServedField): Value | undefined {
    if (!powerSource) return undefined;
    const { bytes } = this.stateOf(powerSource);
    return bytes ? powerSource.codec.decode(bytes, 0) : null;
  }

  /** Fields that overlap are views of the same bits, so the value shows in each of them. */
  set(served: ServedField, state: FieldState): void {
    this.states.set(served, state);
    for (const other of served.overlapping) {
      const isInside = served.contains(other);
      const old = isInside ? { ...state, bytes: Buffer.alloc(2 * other.codec.width) } : this.stateOf(other);
      if (state.bytes && old.bytes) {
        const bytes = Buffer.from(old.bytes);
        served.copy(state.bytes, bytes, other.address, served.mask & other.mask);
        this.states.set(other, { ...old, bytes, value: other.codec.decode(bytes, 0, this.powerFor(other)) });
      } else if (isInside) {
        this.states.set(other, { ...state, value: null });
      }
    }
  }

  /** Under a new power of ten, a value gets new registers, or none if it no longer fits. */
  rescale(): void {
    for (const served of [...this.states.keys()].flatMap(({ scaled }) => scaled)) {
      if (this.states.has(served)) continue;
      try {
        this.set(served, { ...served.state, bytes: served.encode(served.state.value, this.powerFor(served)) });
      } catch {
        this.set(served, { ...served.state, bytes: undefined });
      }
    }
  }

  apply(): void {
    for (const [served, state] of this.states) served.state = state;
  }
}
