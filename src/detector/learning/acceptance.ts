/**
 * Accepting a change moves a key's offsets, not the profile: the profile keeps all that it knows, other keys that share
 * it are untouched, and a repair can take the change back.
 */
import { argMax } from '../../extremes/vectors.js';
import { MOST_LEARNED } from '../expectation/relations.js';
import { VIEW, type Examination } from '../observation.js';
import type { Profile } from '../profile.js';
import type { Track } from '../track.js';
import { clamp } from '../vectors.js';

/** The evidence from which a sensor has moved. */
const MOVED = 0.4;
const MOST_ROUNDS = 32;
/** In standard deviations. */
const ORDINARY = 2;

/** Makes the present levels a key's normal ones. */
export function acceptLevels(profile: Profile, track: Track): void {
  const { gauges, health, trace } = track;
  const { levels } = profile.expectation;
  const shifts = lastShifts(profile, track);
  const moved = withoutMoved(profile, track, shifts);
  shifts.forEach((shift, j) => {
    if (Number.isNaN(shift)) return;
    gauges.mark(j);
    if (moved.isAside[j]) gauges.shift(j, shift - moved.predicted[j] * levels.scale(j));
    trace.clear(j);
  });
  health.excuseStillness(profile.habits);
}

/** Averages the event in hand into the levels that were just accepted, which rest on a single reading. */
export function refineLevels(
  { expectation }: Profile,
  { gauges }: Track,
  whole: Examination,
  eventsSince: number,
): void {
  for (let j = 0; j < whole.size; j++) {
    if (gauges.accepted(j) === 0 || whole.isAside[j]) continue;
    const excess = clamp(whole.levels[j] - whole.predicted[j], -MOST_LEARNED, MOST_LEARNED);
    gauges.shift(j, (excess * expectation.levels.scale(j)) / (2 + eventsSince));
  }
}

/** Takes back the last acceptance if the readings in hand are where they were before it: a repair is no fault. */
export function revertIfRepaired({ observation, expectation }: Profile, { gauges, trace }: Track): boolean {
  const { readings } = observation;
  let fromAccepted = 0;
  let fromFormer = 0;
  for (let j = 0; j < readings.length; j++) {
    const accepted = gauges.accepted(j);
    if (accepted === 0) continue;
    const shift = readings[j] - gauges.offset(j) - expectation.levels.centre(j);
    const unit = expectation.levels.scale(j) || Math.abs(accepted) / MOST_LEARNED;
    // After a small move, ordinary readings would pass for a repair.
    if (Math.abs(accepted) < ORDINARY * unit) continue;
    fromAccepted += misfit(shift / unit);
    fromFormer += misfit((shift + accepted) / unit);
  }
  if (fromAccepted <= ORDINARY ** 2 || fromFormer >= fromAccepted / 10) return false;
  for (let j = 0; j < readings.length; j++) {
    if (gauges.accepted(j) === 0) continue;
    gauges.revert(j);
    trace.clear(j);
  }
  return true;
}

const misfit = (deviations: number): number => Math.max(0, Math.abs(deviations) - ORDINARY) ** 2 || 0;

/** How far each sensor's last reading was from its normal level. NaN if it has given none since that was last moved. */
function lastShifts({ observation, expectation }: Profile, { gauges, health, trace }: Track): Float64Array {
  return observation.readings.map((_, j) =>
    trace.isClear(j) ? NaN : health.previous(j) - gauges.offset(j) - expectation.levels.centre(j),
  );
}

/** Sets aside the sensors that have moved, so that each gets the level that the others predict for it. */
function withoutMoved(profile: Profile, track: Track, shifts: Float64Array): Examination {
  const { observation, expectation, evidence } = profile;
  shifts.forEach((shift, j) => {
    const scale = expectation.levels.scale(j);
    observation.absent[j] = Number(Number.isNaN(shift) || scale === 0);
    observation.suspect[j] = 1;
    observation.levels[j] = observation.absent[j]
      ? 0
      : expectation.levels.deviation(j, expectation.levels.centre(j) + shift);
    observation.surprises[j] = observation.jumps[j] = observation.unseasonal[j] = 0;
    observation.steps[j] = NaN;
  });
  const moved = profile.examine(track, profile.cleared.begin(observation.absent));
  for (let j = 0; j < shifts.length; j++)
    if (!moved.isAside[j] && evidence.of(moved, j, VIEW.level) > MOVED) moved.setAside(j);
  // One sensor out of line makes its partners look so too, so these go one at a time.
  for (let round = 0; ; round++) {
    const most = Math.max(...profile.examine(track, moved).evidence);
    if (most <= MOVED || round === MOST_ROUNDS) return moved;
    // Of partners that look equally wrong, the one that is further from its usual level has moved.
    moved.setAside(argMax(moved.evidence.map((against, j) => (2 * against > most ? Math.abs(moved.levels[j]) : -1))));
    for (let j = 0; j < shifts.length; j++) if (!moved.isAside[j]) track.trace.clear(j);
  }
}
