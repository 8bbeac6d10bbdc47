import { z } from 'zod';
import { storedDoubles } from '../snapshot.js';
import { clamp, scaleAll } from '../vectors.js';
import { SHORTEST_EPISODE, type Dependence } from './dependence.js';

const BINS = 200;
const BINS_PER_LOG = 24;
/** A guess at a decade, worth a few excesses. Like a sum of independent parts, it grows with the root of the level. */
const PRIOR_DECADE = 1.4;
const PRIOR_EXCESSES = 3;
/** Bounds how far faults that recur among independent rows can push the threshold, in decades. */
const LONGEST_LAST_DECADE = 3;
/** What one Gaussian sensor needs to be ten times rarer. A statistic with only a few values could show less. */
const LEAST_DECADE = 1;

export const storedTailSchema = z.object({
  counts: storedDoubles.refine(({ length }) => length === BINS),
  tenth: z.number().positive(),
  decade: z.number().positive(),
  lastDecade: z.number().positive(),
});
type StoredTail = z.infer<typeof storedTailSchema>;

/**
 * The upper tail of a statistic over normal events. The evidence is already logarithmic, so its excesses are close
 * to exponential. They are fitted between the top tenth and the top hundredth, where faults in the history, which lie
 * further out, cannot move the fit.
 */
export class Tail {
  private counts: Float64Array = new Float64Array(BINS);
  /** The value that one event in ten exceeds, and how much more makes an event ten times rarer. */
  private tenth = 1;
  private decade = 2;
  /** The same, from one event in a hundred to one in a thousand. */
  private lastDecade = 2;

  constructor(stored?: StoredTail) {
    if (stored) Object.assign(this, structuredClone(stored));
  }

  /** -log10 of the chance that a normal event reaches this value. */
  score(value: number): number {
    const { tenth, decade, lastDecade } = this;
    if (value < tenth) return value / tenth;
    const pastHundredth = value - tenth - decade;
    if (pastHundredth > 0 && pastHundredth < lastDecade) return 2 + pastHundredth / lastDecade;
    return pastHundredth <= 0 ? 2 + pastHundredth / decade : 3 + (pastHundredth - lastDecade) / decade;
  }

  learn(value: number): void {
    this.counts[Math.min(BINS - 1, Math.floor(Math.log(1 + value) * BINS_PER_LOG))]++;
  }

  /** Refits, then multiplies the weight of what was learned so far by `kept`. */
  settle(kept: number, { order, episodeLength }: Dependence): void {
    const events = this.counts.reduce((sum, count) => sum + count);
    if (events === 0) return;
    const excesses = events / 10;
    const farthest = Math.min(excesses / 2, Math.max(events / 100, 3));
    this.tenth = this.exceededBy(excesses);
    const measured = (this.exceededBy(farthest) - this.tenth) / Math.log10(excesses / farthest);
    const prior = PRIOR_DECADE * Math.sqrt(1 + this.tenth) * (1 + order);
    // In a slow stream a sensor's three timescales agree, and their evidence adds up.
    const least = LEAST_DECADE * clamp(episodeLength / SHORTEST_EPISODE, 1, 3);
    this.decade = Math.max(least, (measured * excesses + prior * PRIOR_EXCESSES) / (excesses + PRIOR_EXCESSES));
    // Independent rows can also show the top thousandth. In time order it is an episode or two, and shows nothing.
    const trust = ((1 - order) * events) / (events + 1000);
    const seen = this.exceededBy(events / 1000) - this.tenth - this.decade;
    this.lastDecade =
      trust * clamp(seen, LEAST_DECADE / 2, LONGEST_LAST_DECADE * this.decade) + (1 - trust) * this.decade;
    scaleAll(this.counts, kept);
  }

  snapshot(): StoredTail {
    const { counts, tenth, decade, lastDecade } = this;
    return { counts: counts.slice(), tenth, decade, lastDecade };
  }

  private exceededBy(events: number): number {
    let bin = BINS - 1;
    for (; bin > 0 && events > this.counts[bin]; bin--) events -= this.counts[bin];
    return Math.expm1((bin + 1 - events / this.counts[bin]) / BINS_PER_LOG);
  }
}
