import { z } from 'zod';
import { storedDoubles } from '../snapshot.js';
import { scaleAll } from '../vectors.js';

const BINS = 160;
const BINS_PER_LOG = 20;
/** The tail is fitted between these shares of the events. What lies further out, faults included, cannot move it. */
const TAIL_START = 0.1;
const TAIL_END = 0.01;
const PRIOR_EXCESSES = 3;
const LEAST_SCALE = 0.3;

export const storedCalibrationSchema = z.object({
  counts: storedDoubles.refine(({ length }) => length === BINS),
  start: z.number().positive(),
  scale: z.number().positive(),
});
export type StoredCalibration = z.infer<typeof storedCalibrationSchema>;

/** Turns an event's total evidence into its score, by the tail of the totals of normal events. */
export class Calibration {
  private counts: Float64Array = new Float64Array(BINS);
  private start = 1;
  private scale = 1;

  constructor(stored?: StoredCalibration) {
    if (stored) Object.assign(this, structuredClone(stored));
  }

  /** -log10 of the chance that a normal event has this much evidence. */
  score(total: number): number {
    const atStart = -Math.log10(TAIL_START);
    return total < this.start
      ? (atStart * total) / this.start
      : atStart + (total - this.start) / this.scale / Math.LN10;
  }

  learn(total: number): void {
    this.counts[Math.min(BINS - 1, Math.floor(Math.log(1 + total) * BINS_PER_LOG))]++;
  }

  /** Refits, then multiplies the weight of what was learned so far by `kept`. */
  settle(kept: number, order: number): void {
    const events = this.counts.reduce((sum, count) => sum + count);
    if (events === 0) return;
    const excesses = events * TAIL_START;
    const farthest = Math.min(excesses / 2, Math.max(events * TAIL_END, 3));
    this.start = this.exceededBy(excesses);
    const measured = (this.exceededBy(farthest) - this.start) / Math.log(excesses / farthest);
    const prior = 0.6 * Math.sqrt(1 + this.start) * (1 + order);
    this.scale = Math.max(LEAST_SCALE, (measured * excesses + prior * PRIOR_EXCESSES) / (excesses + PRIOR_EXCESSES));
    scaleAll(this.counts, kept);
  }

  snapshot(): StoredCalibration {
    return { counts: this.counts.slice(), start: this.start, scale: this.scale };
  }

  private exceededBy(events: number): number {
    let bin = BINS - 1;
    for (; bin > 0 && events > this.counts[bin]; bin--) events -= this.counts[bin];
    return Math.expm1((bin + 1 - events / this.counts[bin]) / BINS_PER_LOG);
  }
}
