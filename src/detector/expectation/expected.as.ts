// What the sensors of the event in hand should have read, as readings and not in standard deviations.
import { bounded, lane } from '../kernel/lanes.as';
import { workspace } from '../kernel/tables.as';
import { Examination, jumps, levels, readings, size, stepped, steps, symptoms } from '../observation.as';
import { hasCalendar } from '../profile.as';
import { otherStateOf } from '../sensors/spells.as';
import { OUTLYING, Symptom, View } from '../terms';
import { expectedByCalendar } from './calendar.as';
import { usualLevels, usualSteps } from './gaussian.as';
import { inMode } from './modes.as';

/** A prediction is about as far out as a level from this share of it. */
const AS_FAR = 0.75;

/** NaN for a sensor that is too new. */
export const expectations = workspace<f64>();

/**
 * What a sensor should have read, as one of its views sees it.
 * @param predicted Its level, by the other sensors.
 */
export function expected(examination: Examination, j: i32, view: View, predicted: f64): f64 {
  const centre = usualLevels.centres[j];
  if (symptoms[j] === Symptom.overlong) return centre + usualLevels.scales[j] * otherStateOf(j);
  if (view === View.cycle) return isNaN(byTime(j)) ? centre : byTime(j);
  if (view === View.change) return readings[j] - (stepped[j] ? steps[j] : 0);
  if (view === View.jump) return readings[j] - jumps[j] * usualSteps.scales[j];
  const misfit = examination.misfits[j];
  const uncertainty: f64 = misfit === 0 ? 0 : (levels[j] - examination.predicted[j]) / misfit;
  if (view === View.mode) predicted += uncertainty * lane(inMode(j >> 2, examination.mode).misfit, j);
  // Partners that are as far out would make the faulty reading itself the expected one.
  const isFarOut = view === View.level || Math.abs(levels[j]) >= OUTLYING;
  return isFarOut && predicted / levels[j] > AS_FAR ? centre : readingAt(j, predicted);
}

/** Fills in `expectations`: by the other sensors, or by the calendar where that comes nearer. */
export function expectAll(examination: Examination): void {
  for (let j = 0; j < size; j++) {
    const byOthers = readingAt(j, examination.predicted[j]);
    const byCalendar = byTime(j);
    expectations[j] = Math.abs(byCalendar - readings[j]) < Math.abs(byOthers - readings[j]) ? byCalendar : byOthers;
  }
}

function byTime(j: i32): f64 {
  return hasCalendar() ? expectedByCalendar(j) : NaN;
}

/** Partners in a state that was never seen can predict absurd levels, such as a tank that is less than empty. */
function readingAt(j: i32, predicted: f64): f64 {
  const plausible = bounded(predicted, Math.min(levels[j], -OUTLYING), Math.max(levels[j], OUTLYING));
  return usualLevels.centres[j] + usualLevels.scales[j] * plausible;
}
