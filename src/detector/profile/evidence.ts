import { z } from 'zod';
import { storedDoubles } from '../snapshot.js';
import { lengthened, scaleAll } from '../vectors.js';
import { MOST_LEARNED } from './sensor.js';
import { LEVEL, SIGHTS, type Observation } from './sights.js';

/** A sight is in its tail past this many of its root mean squares. */
const TAIL_START = 2;
/** The scale of the Pareto tail, in the same unit. */
const TAIL_SCALE = 2.5;
/** A sight inside its tail's start is a little evidence too, so that ordinary events can be ordered. */
const BODY_WEIGHT = 0.02;
/** A sight's spread is at least this share of the sensor's. */
const LEAST_SPREAD = 0.05;
/** Until a sight has shown its own tail, it is taken to have this many excesses of this size. */
const PRIOR_EXCESSES = 30;
const PRIOR_EXCESS = 0.2;

/** The places of a sight's figures. */
const [WEIGHT, SQUARES, EXCESSES, EXCESS_SUM, INVERSE_SPREAD, TAIL_INDEX] = [0, 1, 2, 3, 4, 5];
const FIGURES = 6;

export const storedEvidenceSchema = storedDoubles.refine(({ length }) => length % (SIGHTS * FIGURES) === 0);

/**
 * Turns sights into evidence, by peaks over a threshold. Each sight has its own Pareto tail, fitted by Hill's
 * estimator, so the same deviation counts for less in a sensor that is spiky by habit.
 */
export class Evidence {
  private figures: Float64Array;

  constructor(stored?: z.infer<typeof storedEvidenceSchema>) {
    this.figures = stored?.slice() ?? new Float64Array(0);
  }

  grow(sensors: number): void {
    const old = this.figures.length;
    this.figures = lengthened(this.figures, sensors * SIGHTS * FIGURES);
    this.fit(old);
  }

  /** The evidence of one sight: about the natural logarithm of how rare it is. */
  of(sight: number, deviation: number): number {
    const at = sight * FIGURES;
    const size = Math.abs(deviation) * this.figures[at + INVERSE_SPREAD];
    if (size <= TAIL_START) return BODY_WEIGHT * size * size;
    return BODY_WEIGHT * TAIL_START ** 2 + (logExcess(size) * this.figures[at + TAIL_INDEX]) / 2;
  }

  learn({ sights, present }: Observation): void {
    const { figures } = this;
    for (let sensor = 0; sensor < present.length; sensor++) {
      if (!present[sensor]) continue;
      for (let sight = sensor * SIGHTS; sight < (sensor + 1) * SIGHTS; sight++) {
        const at = sight * FIGURES;
        const deviation = Math.abs(sights[sight]);
        const size = deviation * figures[at + INVERSE_SPREAD];
        figures[at + WEIGHT]++;
        figures[at + SQUARES] += (size > MOST_LEARNED ? (deviation * MOST_LEARNED) / size : deviation) ** 2;
        if (size > TAIL_START) {
          figures[at + EXCESSES]++;
          figures[at + EXCESS_SUM] += Math.min(logExcess(size), 4);
        }
      }
    }
  }

  /** Refits, then multiplies the weight of what was learned so far by `kept`. */
  settle(kept: number): void {
    this.fit(0);
    for (let at = 0; at < this.figures.length; at += FIGURES)
      scaleAll(this.figures.subarray(at, at + INVERSE_SPREAD), kept);
  }

  snapshot(): Float64Array {
    return this.figures.slice();
  }

  get bytes(): number {
    return this.figures.byteLength;
  }

  private fit(from: number): void {
    const { figures } = this;
    for (let at = from; at < figures.length; at += FIGURES) {
      const meanSquare = (figures[at + SQUARES] + 0.01) / (figures[at + WEIGHT] + 0.01);
      const least = (at / FIGURES) % SIGHTS === LEVEL ? 1 : 0;
      figures[at + INVERSE_SPREAD] = 1 / Math.max(least, Math.sqrt(meanSquare + LEAST_SPREAD ** 2));
      figures[at + TAIL_INDEX] =
        (figures[at + EXCESSES] + PRIOR_EXCESSES) / (figures[at + EXCESS_SUM] + PRIOR_EXCESSES * PRIOR_EXCESS);
    }
  }
}

const logExcess = (size: number): number => Math.log(1 + (size - TAIL_START) / TAIL_SCALE);
