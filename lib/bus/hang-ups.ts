import { learningMs, type BusSettings } from './request';

/**
 * Some devices close the socket after each reply, and a request that is sent just then is lost. So the first reply on a
 * socket is followed by a pause, until the device has shown that it answers twice on one socket.
 */
export class HangUpHabit {
  private waitMs: number;
  private replies = 0;
  private repliedAt = 0;

  constructor(private readonly settings: BusSettings) {
    // A W90 on its socket protocol stays connected, in order to push its inputs.
    const mayHangUp = settings.endpoint.transport.startsWith('tcp') && settings.protocol !== 'w90-socket';
    this.waitMs = mayHangUp ? learningMs(settings) : 0;
  }

  opened(): void {
    this.replies = 0;
  }

  /** Gives the pause that must follow. */
  replied(now: number): number {
    if (++this.replies > 1) return (this.waitMs = 0);
    this.repliedAt = now;
    return this.waitMs;
  }

  hungUp(now: number, midExchange: boolean): void {
    const afterMs = now - this.repliedAt;
    const shortMs = learningMs(this.settings);
    if (this.replies !== 1 || afterMs > (midExchange ? this.settings.timeoutMs : shortMs)) return;
    this.waitMs = Math.max(shortMs, Math.min(2 * afterMs, this.settings.timeoutMs));
  }
}
