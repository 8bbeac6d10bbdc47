import { AVERAGED, VIEW, type Examination } from '../observation.js';
import { storedTable } from '../snapshot.js';
import { bytesOf, clamp, withRows, NO_NUMBERS } from '../vectors.js';

/** How much of a step is still to be caught up with at the next event. Half suits noisy and smooth sensors alike. */
const LAG_KEPT = 0.5;
/** The weight of one event in a slow average. */
export const SLOW_RATE = 1 / 32;
/** One event pulls on an average, or on a course, by at most this many tails, so that these show what lasts. */
export const MOST_PULL = 4;
const COURSE_PULL = 2;
/** In tails: a jump is soon followed, however absurd. */
const FAR_COURSE = 30;

/** How far the last reading was from a quick average of those before. NaN to start afresh. */
const LAG = 0;
/** 1 if that was a leap. */
const LEAPT = 1;
/** Events in a row that a flat sensor has been off its value. */
const AWAKE = 2;
/** How far the reading is from its course, and how far that course has given way to the present jump. */
const OFF_COURSE = 3;
const GIVEN_WAY = 4;
/** The four averaged views, in their order. */
const AVERAGES = 5;
const BLANK = [0, 0, 0, 0, 0, 0, 0, 0, 0];
const WIDTH = 9;
const FIRST_AVERAGED = VIEW.drift;

/** Where the tail of each view of each sensor begins. */
export interface Tails {
  tail(sensor: number, view: number): number;
}

export const storedTraceSchema = storedTable(WIDTH);

/** The recent past of one key's sensors. */
export class Trace {
  constructor(private table: Float64Array = NO_NUMBERS) {}

  grow(size: number): void {
    this.table = withRows(this.table, size, BLANK);
  }

  /** The part of a step that the sensor's recent readings did not foretell. NaN if it says nothing. */
  unforeseen(j: number, step: number): number {
    const { table } = this;
    const at = j * WIDTH;
    const lag = table[at + LAG];
    // After a leap, it has either come back from a spike or stayed at a new level. Neither is a second leap.
    const fromLeap = Math.abs(step + lag) < Math.abs(step) ? step + lag : step;
    const unforeseen = table[at + LEAPT] ? fromLeap : step + LAG_KEPT * lag;
    table[at + LAG] = unforeseen || 0;
    table[at + LEAPT] = 0;
    return unforeseen;
  }

  /**
   * How far a sensor is from the course that it was on, which gives way slowly.
   * @param step Less the sensor's trend.
   * @param tail The distance that is unusual.
   */
  offCourse(j: number, step: number, tail: number): number {
    const { table } = this;
    const at = j * WIDTH;
    let off = table[at + OFF_COURSE] + step;
    const fromFormer = off + table[at + GIVEN_WAY];
    // The way back from a jump is no second one.
    if (Math.abs(step) > tail && Math.abs(fromFormer) < Math.abs(off) / 2) off = fromFormer;
    const given = SLOW_RATE * clamp(off, -COURSE_PULL * tail, COURSE_PULL * tail);
    table[at + GIVEN_WAY] = Math.abs(off) > tail / 2 ? table[at + GIVEN_WAY] + given : 0;
    table[at + OFF_COURSE] = clamp(off - given, -FAR_COURSE * tail, FAR_COURSE * tail);
    return off;
  }

  noteLeap(j: number): void {
    this.table[j * WIDTH + LEAPT] = 1;
  }

  /** Makes the sensor's next step say nothing. */
  skipStep(j: number): void {
    this.table[j * WIDTH + LAG] = NaN;
    this.table[j * WIDTH + LEAPT] = 0;
  }

  /** Counts the events in a row that a flat sensor is off its value, and returns how many came before this one. */
  noteAwake(j: number, awake: boolean): number {
    const before = this.table[j * WIDTH + AWAKE];
    this.table[j * WIDTH + AWAKE] = awake ? before + 1 : 0;
    return before;
  }

  /** An averaged view as it stood after the last event. */
  average(j: number, view: number): number {
    return this.table[j * WIDTH + AVERAGES + view - FIRST_AVERAGED];
  }

  /** Moves the averages on: by `cleared`, or for the sensors that it has set aside, by `whole`. */
  keep(whole: Examination, cleared: Examination): void {
    const { table } = this;
    for (let j = 0; j < whole.size; j++) {
      if (whole.isAside[j]) continue;
      const { averages } = cleared.isAside[j] ? whole : cleared;
      // A leap may be a lone spike, which is no drift.
      for (let k = table[j * WIDTH + LEAPT] ? VIEW.noise - FIRST_AVERAGED : 0; k < AVERAGED; k++)
        table[j * WIDTH + AVERAGES + k] = averages[AVERAGED * j + k];
    }
  }

  /** Forgets the past of a sensor whose level has been moved. */
  clear(j: number): void {
    this.table.set(BLANK, j * WIDTH);
    this.skipStep(j);
  }

  /** Whether it has had no reading since it was cleared. */
  isClear(j: number): boolean {
    return Number.isNaN(this.table[j * WIDTH + LAG]);
  }

  snapshot(): Float64Array {
    return this.table.slice();
  }

  get bytes(): number {
    return bytesOf(this.table);
  }
}
