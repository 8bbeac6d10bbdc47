import { argMax } from '../../extremes/vectors.js';
import { FINDING, STATISTIC, VIEW, VIEWS, type Examination } from '../observation.js';
import type { Profile } from '../profile.js';
import type { Track } from '../track.js';
import { clamp } from '../vectors.js';

/** Trouble is narrow if it lies in at most this share of the sensors, or one, and in no more than this many. */
const NARROW_SHARE = 0.4;
const MOST_NARROW = 3;
/** A sensor that was held back, or is out along with one that is, is held back from this share of its limit. */
const STILL_OUT = 0.8;
/** The share of the evidence that lies in the steps when a machine goes from one known state to another. */
const PASSAGE = 0.6;

export const mostNarrow = (sensors: number): number => clamp(Math.round(NARROW_SHARE * sensors), 1, MOST_NARROW);

/**
 * The event in hand without the few sensors that are beyond their limits; null if none is, or too many are.
 * @param held The culprits of the last event.
 */
export function withoutCulprits(profile: Profile, track: Track, held: readonly number[]): Examination | null {
  const { whole } = profile;
  let culprit = worst(profile, whole, held);
  if (culprit < 0) return null;
  const cleared = profile.cleared.begin(whole.isAside);
  // One sensor out of line makes its partners look so too, so they are set aside one at a time.
  for (let left = mostNarrow(whole.size); culprit >= 0; left--) {
    if (left === 0) return null;
    cleared.setAside(culprit);
    culprit = worst(profile, profile.examine(track, cleared), held);
  }
  return cleared;
}

/** Whether the event in hand is unusual mostly for its steps, or is mostly explained by a mode that the machine has. */
export function isOnKnownGround({ evidence, whole }: Profile): boolean {
  let steps = 0;
  for (let j = 0; j < whole.size; j++) if (whole.evidence[j] > 0) steps += evidence.of(whole, j, VIEW.change);
  const first = argMax(whole.evidence);
  const unexplained = whole.views[first * VIEWS + VIEW.relation] / whole.misfits[first];
  return steps > PASSAGE * whole.statistics[STATISTIC.suddenInAll] || unexplained < 0.5;
}

function worst(profile: Profile, examination: Examination, held: readonly number[]): number {
  const { evidence, overreach, isAside } = examination;
  let worst = -1;
  for (let j = 0; j < evidence.length; j++) {
    if (profile.observation.findings[j] === FINDING.frozen && !isAside[j]) return j;
    if (overreach[j] <= STILL_OUT || (worst >= 0 && evidence[j] <= evidence[worst])) continue;
    // Once a culprit is set aside, its partners' averages still carry its fault.
    const out = examination === profile.whole ? overreach[j] > 1 : isOutNow(profile, examination, j);
    if (out || held.includes(j)) worst = j;
  }
  return worst;
}

function isOutNow({ ranks }: Profile, { views }: Examination, j: number): boolean {
  for (let at = j * VIEWS; at <= j * VIEWS + VIEW.change; at++)
    if (ranks.overreach(at, views[at]) > STILL_OUT) return true;
  return false;
}
