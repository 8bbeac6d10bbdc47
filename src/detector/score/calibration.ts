import { z } from 'zod';
import { sum } from '../../extremes/vectors.js';
import { STATISTICS } from '../observation.js';
import { storedTailSchema, Tail } from './tail.js';

/**
 * The part of the false alarms that each `STATISTIC` may spend. From a cold start, a lasting change in many sensors is
 * more often the machine's own doing than a fault. After a history that has shown its states, the reverse holds.
 * Tails are read beyond their data, where they overstate a little, so many small parts may add up to more than 1.
 */
const SHARES = { cold: [0.3, 0.1, 0.2, 0.3, 0.1, 0.3], trained: [0.42, 0.42, 0.02, 0.02, 0.01, 0.02] };

export const storedCalibrationSchema = z.array(storedTailSchema).length(STATISTICS);

const scores = new Float64Array(STATISTICS);

/**
 * Turns an event's statistics into its score. Each has its own tail, and their chances are joined by a weighted
 * harmonic mean, which holds in the tail however they depend on each other.
 */
export class Calibration {
  private readonly tails: Tail[];
  private readonly shares: number[];

  constructor(trained: boolean, stored?: z.infer<typeof storedCalibrationSchema>) {
    this.shares = trained ? SHARES.trained : SHARES.cold;
    this.tails = this.shares.map((_, k) => new Tail(stored?.[k]));
  }

  /** -log10 of the chance that a normal event has this much evidence. */
  score(statistics: Float64Array): number {
    let most = 0;
    for (let k = 0; k < scores.length; k++) most = Math.max(most, (scores[k] = this.tails[k].score(statistics[k])));
    if (most === 0) return 0;
    let rarity = 0;
    for (let k = 0; k < scores.length; k++) rarity += this.shares[k] * Math.exp((scores[k] - most) * Math.LN10);
    return Math.max(0, most + Math.log10(rarity));
  }

  learn(statistics: Float64Array): void {
    for (let k = 0; k < statistics.length; k++) this.tails[k].learn(statistics[k]);
  }

  /** Refits, then multiplies the weight of the past by `kept`. */
  settle(kept: number): void {
    for (const tail of this.tails) tail.settle(kept);
  }

  snapshot(): z.infer<typeof storedCalibrationSchema> {
    return this.tails.map((tail) => tail.snapshot());
  }

  get bytes(): number {
    return sum(this.tails.map(({ bytes }) => bytes));
  }
}
