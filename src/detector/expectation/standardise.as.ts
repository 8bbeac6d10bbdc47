import { ZERO } from '../kernel/lanes.as';
import {
  absent,
  clear,
  clearAll,
  holding,
  jumps,
  levels,
  offsets,
  quads,
  readings,
  report,
  size,
} from '../observation.as';
import { stepped, steps, surprises, suspect } from '../observation.as';
import { tailOf } from '../ranks/ranks.as';
import { habitsOf } from '../sensors/habits.as';
import { healthOf } from '../sensors/health.as';
import { EXCURSION, Finding, LEAP, UNUSUAL, View } from '../terms';
import { inUnits, Spread, usualLevels, usualSteps } from './gaussian.as';
import { traceOf } from './trace.as';

/** A flat sensor that has been off its value for this many events has shown a scale. */
const AWAKE_TO_SCALE = 4;
/** A sensor may be on a trend if its levels spread this many times as widely as its steps. */
const TRENDING: f64 = 4;
/** A sensor has come back once it is this many times nearer than it was. */
const BACK: f64 = 2;
const ROUNDING = 1e-12;

/**
 * Puts the readings in hand in standard deviations, says which sensors are absent, and moves the key's traces on.
 * This alone needs double precision, and so goes sensor by sensor.
 * @param rehearsing Whether even new sensors are weighed, since a warm-up must show what they will do later.
 * @returns Whether a sensor gave a reading that is too new to have a centre.
 */
export function standardise(learning: bool, rehearsing: bool): bool {
  const levelOf = usualLevels.of;
  const stepOf = usualSteps.of;
  let hasNewcomers = false;
  clearAll();
  for (let j = 0; j < size; j++) {
    const habits = habitsOf[j];
    const usual = levelOf[j];
    const step = healthOf[j].check(j, habits, stepOf[j].scale, learning);
    const reading = (readings[j] -= offsets[j]);
    suspect[j] = i32(rehearsing || habits.isTrusted);
    holding[j] = i32(habits.holdsItsValue);
    if (isNaN(reading - usual.centre)) {
      levels[j] = surprises[j] = 0;
      stepped[j] = 0;
      absent[j] = 1;
      hasNewcomers = hasNewcomers || !isNaN(reading);
      continue;
    }
    if (usual.scale === 0) checkFlat(j, step, learning);
    const level = usual.deviation(reading);
    levels[j] = level as f32;
    follow(j, step, reading - usual.centre, usual, stepOf[j]);
    absent[j] = 0;
    if (!habits.tolerates(reading - usual.centre)) continue;
    suspect[j] = 0;
    // So far out, it would mislead the other sensors.
    absent[j] = i32(Math.abs(level) > EXCURSION);
  }
  return hasNewcomers;
}

/** The way back from a level that was excused is no leap. */
export function skipExcusedSteps(): void {
  for (let q = 0; q < quads; q++) {
    const excused = absent.mask(q) & ~(levels.quad(q) === ZERO);
    for (let lanes = i32x4.bitmask(excused); lanes !== 0; lanes &= lanes - 1) traceOf[4 * q + ctz(lanes)].skipStep();
  }
}

/** Puts a reading in hand as if it had stood for a while, so that only its level says anything. */
export function suppose(j: i32, reading: f64): void {
  const usual = usualLevels.of[j];
  clear(j);
  suspect[j] = 1;
  absent[j] = i32(isNaN(reading - usual.centre) || usual.scale === 0);
  if (!absent[j]) levels[j] = usual.deviation(reading) as f32;
}

/** @param distance Of the reading from the sensor's centre. */
function follow(j: i32, step: f64, distance: f64, usual: Spread, usualStep: Spread): void {
  const trace = traceOf[j];
  const unit = usualStep.scale;
  if (usual.scale > TRENDING * unit && unit > 0 && !holding[j]) {
    // A steady trend shows twice in an unforeseen step: in the step itself, and in the lag.
    const offTrend = isNaN(step) ? 0 : step - usualStep.centre / 2;
    jumps[j] = inUnits(trace.offCourse(offTrend, unit * tailOf(j, View.jump)), unit) as f32;
  }
  // The way back from far out is no leap.
  const former = Math.abs(distance - step);
  if (former > 2 * EXCURSION * usual.scale && former > BACK * Math.abs(distance) && usual.scale > 0) trace.skipStep();
  const unforeseen = (steps[j] = trace.unforeseen(step));
  const surprise = isNaN(unforeseen) ? 0 : usualStep.deviation(unforeseen);
  stepped[j] = i32(!isNaN(unforeseen));
  surprises[j] = surprise as f32;
  trace.noteStep(Math.abs(surprise) > LEAP);
}

/** A flat sensor has no unit to measure a move in. All that is known is that none came in so many readings. */
function checkFlat(j: i32, step: f64, learning: bool): void {
  const usual = usualLevels.of[j];
  const distance = Math.abs(readings[j] - usual.centre);
  const awake = distance > ROUNDING * Math.abs(usual.centre);
  const before = traceOf[j].awake;
  traceOf[j].awake = awake ? min(before + 1, AWAKE_TO_SCALE) : 0;
  if (learning && (awake ? before === AWAKE_TO_SCALE || !suspect[j] : before > 0)) {
    const move = awake ? distance : isNaN(step) ? 0 : Math.abs(step);
    usual.scale = move / 2;
    usualSteps.of[j].place(0, move);
  } else if (awake) {
    report(j, Finding.awoken, Math.log10(Math.pow(10, UNUSUAL) + usual.weight) + before);
  }
}
