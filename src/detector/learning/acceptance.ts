/**
 * Accepting a change moves a key's offsets, not the profile: the profile keeps all that it knows, other keys that share
 * it are untouched, and a repair can take the change back.
 */
import { argMax } from '../../extremes/vectors.js';
import type { Examination } from '../observation.js';
import type { Profile } from '../profile.js';
import { MOST_LEARNED, ORDINARY, View } from '../terms.js';
import type { Track } from '../track.js';
import { clamp } from '../vectors.js';

/** The evidence from which a sensor has moved. */
const MOVED = 0.4;
const MOST_ROUNDS = 32;

/** Makes the present levels a key's normal ones, but for those that are withheld. */
export function acceptLevels(profile: Profile, track: Track, withheld: readonly number[]): void {
  const { gauges } = track;
  const readings = Array.from({ length: profile.size }, (_, j) => (withheld.includes(j) ? NaN : track.lastReading(j)));
  const moved = withoutMoved(profile, track, readings);
  readings.forEach((reading, j) => {
    const shift = reading - profile.centre(j);
    if (Number.isNaN(shift)) return;
    gauges.mark(j);
    if (moved.isAside[j]) gauges.shift(j, shift - moved.predicted[j] * profile.scale(j));
    track.clearRecent(j);
  });
  track.excuseStillness();
}

/** Averages the event in hand into the levels that were just accepted, which rest on a single reading. */
export function refineLevels(
  profile: Profile,
  { gauges }: Track,
  eventsSince: number,
  withheld: readonly number[],
): void {
  const { isAside, levels, predicted } = profile.observation.whole;
  for (let j = 0; j < profile.size; j++) {
    if (gauges.accepted(j) === 0 || isAside[j] || withheld.includes(j)) continue;
    const excess = clamp(levels[j] - predicted[j], -MOST_LEARNED, MOST_LEARNED);
    gauges.shift(j, (excess * profile.scale(j)) / (2 + eventsSince));
  }
}

/** Takes back the last acceptance if the readings in hand are where they were before it: a repair is no fault. */
export function revertIfRepaired(profile: Profile, track: Track): boolean {
  const { gauges } = track;
  if (!gauges.shifted) return false;
  const { readings } = profile.observation;
  let fromAccepted = 0;
  let fromFormer = 0;
  for (let j = 0; j < readings.length; j++) {
    const accepted = gauges.accepted(j);
    if (accepted === 0) continue;
    const shift = readings[j] - gauges.offset(j) - profile.centre(j);
    const unit = profile.scale(j) || Math.abs(accepted) / MOST_LEARNED;
    // After a small move, ordinary readings would pass for a repair.
    if (Math.abs(accepted) < ORDINARY * unit) continue;
    fromAccepted += misfit(shift / unit);
    fromFormer += misfit((shift + accepted) / unit);
  }
  if (fromAccepted <= ORDINARY ** 2 || fromFormer >= fromAccepted / 10) return false;
  profile.takeUp(track);
  for (let j = 0; j < readings.length; j++) {
    if (gauges.accepted(j) === 0) continue;
    gauges.revert(j);
    track.clearRecent(j);
  }
  return true;
}

const misfit = (deviations: number): number => Math.max(0, Math.abs(deviations) - ORDINARY) ** 2 || 0;

/** Sets aside the sensors that have moved, so that each gets the level that the others predict for it. */
function withoutMoved(profile: Profile, track: Track, readings: readonly number[]): Examination {
  profile.suppose(readings);
  const moved = profile.observation.cleared.begin().examine();
  for (let j = 0; j < readings.length; j++) if (moved.evidenceOf(j, View.level) > MOVED) moved.setAside(j);
  // One sensor out of line makes its partners look so too, so these go one at a time.
  for (let round = 0; ; round++) {
    const most = Math.max(...moved.examine().evidence);
    if (most <= MOVED || round === MOST_ROUNDS) return moved;
    // Of partners that look equally wrong, the one that is further from its usual level has moved.
    moved.setAside(argMax(moved.evidence.map((against, j) => (2 * against > most ? Math.abs(moved.levels[j]) : -1))));
    for (let j = 0; j < readings.length; j++) if (!moved.isAside[j]) track.clearRecent(j);
  }
}
