import { z } from 'zod';
import { Continuity } from '../terms.js';

/** A gap is off the pace if it is half as long again or that much shorter, beyond this many of the usual deviations. */
const LEAST_TOLERANCE = Math.log(1.5);
const DEVIATIONS = 4;
const FEWEST_GAPS = 16;
const GAPS_REMEMBERED = 256;
/** So many such gaps in a row may be a new pace, and so many are one. */
const DOUBTED = 4;
const CONFIRMED = 32;

export const storedCadenceSchema = z.object({
  gaps: z.number(),
  /** The mean logarithm of a gap, and its mean deviation. */
  usual: z.number(),
  deviation: z.number(),
  /** How many gaps in a row have been too long, or negated, too short; and the sum of their logarithms. */
  streak: z.int(),
  sum: z.number(),
});

/** Most gaps are the same as the last. */
const last = { gap: 1, logarithm: 0 };
function logarithmOf(gap: number): number {
  if (gap !== last.gap) [last.gap, last.logarithm] = [gap, Math.log(gap)];
  return last.logarithm;
}

/** Whether a key is still polled at the rate that its steps were learned at. */
export class Cadence {
  private gaps = 0;
  private usual = 0;
  private deviation = 0;
  private streak = 0;
  private sum = 0;

  constructor(stored?: z.infer<typeof storedCadenceSchema>) {
    Object.assign(this, stored);
  }

  /** How many events in a row have come at another pace. */
  get offPace(): number {
    return Math.abs(this.streak);
  }

  /** @param gap In milliseconds. One that is not positive says nothing of the pace. */
  continuityAfter(gap: number): Continuity {
    const streak = this.streakWith(gap);
    if (Math.abs(streak) >= DOUBTED) return Continuity.otherPace;
    return streak > 0 ? Continuity.lateEvent : Continuity.steady;
  }

  /** If this gap confirms a new pace, returns how many times as long its gaps are. */
  note(gap: number): number | null {
    if (!(gap > 0)) return null;
    const length = logarithmOf(gap);
    this.streak = this.streakWith(gap);
    this.sum = this.offPace > 1 ? this.sum + length : length;
    if (this.offPace >= CONFIRMED) {
      const former = this.usual;
      [this.usual, this.gaps, this.streak] = [this.sum / CONFIRMED, FEWEST_GAPS, 0];
      return Math.exp(this.usual - former);
    }
    if (this.offPace > 1) return null;
    const off = Math.sign(length - this.usual) * Math.min(Math.abs(length - this.usual), this.tolerance);
    const rate = 1 / Math.min(++this.gaps, GAPS_REMEMBERED);
    this.usual += rate * off;
    if (this.gaps > 1) this.deviation += rate * (Math.abs(off) - this.deviation);
    return null;
  }

  snapshot(): z.infer<typeof storedCadenceSchema> {
    const { gaps, usual, deviation, streak, sum } = this;
    return { gaps, usual, deviation, streak, sum };
  }

  private get tolerance(): number {
    return this.gaps < FEWEST_GAPS ? Infinity : LEAST_TOLERANCE + DEVIATIONS * this.deviation;
  }

  private streakWith(gap: number): number {
    if (!(gap > 0)) return 0;
    const off = logarithmOf(gap) - this.usual;
    if (Math.abs(off) <= this.tolerance) return 0;
    return off > 0 ? Math.max(0, this.streak) + 1 : Math.min(0, this.streak) - 1;
  }
}
