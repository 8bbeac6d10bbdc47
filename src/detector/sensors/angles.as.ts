// Angles that go round together, such as the wind and a nacelle, must be unwrapped together.
import { usualLevels } from '../expectation/gaussian.as';
import { holds } from '../kernel/lanes.as';
import { readings, size } from '../observation.as';
import { GROUP_SIZE } from '../terms';
import { declaredOf, habitsOf } from './habits.as';

/** Two angles go round together if they correlate this well, and neither spreads this many times as far as the other. */
const TOGETHER = 0.8;
const AS_FAR = 1.5;

/** Adds whole turns to each of a quad's angles, to bring it nearest to where an earlier one says that it is. */
export function unwrapTogether(q: i32): void {
  for (let j = 4 * q; j < min(size, 4 * q + 4); j++) {
    if (!isAngle(j)) continue;
    for (let k = j - (j % GROUP_SIZE); k < j; k++) {
      const correlation = isAngle(k) ? usualLevels.relations.correlation(j, k) : 0;
      if (!(Math.abs(correlation) > TOGETHER && spreadAlike(j, k))) continue;
      const apart = Math.sign(correlation) * turnsOut(k) - turnsOut(j);
      readings[j] += declaredOf[j].turn * Math.round(apart);
      break;
    }
  }
}

function isAngle(j: i32): bool {
  return holds(habitsOf[j >> 2].declared, j) && declaredOf[j].turn > 0 && !isNaN(turnsOut(j));
}

function turnsOut(j: i32): f64 {
  return (readings[j] - usualLevels.centres[j]) / declaredOf[j].turn;
}

function spreadAlike(j: i32, k: i32): bool {
  const ratio = usualLevels.scales[j] / declaredOf[j].turn / (usualLevels.scales[k] / declaredOf[k].turn);
  return ratio < AS_FAR && 1 / ratio < AS_FAR;
}
