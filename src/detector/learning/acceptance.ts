/**
 * Accepting a change moves a key's offsets, not the profile: the profile keeps all that it knows, other keys that share
 * it are untouched, and a repair can take the change back.
 */
import { argMax } from '../../extremes/vectors.js';
import { kernel } from '../kernel/kernel.js';
import type { Examination } from '../observation.js';
import type { Profile } from '../profile.js';
import { MOST_LEARNED, OUTLYING, Symptom, View } from '../terms.js';
import type { Track } from '../track.js';
import { clamp } from '../vectors.js';

/** The evidence from which a sensor has moved. */
const MOVED = 0.4;
const MOST_ROUNDS = 32;
/** A sensor is back where it was once it is within this share of the change that was accepted. */
const THERE = 1 / 3;

/**
 * Makes the present levels a key's normal ones, but for those that are withheld. Returns the sensors that need more
 * than a new level, since their noise has changed too, as it does with a new unit.
 */
export function acceptLevels(profile: Profile, track: Track, withheld: readonly number[]): number[] {
  const { gauges } = track;
  profile.takeUp(track);
  const given = [...profile.declared.keys()].filter((j) => !withheld.includes(j));
  // The levels of a sensor that stays too long in a state, or too briefly, are as they should be. So are its partners' units.
  const sensors = given.filter((j) => !kernel.hasTroubledSpell(j));
  const rescaled = sensors.length < given.length ? [] : sensors.filter((j) => kernel.hasOtherNoise(j));
  const readings = Array.from({ length: profile.size }, (_, j) => (sensors.includes(j) ? track.lastReading(j) : NaN));
  const moved = withoutMoved(profile, track, readings);
  readings.forEach((reading, j) => {
    const shift = reading - profile.centre(j);
    if (Number.isNaN(shift)) return;
    gauges.mark(j);
    if (moved.isAside[j]) gauges.shift(j, shift - moved.predicted[j] * profile.scale(j));
    track.clearRecent(j);
  });
  track.excuseStillness();
  return rescaled;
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

/** The sensors that were just accepted far from their old levels, and whose noise has since shown that it has changed too. */
export const rescaledSince = (profile: Profile, { gauges }: Track): number[] =>
  [...profile.declared.keys()].filter(
    (j) => Math.abs(gauges.accepted(j)) > OUTLYING * profile.scale(j) && kernel.hasOtherNoise(j),
  );

/**
 * A repair is no fault. Examines the event in hand again without the sensors that are on their way back to where they
 * were before the last acceptance, and returns whether they have all got there.
 */
export function excuseRepair({ observation, size }: Profile, track: Track): boolean {
  const { gauges } = track;
  const { readings, absent, symptoms, levels, whole, cleared } = observation;
  const accepted = [];
  for (let j = 0; j < size; j++) if (gauges.accepted(j) !== 0 && !absent[j]) accepted.push(j);
  if (accepted.length === 0) return false;
  const { predicted } = cleared.without(accepted);
  // From 0 where it was accepted, to 1 where it was before.
  const wayBack = (j: number) => (whole.expected(j, View.relation, predicted[j]) - readings[j]) / gauges.accepted(j);
  const hasLeft = (j: number) =>
    symptoms[j] === Symptom.awoken || Math.max(Math.abs(levels[j]), Math.abs(whole.misfits[j])) > OUTLYING;
  // One reading on that side may be noise, while the sensor drifts on to the other.
  const isTurning = (j: number) =>
    hasLeft(j) || (whole.evidence[j] > MOVED && whole.view(j, View.drift) * gauges.accepted(j) < 0);
  const returning = accepted.filter((j) => wayBack(j) > 0 && wayBack(j) < 1 + THERE && isTurning(j));
  const isRepaired =
    returning.some((j) => hasLeft(j) && wayBack(j) > 1 - THERE) &&
    accepted.every((j) => !hasLeft(j) || Math.abs(wayBack(j) - 1) < THERE);
  for (const j of returning) {
    absent[j] = 1;
    if (symptoms[j] === Symptom.awoken) symptoms[j] = Symptom.none;
    track.clearRecent(j);
  }
  if (returning.length > 0) whole.begin().examine();
  return isRepaired;
}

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
