import { copyWhere, differ, ratio } from '../kernel/doubles.as';
import {
  abs,
  all,
  choose,
  clearLane,
  flushed,
  holds,
  Lanes,
  Mask,
  max,
  ONE,
  only,
  within,
  ZERO,
} from '../kernel/lanes.as';
import { doubles, numbers, section, table } from '../kernel/layout.as';
import { Doubles, Numbers, Table } from '../kernel/tables.as';
import { quads } from '../observation.as';
import { Per } from '../terms';

/** How much of a step is still to be caught up with at the next event. Half suits noisy and smooth sensors alike. */
const LAG_KEPT = all(0.5);
/** The weight of one event in a slow average. */
export const SLOW_RATE = all(1 / 32);
/** In tails: the most that one event pulls on a course, and the farthest that a jump, however absurd, leaves it. */
const COURSE_PULL = all(2);
const FAR_COURSE = all(30);
/** For how many events a leap may be the start of trouble, which averages take that long to show. */
const LEAP_MEMORY = all(8);
/** A unit that has shrunk by more than this has nothing to do with the last. */
const MOST_RESCALING = all(1e6);

/** The recent past of one quad of one key, in standard deviations of its steps. */
@unmanaged
export class RecentSteps {
  /** How far the last reading was from a quick average of those before. */
  lag: Lanes;
  /** Where the next step is to say nothing. */
  afresh: Mask;
  /** How far the reading is from its course. */
  off: Lanes;
  /** The largest leap, while that stands; or else 0. */
  displaced: Lanes;
  /** `LEAP_MEMORY` if the last step was a leap, and one less with each step since. */
  leapt: Lanes;

  /** Whether a step is the way back from that leap, which is no second one. */
  undoes(step: Lanes): Mask {
    return all(2) * abs(step + this.displaced) < abs(this.displaced);
  }

  /** The part of a step that the sensor's recent readings did not foretell. */
  unforeseen(step: Lanes): Lanes {
    // Straight after a leap, it has either come back from a spike or stayed at a new level. Neither is a second leap.
    const afterLeap = choose(abs(step + this.lag) < abs(step), step + this.lag, step);
    return choose(this.leapt === LEAP_MEMORY, afterLeap, ~this.undoes(step) & (step + LAG_KEPT * this.lag));
  }

  /** Moves on the sensors that are present. */
  note(present: Mask, step: Lanes, unforeseen: Lanes, leapt: Mask): void {
    this.displaced = choose(leapt & (abs(step) > abs(this.displaced)), step, ~this.undoes(step) & this.displaced);
    this.lag = choose(present, flushed(unforeseen), this.lag);
    this.afresh &= ~present;
    this.leapt = choose(leapt, LEAP_MEMORY, max(ZERO, this.leapt - (present & ONE)));
  }

  /**
   * How far the sensors that have a course are from it. It gives way slowly.
   * @param step Less the sensor's trend.
   * @param tail The distance that is unusual.
   */
  offCourse(hasCourse: Mask, step: Lanes, tail: Lanes): Lanes {
    const off = this.off + step;
    const given = SLOW_RATE * within(off, COURSE_PULL * tail);
    this.off = choose(hasCourse, flushed(within(off - given, FAR_COURSE * tail)), this.off);
    return hasCourse & off;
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
export let recentOf = changetype<Table<RecentSteps>>(0);
export let averagesOf = changetype<Table<Averages>>(0);
/** Events in a row that each flat sensor has been off its value. */
export let awakeFor = changetype<Numbers<i32>>(0);
/** The standard deviations that the recent steps are in. */
let units = changetype<Doubles>(0);

export function bindRecent(): void {
  section('recent');
  lastMode = numbers<i32>('mode', Per.block);
  recentOf = table<RecentSteps>('steps', Per.quad);
  averagesOf = table<Averages>('averages', Per.quad);
  awakeFor = numbers<i32>('awakeFor', Per.lane);
  units = doubles('units');
}

/** A quad's recent steps, in these units. A refit in the midst of a spike must not make a leap of the way back. */
export function recentIn(scales: Doubles, q: i32): RecentSteps {
  const recent = recentOf[q];
  if (!differ(units, scales, q)) return recent;
  let factor = ratio(units, scales, q);
  factor &= factor < MOST_RESCALING;
  recent.lag *= factor;
  recent.off *= factor;
  recent.displaced *= factor;
  copyWhere(~ZERO, scales, units, q);
  return recent;
}

/** Forgets the past of a sensor whose level has been moved. */
export function clearRecent(j: i32): void {
  const recent = recentOf[j >> 2];
  awakeFor[j] = 0;
  recent.afresh |= only(j);
  recent.leapt &= ~only(j);
  recent.off &= ~only(j);
  recent.displaced &= ~only(j);
  clearLane(averagesOf[j >> 2], j);
}

/** What came before an event that does not follow on from it is no guide to what comes after. */
export function restartCourses(): void {
  for (let q = 0; q < quads; q++) recentOf[q].lag = recentOf[q].off = recentOf[q].displaced = ZERO;
}

export function hasLeapt(j: i32): bool {
  return holds(recentOf[j >> 2].leapt > ZERO, j);
}

/** Forgets all leaps but those of the event in hand, which may be spikes. */
export function forgetLeaps(): void {
  for (let q = 0; q < quads; q++) recentOf[q].displaced &= recentOf[q].leapt === LEAP_MEMORY;
}

/** Whether it has had no reading since it was cleared. */
export function isRecentClear(j: i32): bool {
  return holds(recentOf[j >> 2].afresh, j);
}
