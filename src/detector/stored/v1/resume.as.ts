// Takes up the bound profile and track where format 1 left them.
import { day } from '../../expectation/calendar.as';
import { LEAST_ERROR } from '../../expectation/cycle.as';
import { usualLevels } from '../../expectation/gaussian.as';
import { withLane, ZERO } from '../../kernel/lanes.as';
import { habitsOf, resolutions } from '../../sensors/habits.as';
import { healthOf, previous, restingAt } from '../../sensors/health.as';
import { GROUP_SIZE, QUARTERS_A_DAY } from '../../terms';

/** That format counted neither turns nor gaps. */
export function resumeHabits(j: i32, readings: f64, moves: f64, resolution: f64, longestRun: f64): void {
  const habits = habitsOf[j >> 2];
  habits.readings = withLane(habits.readings, j, readings);
  habits.moves = withLane(habits.moves, j, moves);
  habits.turns = withLane(habits.turns, j, moves / 2);
  habits.longestRepeat = habits.longestRest = withLane(habits.longestRepeat, j, longestRun);
  habits.gaps = habits.longestGap = ZERO;
  resolutions[j] = resolution;
}

export function resumeHealth(j: i32, reading: f64, repeats: f64): void {
  const health = healthOf[j >> 2];
  previous[j] = restingAt[j] = reading;
  health.repeats = health.rests = withLane(health.repeats, j, repeats);
}

export function resumeLevel(j: i32, centre: f64, scale: f64, weight: f64, sum: f64, squares: f64): void {
  const recent = usualLevels.recent[j >> 2];
  usualLevels.place(j, centre, scale);
  usualLevels.weights[j] = weight;
  usualLevels.squares[j] = squares;
  recent.sum = withLane(recent.sum, j, sum);
}

/** @param weight Of the sensor's group. */
export function resumeSum(j: i32, sum: f32, weight: f64): void {
  usualLevels.relations.sums[j] = sum;
  usualLevels.relations.weights[j / GROUP_SIZE] = weight;
}

/** @param k A place in the group of sensor `j`, up to its own. */
export function resumeProduct(j: i32, k: i32, product: f32): void {
  usualLevels.relations.productsOf(j)[k] = product;
}

export function refitLevels(): void {
  usualLevels.settle(Infinity, 1);
}

/** Takes a range around `origin` for usual in a quarter of an hour, and the sensor for one that follows the day. */
export function resumeDay(j: i32, quarter: f64, origin: f64, low: f32, high: f32): void {
  const standing = day.of[j];
  const slot = day.slot(j, quarter);
  slot.usualLow = slot.lastLow = low;
  slot.usualHigh = slot.lastHigh = high;
  standing.origin = origin;
  standing.error = standing.verdict = LEAST_ERROR;
  standing.errorElsewhere = 1;
  standing.compared = QUARTERS_A_DAY;
}
