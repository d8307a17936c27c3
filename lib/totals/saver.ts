import { within, type Clock } from '../clock';
import { reasonOf } from '../errors';
import { text, type Text } from '../text';

/** A save that takes longer has failed. */
const SAVE_LIMIT_MS = 2000;

/** Keeps a store up to date: one save at a time, always of the newest state, and never waiting without a limit. */
export class Saver {
  /** Changes so far, and how many of them the store is known to have. */
  private changes = 0;
  private savedChanges = 0;
  private running: Promise<void> | undefined;
  private failing = false;

  constructor(
    private readonly save: () => Promise<void>,
    /** Called when saves start to fail, and not for each failure. */
    private readonly report: (problem: Text) => void,
    private readonly clock: Clock,
  ) {}

  get upToDate(): boolean {
    return this.savedChanges === this.changes;
  }

  changed(): void {
    this.changes++;
    void this.flush();
  }

  /** Saves what the store does not have yet. It ends at the first failure, and never rejects. */
  flush(): Promise<void> {
    if (this.upToDate) return Promise.resolve();
    return (this.running ??= this.run());
  }

  private async run(): Promise<void> {
    let problem: Text | undefined;
    do problem = await this.saveOnce();
    while (!problem && !this.upToDate);
    this.running = undefined;
    if (problem && !this.failing) this.report(problem);
    this.failing = problem !== undefined;
  }

  private async saveOnce(): Promise<Text | undefined> {
    const { changes } = this;
    let problem: Text | undefined = text('w509.storeSilent');
    const saved = (): void => {
      problem = undefined;
      // A save that ends after a newer one may have put the older state back.
      if (changes < this.savedChanges) this.changed();
      else this.savedChanges = changes;
    };
    const failed = (error: unknown): void => void (problem = text('w509.storeFailed', { reason: reasonOf(error) }));
    await within(this.clock, SAVE_LIMIT_MS, this.save().then(saved, failed));
    return problem;
  }
}
