/**
 * Accepting a change moves a key's offsets, not the model: the model keeps all that it knows, other keys that share it
 * are untouched, and a repair can take the change back.
 */
import { argMax } from '../extremes/vectors.js';
import type { Model } from './model.js';
import { Observation, SIGHTS } from './profile/observation.js';
import type { Profile } from './profile/profile.js';
import { MOST_LEARNED } from './profile/sensor.js';
import type { RecentPast } from './recent-past.js';
import { FROZEN_REPEATS } from './stillness.js';
import { clamp } from './vectors.js';

/** The evidence from which a sensor has moved. */
const MOVED = 1.5;
const MOST_ROUNDS = 32;
/** The first estimate of a new level is worth about this many events. */
const FIRST_ESTIMATE = 8;
/** In standard deviations. */
const ORDINARY = 2;

/** Makes the present levels a key's normal ones. */
export function acceptLevels({ profile }: Model, past: RecentPast): void {
  const recent = new Observation(profile.sensors.length);
  const shifts = past.traces.map((trace, j) => trace.level(profile.sensors[j]) - profile.sensors[j].centre);
  shifts.forEach((shift, j) => {
    const { scale } = profile.sensors[j];
    recent.present[j] = Number(scale > 0 && !Number.isNaN(shift));
    if (recent.present[j]) recent.own.level[j] = recent.own.drift[j] = shift / scale;
  });
  leaveOutMoved(profile, recent);

  past.gauges.forEach((gauge, j) => {
    const sensor = profile.sensors[j];
    // A second command before the next event finds no level, and must not undo the first.
    if (!Number.isNaN(shifts[j])) gauge.formerOffset = gauge.offset;
    if (!recent.present[j] && shifts[j]) past.moveTo(j, gauge.offset + shifts[j] - recent.own.level[j] * sensor.scale);
    // A still sensor is excused until it moves again.
    if (gauge.repeats >= FROZEN_REPEATS) gauge.repeats = -Infinity;
  });
}

/** Marks the sensors that have moved as missing, so that each gets the level that the others predict for it. */
function leaveOutMoved(profile: Profile, recent: Observation): void {
  const { present } = recent;
  const evidence = (j: number, given: boolean) =>
    SIGHTS.reduce((sum, sight, i) => (sight.given === given ? sum + profile.views.against(recent, j, i) : sum), 0);
  present.forEach((_, j) => {
    if (evidence(j, false) > MOVED) present[j] = 0;
  });
  // One sensor out of line makes its partners look so too, so these go one at a time.
  for (let round = 0; round <= MOST_ROUNDS; round++) {
    profile.predict(recent);
    const misfits = Array.from(present, (isPresent, j) => (isPresent ? evidence(j, true) : 0));
    const worst = argMax(misfits);
    if (worst < 0 || misfits[worst] <= MOVED || round === MOST_ROUNDS) return;
    present[worst] = 0;
  }
}

/** Averages the event in hand into the levels that were just accepted, which rest on only a few readings. */
export function refineLevels({ profile, observation }: Model, { gauges }: RecentPast, eventsSince: number): void {
  gauges.forEach((gauge, j) => {
    if (gauge.offset === gauge.formerOffset || !observation.present[j]) return;
    const excess = clamp(observation.given.level[j] * profile.uncertainty(j), -MOST_LEARNED, MOST_LEARNED);
    gauge.offset += (excess * profile.sensors[j].scale) / (FIRST_ESTIMATE + eventsSince);
  });
}

/** Takes back the last acceptance if the sensors have returned to where they were before it: a repair is no fault. */
export function revertIfRepaired({ profile }: Model, past: RecentPast): boolean {
  let [fromAccepted, fromFormer] = [0, 0];
  past.gauges.forEach(({ offset, formerOffset }, j) => {
    const { centre, scale } = profile.sensors[j];
    const unit = scale || Math.abs(offset - formerOffset) / MOST_LEARNED;
    const misfit = (shift: number) => Math.max(0, Math.abs(shift) / unit - ORDINARY) ** 2 || 0;
    fromAccepted += misfit(past.traces[j].previous - centre);
    fromFormer += misfit(past.traces[j].previous - centre + offset - formerOffset);
  });
  if (fromAccepted <= 1 || fromFormer >= fromAccepted / 10) return false;
  past.gauges.forEach(({ formerOffset }, j) => past.moveTo(j, formerOffset));
  return true;
}
