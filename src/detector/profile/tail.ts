import { z } from 'zod';
import { storedDoubles } from '../snapshot.js';
import { sum } from '../../extremes/vectors.js';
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

/** A gap is a doubling of the value that holds less than this share of what lies beyond it. */
const GAP_BINS = Math.round(BINS_PER_LOG * Math.LN2);
const GAP_SHARE = 0.05;
/** The shares of all events between which those beyond a gap are many enough to matter, and few enough to be faults. */
const FAULTS = { least: 0.004, most: 0.1 };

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
    if (pastHundredth <= 0) return 2 + pastHundredth / decade;
    if (pastHundredth < lastDecade) return 2 + pastHundredth / lastDecade;
    return 3 + (pastHundredth - lastDecade) / decade;
  }

  learn(value: number): void {
    this.counts[Math.min(BINS - 1, Math.floor(Math.log(1 + value) * BINS_PER_LOG))]++;
  }

  /** Refits, then multiplies the weight of what was learned so far by `kept`. */
  settle(kept: number, { order, episodeLength }: Dependence): void {
    const counts = beforeGap(this.counts);
    const events = sum(counts);
    if (events === 0) return;
    const excesses = events / 10;
    const farthest = Math.min(excesses / 2, Math.max(events / 100, 3));
    this.tenth = exceededBy(counts, excesses);
    const measured = (exceededBy(counts, farthest) - this.tenth) / Math.log10(excesses / farthest);
    const prior = PRIOR_DECADE * Math.sqrt(1 + this.tenth) * (1 + order);
    // In a slow stream a sensor's three timescales agree, and their evidence adds up.
    const least = LEAST_DECADE * clamp(episodeLength / SHORTEST_EPISODE, 1, 3);
    this.decade = Math.max(least, (measured * excesses + prior * PRIOR_EXCESSES) / (excesses + PRIOR_EXCESSES));
    // Independent rows can also show the top thousandth. In time order it is an episode or two, and shows nothing.
    const trust = ((1 - order) * events) / (events + 1000);
    const seen = exceededBy(counts, events / 1000) - this.tenth - this.decade;
    this.lastDecade =
      trust * clamp(seen, LEAST_DECADE / 2, LONGEST_LAST_DECADE * this.decade) + (1 - trust) * this.decade;
    scaleAll(this.counts, kept);
  }

  snapshot(): StoredTail {
    const { counts, tenth, decade, lastDecade } = this;
    return { counts: counts.slice(), tenth, decade, lastDecade };
  }
}

/** A tail thins out gradually. Events that stand apart from it, beyond a gap, are faults in the history. */
function beforeGap(counts: Float64Array): Float64Array {
  const events = sum(counts);
  let beyond = events - sum(counts.subarray(0, GAP_BINS));
  let inGap = events - beyond;
  for (let from = 0; beyond > FAULTS.least * events; from++) {
    if (beyond < FAULTS.most * events && inGap < GAP_SHARE * beyond) return counts.subarray(0, from + GAP_BINS);
    inGap += counts[from + GAP_BINS] - counts[from];
    beyond -= counts[from + GAP_BINS];
  }
  return counts;
}

function exceededBy(counts: Float64Array, events: number): number {
  let bin = counts.length - 1;
  for (; bin > 0 && events > counts[bin]; bin--) events -= counts[bin];
  return Math.expm1((bin + 1 - events / counts[bin]) / BINS_PER_LOG);
}
