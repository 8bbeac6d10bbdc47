import { z } from 'zod';
import { storedDouble } from '../snapshot.js';
import { clamp } from '../vectors.js';
import type { Observation } from './observation.js';
import type { Sensor } from './sensor.js';

const BASELINE_RATE = 1 / 4;
const AVERAGE_RATE = 1 / 8;
/** In standard deviations: what the slow average takes in at most, and where a level is clearly off or clearly back. */
const MOST_AVERAGED = 8;
const OFF = 3;
const BACK = 2;
/** A flat sensor has no unit to measure a move in, so any move counts as this many standard deviations. */
const FLAT_MOVE = 10;
const ROUNDING = 1e-12;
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
  private baseline = NaN;
  private beforePrevious = NaN;
  private average = NaN;

  static restore(stored: z.infer<typeof storedTraceSchema>): Trace {
    return Object.assign(new Trace(), stored);
  }

  /** Takes in the reading of sensor `j`, and writes its deviations. */
  follow({ readings, own: to }: Observation, j: number, { centre, scale }: Sensor): void {
    const reading = readings[j];
    const unit = 1 / scale;
    const level = (reading - centre) * unit;
    // The return to normal is no anomaly.
    const returned = Math.abs(this.baseline - centre) * unit > OFF && Math.abs(level) < BACK;
    if (returned || Number.isNaN(this.previous)) {
      this.previous = this.beforePrevious = this.baseline = reading;
      this.average = centre;
    }
    // The median of three keeps a single spike out of both averages, so that it leaves no echo.
    const steady = median(reading, this.previous, this.beforePrevious);
    const change = (reading - this.baseline) * unit;
    this.beforePrevious = this.previous;
    this.previous = reading;
    this.baseline += BASELINE_RATE * (steady - this.baseline);
    if (scale === 0) {
      this.average = centre;
      to.level[j] = Math.abs(reading - centre) > ROUNDING * Math.abs(centre) ? Math.sign(level) * FLAT_MOVE : 0;
      to.change[j] = to.drift[j] = 0;
      return;
    }
    const reach = MOST_AVERAGED * scale;
    this.average += AVERAGE_RATE * (clamp(steady, centre - reach, centre + reach) - this.average);
    to.level[j] = clamp(level, -FARTHEST, FARTHEST);
    to.change[j] = clamp(change, -FARTHEST, FARTHEST);
    to.drift[j] = (this.average - centre) * unit;
  }

  /** An angle that has gone round the back of its centre has not jumped: moves its past round with it. */
  unwrap(reading: number, turn: number): void {
    const shift = turn * Math.round((reading - this.previous) / turn);
    this.previous += shift;
    this.beforePrevious += shift;
    this.baseline += shift;
    this.average += shift;
  }

  /** Where it has been lately; NaN if that is not known. Right after a jump, the baseline has not caught up yet. */
  level({ scale }: Sensor): number {
    return Math.abs(this.previous - this.baseline) <= OFF * scale ? this.baseline : this.previous;
  }

  /** Starts afresh at the next reading. */
  clear(): void {
    this.previous = NaN;
  }

  snapshot(): z.infer<typeof storedTraceSchema> {
    const { previous, beforePrevious, baseline, average } = this;
    return { previous, beforePrevious, baseline, average };
  }
}

const three = new Float64Array(3);

/** Picks by arithmetic, since a processor cannot predict branches on noise. */
function median(a: number, b: number, c: number): number {
  three[0] = a;
  three[1] = b;
  three[2] = c;
  const aOverB = Number(a > b);
  const bIsAnEnd = aOverB ^ Number(b > c);
  const aIsMiddle = aOverB ^ Number(a > c);
  return three[1 + bIsAnEnd * (1 - 2 * aIsMiddle)];
}
