import { NO_BYTES, append, leftovers, type Framer, type Heard, type Query, type Remains } from './framer';

/** For adapters that hear themselves: nothing counts as a reply until the request has come back. */
export class EchoFilter implements Framer {
  private echo: Buffer | undefined;
  private pending = NO_BYTES;
  private strayBytes = 0;

  constructor(private readonly inner: Framer) {}

  begin(query: Query): Buffer {
    this.pending = NO_BYTES;
    this.strayBytes = 0;
    this.echo = this.inner.begin(query);
    return this.echo;
  }

  push(chunk: Buffer, overdue: readonly Query[]): Heard[] {
    const { echo } = this;
    if (!echo) return this.inner.push(chunk, overdue);
    const bytes = append(this.pending, chunk);
    const at = bytes.indexOf(echo);
    if (at < 0) {
      this.strayBytes += chunk.length;
      this.pending = bytes.subarray(-echo.length);
      return [];
    }
    this.echo = undefined;
    return this.inner.push(bytes.subarray(at + echo.length), overdue);
  }

  giveUp(): Remains {
    const remains = this.inner.giveUp();
    if (!this.echo) return remains;
    this.echo = undefined;
    return leftovers(this.strayBytes);
  }
}
