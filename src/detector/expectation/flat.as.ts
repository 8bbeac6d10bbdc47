// A flat sensor has no unit to measure a move in. All that is known is that none came in so many readings.
import { all, any, holds, only } from '../kernel/lanes.as';
import { Doubles, workspace } from '../kernel/tables.as';
import { measured, quads, readings, report, size, stepped, steps, suspect, withheld } from '../observation.as';
import { habitsOf } from '../sensors/habits.as';
import { Symptom, UNUSUAL } from '../terms';
import { usualLevels, usualSteps } from './gaussian.as';
import { awakeFor } from './recent.as';

/** It has shown a scale once it has been off its value for this many events, or has come back. */
const AWAKE_TO_SCALE = 4;
/** One that moves by less than this share of how far it has come is at work, at another level. */
const AT_WORK = 0.1;
const ROUNDING = 1e-12;

/** The move that is to be each flat sensor's unit; NaN if it has shown none. */
const firstMoves = workspace<f64>();

/** @param distances Of each reading from its sensor's centre. */
export function checkFlat(q: i32, distances: Doubles): void {
  for (let j = 4 * q; j < 4 * q + 4; j++) {
    if (!isFlat(j)) continue;
    const distance = Math.abs(distances[j]);
    const before = awakeFor[j];
    if (distance > ROUNDING * Math.abs(usualLevels.centres[j])) {
      awakeFor[j] = min(before + 1, AWAKE_TO_SCALE);
      firstMoves[j] = awakeFor[j] === AWAKE_TO_SCALE || (before > 0 && !suspect[j]) ? distance : NaN;
      report(q, only(j), Symptom.awoken, all(Math.log10(Math.pow(10, UNUSUAL) + usualLevels.weights[j]) + before));
    } else {
      awakeFor[j] = 0;
      firstMoves[j] = before > 0 && stepped[j] ? Math.abs(steps[j]) : NaN;
    }
  }
}

/** Whether a sensor is new or flat, as few are. */
export function lacksAScale(): bool {
  let scaled = 0;
  for (let q = 0; q < quads; q++) scaled += popcnt(i32x4.bitmask(usualLevels.hasScale(q)));
  return scaled < size;
}

/** The first sensor from `j` on that was flat, and has just shown that it works far from there; or else `size`. */
export function nextAwokenElsewhere(j: i32): i32 {
  for (; j < size; j++) {
    if (!any(measured.mask(j >> 2) & ~usualLevels.hasScale(j >> 2))) j |= 3;
    // Zero is where a stopped machine rests, and it may well stop again.
    else if (isFlat(j) && usualLevels.centres[j] !== 0 && !withheld[j] && awakeFor[j] > 1 && isAtWork(j)) return j;
  }
  return size;
}

/** Gives a scale to the flat sensors that have just shown one. */
export function noteFirstMoves(): void {
  for (let q = 0; q < quads; q++) {
    if (!any(measured.mask(q) & ~usualLevels.hasScale(q))) continue;
    for (let j = 4 * q; j < 4 * q + 4; j++) {
      if (!isFlat(j) || withheld[j] || isNaN(firstMoves[j])) continue;
      usualLevels.place(j, usualLevels.centres[j], firstMoves[j] / 2);
      // One that is moving has shown a step of its own, which its leap to life is not.
      usualSteps.place(j, 0, stepped[j] && isAtWork(j) ? Math.abs(steps[j]) : firstMoves[j]);
    }
  }
}

function isAtWork(j: i32): bool {
  return steps[j] !== 0 && Math.abs(steps[j]) < AT_WORK * Math.abs(readings[j] - usualLevels.centres[j]);
}

function isFlat(j: i32): bool {
  return measured[j] !== 0 && usualLevels.scales[j] === 0 && !holds(habitsOf[j >> 2].isState, j);
}
