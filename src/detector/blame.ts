import { argMax } from '../extremes/vectors.js';
import type { Contributor } from './messages.js';
import { LEVEL, SIGHTS, type Observation } from './profile/observation.js';
import type { Profile } from './profile/profile.js';

/** Evidence of its own from which a sensor is left out when the others are judged; twice that with time views. */
const CULPRIT = 1.5;
/** Evidence from which a level is reported as the fault, whichever sight happens to be most sensitive to it. */
const PLAINLY_OFF = 2;

/** A slow average says more about the events before this one than about this one. */
const RELEVANCE = { level: 1, change: 1, drift: 0.5 };

/** The case against one sensor. */
export interface Blame {
  sensor: number;
  evidence: number;
  direction: Contributor['direction'];
  view: Contributor['view'];
  expected: number;
}

/** The case against each sensor of an anomaly. */
export function apportionBlame(profile: Profile, observation: Observation): Blame[] {
  const suspects = [...observation.suspect.keys()].filter((j) => observation.suspect[j]);
  // A sensor that is far out makes every sensor related to it look wrong too. Judge those without it.
  const cleared = observation.copy();
  for (const j of suspects) {
    const own = SIGHTS.reduce((sum, { given }, i) => (given ? sum : sum + profile.views.against(observation, j, i)), 0);
    if (own >= CULPRIT * (1 + profile.dependence.order)) cleared.present[j] = 0;
  }
  profile.predict(cleared);
  return suspects.map((j) => blameOne(profile, cleared.present[j] ? cleared : observation, j));
}

function blameOne(profile: Profile, observation: Observation, sensor: number): Blame {
  const bySight = SIGHTS.map((_, i) => profile.views.against(observation, sensor, i));
  const shown = bySight[LEVEL] >= PLAINLY_OFF ? LEVEL : argMax(bySight);
  const { timescale, given } = SIGHTS[shown];
  const { centre, scale } = profile.sensors[sensor];
  const deviation = observation.sights[shown][sensor];
  const excess = deviation * scale * (given ? profile.uncertainty(sensor) : 1);
  return {
    sensor,
    evidence: bySight.reduce((sum, evidence, i) => sum + evidence * RELEVANCE[SIGHTS[i].timescale], 0),
    direction: deviation < 0 ? 'low' : 'high',
    view: given ? 'relation' : timescale,
    expected: shown === LEVEL || scale === 0 ? centre : observation.readings[sensor] - excess,
  };
}
