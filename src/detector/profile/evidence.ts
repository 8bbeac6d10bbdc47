import { storedDoubles } from '../snapshot.js';
import { lengthened } from '../vectors.js';

/** A deviation is in the tail past this many of its root mean squares. */
const TAIL_START = 2.25;
/** The scale of the Pareto tail, in the same unit. */
const TAIL_SCALE = 2.5;
/** A deviation short of the tail is a little evidence too, so that ordinary events can be put in order. */
const BODY_WEIGHT = 0.02;
const BODY_EVIDENCE = BODY_WEIGHT * TAIL_START ** 2;
/** The most that one deviation adds to the spread, in root mean squares. */
const MOST_LEARNED = 10;
const MOST_LOG_EXCESS = 4;
/** Until a sensor has shown its own tail, it is taken to have had this many excesses of about a Gaussian's size. */
const PRIOR_EXCESSES = 30;
const PRIOR_LOG_EXCESS = 0.2;

/** Each sensor has four sums and the two figures that were last fitted to them. */
const WEIGHT = 0;
const SQUARES = 1;
const EXCESSES = 2;
const LOG_EXCESSES = 3;
const INVERSE_SPREAD = 4;
const TAIL_WEIGHT = 5;
const FIGURES = 6;

export const storedEvidenceSchema = storedDoubles.refine(({ length }) => length % FIGURES === 0);

/**
 * Turns the deviations of one sight into evidence, by peaks over a threshold. Each sensor has its own Pareto tail,
 * fitted by Hill's estimator, so the same deviation counts for less in one that is spiky by habit.
 */
export class Evidence {
  private figures: Float64Array;

  constructor(stored?: Float64Array) {
    this.figures = stored?.slice() ?? new Float64Array(0);
  }

  grow(sensors: number): void {
    const old = this.figures.length;
    this.figures = lengthened(this.figures, sensors * FIGURES);
    for (let at = old; at < this.figures.length; at += FIGURES) this.fit(at, 1);
  }

  /** Grows with the logarithm of how rare the deviation is. */
  of(sensor: number, deviation: number): number {
    const at = sensor * FIGURES;
    const size = Math.abs(deviation) * this.figures[at + INVERSE_SPREAD];
    if (size <= TAIL_START) return BODY_WEIGHT * size * size;
    return BODY_EVIDENCE + logExcess(size) * this.figures[at + TAIL_WEIGHT];
  }

  addTo(evidence: Float64Array, deviations: Float64Array, weight: number): void {
    for (let j = 0; j < evidence.length; j++) evidence[j] += weight * this.of(j, deviations[j]);
  }

  learn(deviations: Float64Array, present: Uint8Array, weight: number): void {
    const { figures } = this;
    for (let j = 0, at = 0; j < present.length; j++, at += FIGURES) {
      if (!present[j]) continue;
      const deviation = Math.abs(deviations[j]);
      const size = deviation * figures[at + INVERSE_SPREAD];
      const learned = size > MOST_LEARNED ? (deviation * MOST_LEARNED) / size : deviation;
      figures[at + WEIGHT] += weight;
      figures[at + SQUARES] += weight * learned * learned;
      if (size <= TAIL_START) continue;
      figures[at + EXCESSES] += weight;
      figures[at + LOG_EXCESSES] += weight * Math.min(logExcess(size), MOST_LOG_EXCESS);
    }
  }

  /** Refits, then multiplies the weight of what was learned so far by `kept`. */
  settle(kept: number, leastSpread: (sensor: number) => number): void {
    for (let at = 0; at < this.figures.length; at += FIGURES) {
      this.fit(at, leastSpread(at / FIGURES));
      for (let sum = WEIGHT; sum <= LOG_EXCESSES; sum++) this.figures[at + sum] *= kept;
    }
  }

  snapshot(): Float64Array {
    return this.figures.slice();
  }

  private fit(at: number, leastSpread: number): void {
    const { figures } = this;
    const spread = figures[at + WEIGHT] > 0 ? Math.sqrt(figures[at + SQUARES] / figures[at + WEIGHT]) : 1;
    // Past 1, the sensor has wandered out of the range it was fitted on. Expect it to go as much further again.
    figures[at + INVERSE_SPREAD] = 1 / Math.max(spread, spread * spread, leastSpread);
    const hill =
      (figures[at + LOG_EXCESSES] + PRIOR_EXCESSES * PRIOR_LOG_EXCESS) / (figures[at + EXCESSES] + PRIOR_EXCESSES);
    // Halfway to the fitted index: a spiky sensor's past spikes include faults that nobody has labelled.
    figures[at + TAIL_WEIGHT] = TAIL_SCALE * Math.sqrt(PRIOR_LOG_EXCESS / hill);
  }
}

const logExcess = (size: number): number => Math.log(1 + (size - TAIL_START) / TAIL_SCALE);
