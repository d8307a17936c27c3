/** Timers that can all be stopped at once. */
export class Timers {
  private readonly running = new Set<NodeJS.Timeout>();

  /** With no delay, it runs at once. */
  after(delayMs: number, run: () => void): void {
    if (delayMs <= 0) return run();
    const timer = setTimeout(() => {
      this.running.delete(timer);
      run();
    }, delayMs);
    this.running.add(timer);
  }

  stop(): void {
    for (const timer of this.running) clearTimeout(timer);
    this.running.clear();
  }
}
