/** Scoring an event changes nothing that is kept. It works on a draft of the key's track, which learning then keeps. */
import type { BaseModel } from '../base-model.js';
import { excuseRepair } from '../learning/acceptance.js';
import type { Dismissals } from '../learning/dismissals.js';
import type { DamexScore } from '../messages.js';
import type { Moment, Profile } from '../profile.js';
import { rounded } from '../results.js';
import { CALM } from '../terms.js';
import type { Track } from '../track.js';

export interface Scores {
  /** By the event's ranks. Learning goes by this alone. */
  byRanks: number;
  /** That, or the floor that is set for how far the machine has come from its earlier levels. */
  told: number;
  damex: DamexScore;
  /** Whether the sensors are back where they were before the last acceptance. */
  isRepaired: boolean;
}

/** Scores the readings in the profile's observation, and leaves there all that was found. */
export function scoreEvent(
  model: BaseModel,
  profile: Profile,
  track: Track,
  moment: Moment,
  dismissals: Dismissals,
): Scores {
  const { whole } = profile.observation;
  profile.look(track, moment);
  const isRepaired = track.gauges.shifted && whole.score() >= CALM && excuseRepair(profile, track);
  if (dismissals.count > 0 && whole.score() >= CALM)
    dismissals.excuse(profile, track, (feature) => model.features.indexOf(feature));
  const byRanks = rounded(whole.score());
  const damex = model.kinds.catalogue.damexOf(profile.observation.pareto, profile.rankLevels());
  return { byRanks, told: Math.max(byRanks, rounded(profile.leastScore())), damex, isRepaired };
}
