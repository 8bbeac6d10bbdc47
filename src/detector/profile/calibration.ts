import { z } from 'zod';
import type { Dependence } from './dependence.js';
import type { Observation } from './observation.js';
import { storedTailSchema, Tail } from './tail.js';

/** The part of the false alarms that is spent on single sensors. */
const SINGLE_SHARE = 0.2;

export const storedCalibrationSchema = z.object({
  total: storedTailSchema,
  strongest: storedTailSchema,
  episodes: z.number().min(1),
});
type StoredCalibration = z.infer<typeof storedCalibrationSchema>;

/**
 * Turns an event's evidence into its score. The total finds faults that touch many sensors a little; the strongest
 * sensor finds those that the noise of a hundred others would drown. Their chances are joined by a weighted harmonic
 * mean, which holds in the tail however the two depend on each other.
 */
export class Calibration {
  private readonly total: Tail;
  private readonly strongest: Tail;
  /** How many independent excesses the tails rest on. */
  episodes: number;

  constructor(stored?: StoredCalibration) {
    this.total = new Tail(stored?.total);
    this.strongest = new Tail(stored?.strongest);
    this.episodes = stored?.episodes ?? 1;
  }

  /** -log10 of the chance that a normal event has this much evidence. */
  score({ total, strongest }: Observation): number {
    const together = this.total.score(total);
    const alone = this.strongest.score(strongest);
    const most = Math.max(together, alone);
    const rarity = (score: number) => Math.exp((score - most) * Math.LN10);
    const score = most + Math.log10((1 - SINGLE_SHARE) * rarity(together) + SINGLE_SHARE * rarity(alone));
    // The scale of the tail is itself a guess. Averaged over that doubt, an exponential tail becomes a Pareto one.
    return score <= 1 ? score : 1 + this.episodes * Math.log1p((score - 1) / this.episodes);
  }

  learn({ total, strongest }: Observation): void {
    this.total.learn(total);
    this.strongest.learn(strongest);
  }

  /** Refits, then multiplies the weight of what was learned so far by `kept`. */
  settle(kept: number, dependence: Dependence, events: number): void {
    this.episodes = Math.max(1, events / 10 / dependence.episodeLength);
    this.total.settle(kept, dependence);
    this.strongest.settle(kept, dependence);
  }

  snapshot(): StoredCalibration {
    return { total: this.total.snapshot(), strongest: this.strongest.snapshot(), episodes: this.episodes };
  }
}
