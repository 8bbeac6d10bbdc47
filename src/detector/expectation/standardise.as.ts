import { inUnits, ratio, signs, subtract } from '../kernel/doubles.as';
import { abs, all, any, everywhere, holds, isNumber, ZERO } from '../kernel/lanes.as';
import { workspace } from '../kernel/tables.as';
import {
  absent,
  beginEvent,
  holding,
  jumps,
  levels,
  measured,
  offsets,
  quads,
  readings,
  stepped,
  steps,
  surprises,
  suspect,
} from '../observation.as';
import { ranksOf } from '../ranks/ranks.as';
import { unwrapTogether } from '../sensors/angles.as';
import { behaviourOf, declaredOf, habitsOf } from '../sensors/habits.as';
import { checkHealth } from '../sensors/health.as';
import { LEAP, OUTLYING, View } from '../terms';
import { usualLevels, usualSteps } from './gaussian.as';
import { checkFlat } from './flat.as';
import { recentIn } from './recent.as';

/** A sensor may be on a trend if its steps spread less than this share as widely as its levels. */
const TRENDING = all(0.25);
/** A sensor has come back once it is this many times nearer than it was. */
const BACK = all(2);

/** Of each reading from its sensor's centre. */
const distances = workspace<f64>();

/**
 * Puts the readings in hand in standard deviations, says which sensors are absent, and moves the key's recent steps on.
 * @param shifted Whether the key has offsets.
 * @param rehearsing Whether even new sensors are weighed, since a warm-up must show what they will do later.
 */
export function standardise(hasSteps: bool, shifted: bool, rehearsing: bool): void {
  for (let q = 0; q < quads; q++) stepped.setMask(q, checkHealth(q) & everywhere(hasSteps));
  for (let q = 0; q < quads; q++) {
    const habits = habitsOf[q];
    if (shifted) subtract(readings, readings, offsets, q);
    if (any(habits.declared)) unwrapTogether(q);
    subtract(distances, readings, usualLevels.centres, q);
    measured.setMask(q, isNumber(signs(distances, q)));
    const present = measured.mask(q) & ~habits.isState;
    absent.setMask(q, ~present);
    suspect.setMask(q, everywhere(rehearsing) | habits.isTrusted);
    holding.setMask(q, habits.holdsItsValue);
    if (any(present & ~usualLevels.hasScale(q))) checkFlat(q, distances);
    levels.setQuad(q, inUnits(present & usualLevels.hasScale(q), distances, usualLevels.scales, q));
  }
  for (let q = 0; q < quads; q++) {
    follow(q);
    if (any(habitsOf[q].declared)) tolerate(q);
  }
}

/** Takes the readings in hand as if they had stood for a while, so that only their levels say anything. */
export function suppose(): void {
  beginEvent();
  for (let q = 0; q < quads; q++) {
    subtract(distances, readings, usualLevels.centres, q);
    const present = isNumber(signs(distances, q)) & usualLevels.hasScale(q) & ~habitsOf[q].isState;
    absent.setMask(q, ~present);
    suspect.setMask(q, ~ZERO);
    levels.setQuad(q, inUnits(present, distances, usualLevels.scales, q));
    surprises.setQuad(q, ZERO);
    stepped.setMask(q, ZERO);
    holding.setMask(q, ZERO);
    behaviourOf[q].onBound = ZERO;
  }
}

/** Whether a sensor of the event in hand gave a reading that is too new to have a centre. */
export function hasNewcomers(): bool {
  for (let q = 0; q < quads; q++) if (any(~measured.mask(q) & isNumber(signs(readings, q)))) return true;
  return false;
}

/** Fills in the surprises and the jumps, and moves the recent steps on. */
function follow(q: i32): void {
  const recent = recentIn(usualSteps.scales, q);
  const present = ~absent.mask(q);
  const level = levels.quad(q);
  const hasUnit = usualSteps.hasScale(q);
  let hasStep = present & stepped.mask(q);
  const step = inUnits(hasStep & hasUnit, steps, usualSteps.scales, q);
  const usual = hasUnit & ratio(usualSteps.centres, usualSteps.scales, q);
  const stride = ratio(usualSteps.scales, usualLevels.scales, q);

  const hasCourse = present & hasUnit & (stride < TRENDING) & ~holding.mask(q);
  // A steady trend shows twice in an unforeseen step: in the step itself, and in the lag.
  if (any(hasCourse))
    jumps.setQuad(q, recent.offCourse(hasCourse, hasStep & (step - all(0.5) * usual), ranksOf(q, View.jump).tail));

  // Nor is the way back from far out a leap, however slowly it went there.
  const former = abs(level - step * stride);
  hasStep &= ~recent.afresh & ~((former > all(2 * OUTLYING)) & (former > BACK * abs(level)) & usualLevels.hasScale(q));
  const unforeseen = hasStep & recent.unforeseen(step);
  const surprise = hasStep & (unforeseen - usual);
  stepped.setMask(q, hasStep);
  surprises.setQuad(q, surprise);
  recent.note(present, step, unforeseen, abs(surprise) > all(LEAP));
}

/** Excuses the deviations that were declared harmless. */
function tolerate(q: i32): void {
  for (let j = 4 * q; j < 4 * q + 4; j++) {
    if (!holds(habitsOf[q].declared, j) || !declaredOf[j].tolerates(distances[j])) continue;
    suspect[j] = 0;
    // So far out, it would mislead the other sensors.
    absent[j] = i32(Math.abs(levels[j]) > OUTLYING);
  }
}
