import { z } from 'zod';
import { storedDouble } from '../snapshot.js';
import { clamp } from '../vectors.js';
import type { Sensor } from './sensor.js';
import { CHANGE, DRIFT, LEVEL } from './sights.js';

const BASELINE_RATE = 1 / 4;
const AVERAGE_RATE = 1 / 8;
/** In standard deviations: what the slow average takes in at most, and where a level is clearly off or clearly back. */
const MOST_AVERAGED = 8;
const OFF = 3;
const BACK = 2;
/** A flat sensor has no unit to measure a move in, so any move counts as this many standard deviations. */
const FLAT_MOVE = 10;
/** Keeps sums of deviations finite. */
const FARTHEST = 1e150;

export const storedTraceSchema = z.object({
  previous: storedDouble,
  beforePrevious: storedDouble,
  baseline: storedDouble,
  average: storedDouble,
});

/** The recent past of one sensor of one key. */
export class Trace {
  previous = NaN;
  /** Follows the readings within a few events. */
  baseline = NaN;
  private beforePrevious = NaN;
  private average = NaN;

  static restore(stored: z.infer<typeof storedTraceSchema>): Trace {
    return Object.assign(new Trace(), stored);
  }

  /** Takes in a reading, and writes its own three sights from `at` on. */
  follow(reading: number, { centre, scale }: Sensor, sights: Float64Array, at: number): void {
    if (Number.isNaN(this.previous)) this.restart(reading, centre);
    // The median of three keeps a single spike out of both averages, so that it leaves no echo.
    const { previous, beforePrevious } = this;
    const steady = Math.max(Math.min(reading, previous), Math.min(Math.max(reading, previous), beforePrevious));
    this.beforePrevious = previous;
    this.previous = reading;
    if (scale === 0) {
      sights[at + LEVEL] = sights[at + CHANGE] = Math.sign(reading - centre) * FLAT_MOVE || 0;
      sights[at + DRIFT] = 0;
      this.baseline = steady;
      this.average = centre;
      return;
    }
    const level = (reading - centre) / scale;
    // The return to normal is no anomaly.
    const returned = Math.abs(level) < BACK && Math.abs(this.baseline - centre) > OFF * scale;
    if (returned) this.restart(reading, centre);
    const taken = returned ? reading : steady;
    sights[at + LEVEL] = clamp(level, -FARTHEST, FARTHEST);
    sights[at + CHANGE] = clamp((reading - this.baseline) / scale, -FARTHEST, FARTHEST);
    this.baseline += BASELINE_RATE * (taken - this.baseline);
    this.average +=
      AVERAGE_RATE * (clamp(taken, centre - MOST_AVERAGED * scale, centre + MOST_AVERAGED * scale) - this.average);
    sights[at + DRIFT] = (this.average - centre) / scale;
  }

  /** Starts afresh at the next reading. */
  clear(): void {
    this.previous = NaN;
  }

  snapshot(): z.infer<typeof storedTraceSchema> {
    const { previous, beforePrevious, baseline, average } = this;
    return { previous, beforePrevious, baseline, average };
  }

  private restart(reading: number, centre: number): void {
    this.previous = this.beforePrevious = this.baseline = reading;
    this.average = Number.isNaN(centre) ? reading : centre;
  }
}
