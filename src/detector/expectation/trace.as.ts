import { bounded, choose, Lanes, only, ZERO } from '../kernel/lanes.as';
import { numbers, table } from '../kernel/layout.as';
import { Numbers, quadsOf, Table } from '../kernel/tables.as';

/** How much of a step is still to be caught up with at the next event. Half suits noisy and smooth sensors alike. */
const LAG_KEPT = 0.5;
/** The weight of one event in a slow average. */
export const SLOW_RATE: f64 = 1 / 32;
/** In tails: the most that one event pulls on a course, and the farthest that a jump, however absurd, leaves it. */
const COURSE_PULL: f64 = 2;
const FAR_COURSE: f64 = 30;

/** For how many events a leap may be the start of trouble, which averages take that long to show. */
const LEAP_MEMORY = 8;

/** The recent past of one sensor of one key. */
@unmanaged
export class Trace {
  /** How far the last reading was from a quick average of those before. NaN to start afresh. */
  lag: f64;
  /** How far the reading is from its course, and how far that course has given way to the present jump. */
  off: f64;
  givenWay: f64;
  /** `LEAP_MEMORY` if the last step was a leap, and one less with each step since. */
  leapt: i32;
  /** Events in a row that a flat sensor has been off its value. */
  awake: i32;

  /** The part of a step that the sensor's recent readings did not foretell. NaN if it says nothing. */
  unforeseen(step: f64): f64 {
    const lag = this.lag;
    let unforeseen = step + LAG_KEPT * lag;
    // After a leap, it has either come back from a spike or stayed at a new level. Neither is a second leap.
    if (this.leapt === LEAP_MEMORY) unforeseen = Math.abs(step + lag) < Math.abs(step) ? step + lag : step;
    this.lag = isNaN(unforeseen) ? 0 : unforeseen;
    return unforeseen;
  }

  /**
   * How far the sensor is from the course that it was on, which gives way slowly.
   * @param step Less the sensor's trend.
   * @param tail The distance that is unusual.
   */
  offCourse(step: f64, tail: f64): f64 {
    let off = this.off + step;
    const fromFormer = off + this.givenWay;
    // The way back from a jump is no second one.
    if (Math.abs(step) > tail && Math.abs(fromFormer) < Math.abs(off) / 2) off = fromFormer;
    const given = SLOW_RATE * bounded(off, -COURSE_PULL * tail, COURSE_PULL * tail);
    this.givenWay = f64(Math.abs(off) > tail / 2) * (this.givenWay + given);
    this.off = bounded(off - given, -FAR_COURSE * tail, FAR_COURSE * tail);
    return off;
  }

  noteStep(isLeap: bool): void {
    this.leapt = isLeap ? LEAP_MEMORY : max(0, this.leapt - 1);
  }

  /** Makes the next step say nothing. */
  skipStep(): void {
    this.lag = NaN;
    this.leapt = 0;
  }
}

/** The running averages of one quad of one key, as they stood after the last event. */
@unmanaged
export class Averages {
  drift: Lanes;
  slowDrift: Lanes;
  mode: Lanes;
  noise: Lanes;
}

/** The mode that the key was last in. */
export let lastMode = changetype<Numbers<i32>>(0);
export let traceOf = changetype<Table<Trace>>(0);
export let averagesOf = changetype<Table<Averages>>(0);

export function bindTraces(size: i32): void {
  lastMode = numbers<i32>(1);
  traceOf = table<Trace>(size);
  averagesOf = table<Averages>(quadsOf(size));
}

/** Forgets the past of a sensor whose level has been moved. */
export function clearTrace(j: i32): void {
  const trace = traceOf[j];
  trace.off = trace.givenWay = trace.awake = 0;
  trace.skipStep();
  const averages = averagesOf[j >> 2];
  averages.drift = choose(only(j), ZERO, averages.drift);
  averages.slowDrift = choose(only(j), ZERO, averages.slowDrift);
  averages.mode = choose(only(j), ZERO, averages.mode);
  averages.noise = choose(only(j), ZERO, averages.noise);
}

export function hasLeapt(j: i32): bool {
  return traceOf[j].leapt > 0;
}

/** Whether it has had no reading since it was cleared. */
export function isTraceClear(j: i32): bool {
  return isNaN(traceOf[j].lag);
}
