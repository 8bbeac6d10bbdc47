import type { SequencingRules } from './rules.js';

export type StoredClock = [last: number, beforeLast: number, strayTime: number, strays: number];

/**
 * Where one key is in time. It goes by the last two distinct times rather than by the greatest, so that one wrong
 * time cannot make the following ones late; and a run of stray times moves it, so that no key is refused for ever.
 */
export class KeyClock {
  /** NaN until there is one, and so no comparison with it holds. */
  last: number;
  private beforeLast: number;
  private strayTime: number;
  private strays: number;

  constructor(
    private readonly rules: SequencingRules,
    stored: StoredClock = [NaN, NaN, NaN, 0],
  ) {
    [this.last, this.beforeLast, this.strayTime, this.strays] = stored;
  }

  /** At or before the last two times, or equal to one of them. */
  hasPassed(time: number): boolean {
    return time === this.last || time === this.beforeLast || this.lateness(time) > 0;
  }

  /** Whether the time is so far off that a run of such times would mean a changed clock. */
  strayness(time: number): 'late' | 'future' | null {
    if (this.lateness(time) > this.rules.maxLateness) return 'late';
    return time - Math.max(this.last, this.beforeLast) > this.rules.maxJump ? 'future' : null;
  }

  advance(time: number): void {
    if (time === this.last) return;
    this.beforeLast = this.last;
    this.last = time;
  }

  noteOnTime(): void {
    this.strays = 0;
    this.strayTime = NaN;
  }

  /** True when there have been enough in a row to believe them; the clock then starts again. */
  noteStray(time: number): boolean {
    if (time !== this.strayTime) this.strays++;
    this.strayTime = time;
    if (this.strays < this.rules.resyncAfter) return false;
    this.last = this.beforeLast = NaN;
    return true;
  }

  /** How far `time` is behind both of the last two times. NaN until there are two. */
  private lateness(time: number): number {
    return Math.min(this.last, this.beforeLast) - time;
  }

  snapshot(): StoredClock {
    return [this.last, this.beforeLast, this.strayTime, this.strays];
  }
}
