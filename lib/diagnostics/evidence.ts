import { isAnswer, isSilence } from '../bus/exceptions';
import type { Outcome } from '../bus/request';
import type { Mark, UnitStatistics } from '../bus/statistics';
import { NO_BYTES } from '../framing/framer';

/** A unit that is asked rarely is judged by its last few exchanges, unless even those are ancient. */
const FEWEST_MARKS = 3;
const OLDEST_MARK_WINDOWS = 10;
const CURED_AFTER_MARKS = 10;

export function outcomeOf({ kind, exception = 0 }: Mark): Outcome {
  if (kind === 'exception') return { kind, code: exception };
  return kind === 'reply' ? { kind, pdu: NO_BYTES } : { kind };
}

/** What one unit's recent exchanges show. */
export class Evidence {
  readonly marks: readonly Mark[];

  constructor(
    readonly unit: number,
    readonly statistics: UnitStatistics,
    now: number,
    windowMs: number,
  ) {
    this.marks = statistics.recent.filter(
      ({ at }, index, all) => now - at <= windowMs * (index >= all.length - FEWEST_MARKS ? OLDEST_MARK_WINDOWS : 1),
    );
  }

  /**
   * How many exchanges show a symptom; 0 if it is a single mishap, or has stayed away three times as long as it used
   * to. So a rare fault is not forgotten between its bouts, and a constant one clears soon after its cure.
   */
  count(shows: (mark: Mark) => boolean): number {
    const { marks } = this;
    const count = marks.filter(shows).length;
    const last = marks.findLastIndex(shows);
    const usualGap = (last - marks.findIndex(shows)) / Math.max(1, count - 1);
    const quiet = marks.length - 1 - last;
    if (count === 1) return marks.length === 1 ? 1 : 0;
    return quiet < Math.max(CURED_AFTER_MARKS, 3 * usualGap) ? count : 0;
  }

  exceptions(...codes: number[]): number {
    return this.count(({ exception }) => exception !== undefined && codes.includes(exception));
  }

  /** How many exchanges in a row, up to the last, got no answer from the unit at any time. */
  get silences(): number {
    const spoke = (mark: Mark): boolean => !isSilence(mark.late ?? outcomeOf(mark));
    const asked = this.marks.filter(({ kind }) => kind !== 'sent');
    return asked.length - 1 - asked.findLastIndex(spoke);
  }

  get answeredAt(): number {
    return this.marks.findLast((mark) => isAnswer(outcomeOf(mark)))?.at ?? -Infinity;
  }

  get answers(): boolean {
    return this.marks.slice(-FEWEST_MARKS).some((mark) => isAnswer(outcomeOf(mark)));
  }
}
