import type { Contributor } from './messages.js';
import type { Profile } from './profile/profile.js';
import { CHANGE, DRIFT, GIVEN_OTHERS, LEVEL, SIGHTS, TIMESCALES, type Observation } from './profile/sights.js';

/** Evidence of its own from which a sensor is left out when the others are predicted. */
const CULPRIT = 4;
const MOST_CONTRIBUTORS = 8;
const LEAST_SHARE = 0.02;

const VIEW_NAMES = { [LEVEL]: 'level', [CHANGE]: 'change', [DRIFT]: 'drift' } as const;

/** The case against one sensor. */
export interface Blame {
  sensor: number;
  evidence: number;
  direction: Contributor['direction'];
  view: Contributor['view'];
  expected: number;
}

/** The evidence against each sensor of an anomaly, strongest first. */
export function apportionBlame(profile: Profile, observation: Observation): Blame[] {
  const suspects = [...observation.suspect.keys()].filter((j) => observation.suspect[j]);
  // A sensor that is far out makes every sensor related to it look wrong too. Judge those without it.
  const cleared = observation.copy();
  for (const j of suspects) {
    const own = TIMESCALES.reduce((sum, view) => sum + profile.weigh(observation, j, view), 0);
    if (own >= CULPRIT) cleared.present[j] = 0;
  }
  profile.predict(cleared);
  return suspects
    .map((j) => blameOne(profile, cleared.present[j] ? cleared : observation, j))
    .sort((a, b) => b.evidence - a.evidence);
}

function blameOne(profile: Profile, observation: Observation, sensor: number): Blame {
  let evidence = 0;
  let [strongest, strongestView] = [-1, LEVEL];
  for (let view = 0; view < SIGHTS; view++) {
    const weight = profile.weigh(observation, sensor, view);
    evidence += weight;
    if (weight > strongest) [strongest, strongestView] = [weight, view];
  }
  // A level that is off is the plainest thing to report, whichever view happens to be most sensitive to it.
  const shown = profile.weigh(observation, sensor, LEVEL) >= CULPRIT / 2 ? LEVEL : strongestView;
  const deviation = observation.sights[sensor * SIGHTS + shown];
  const { centre, scale } = profile.sensors[sensor];
  const view = shown >= GIVEN_OTHERS ? 'relation' : VIEW_NAMES[shown as keyof typeof VIEW_NAMES];
  const reading = observation.readings[sensor];
  const moved = view === 'change' && scale > 0;
  const expected =
    view === 'relation' ? profile.expected(observation, sensor) : moved ? reading - deviation * scale : centre;
  return { sensor, evidence, direction: deviation < 0 ? 'low' : 'high', view, expected };
}

/** The few that are worth an operator's time, each with its share of all the evidence. */
export function leading(blames: readonly Blame[]): (Blame & { share: number })[] {
  const total = blames.reduce((sum, { evidence }) => sum + evidence, 0);
  return blames
    .slice(0, MOST_CONTRIBUTORS)
    .map((blame) => ({ ...blame, share: total > 0 ? blame.evidence / total : 1 / blames.length }))
    .filter(({ share }, rank) => rank === 0 || share >= LEAST_SHARE);
}

/** On the catalogue's scale: for each sensor, how high and how low. */
export function blameVector(blames: readonly Blame[], sensors: number): Float64Array {
  const vector = new Float64Array(2 * sensors).fill(1);
  for (const { sensor, direction, evidence } of blames) {
    vector[2 * sensor + (direction === 'high' ? 0 : 1)] = Math.exp(Math.min(evidence, 690));
  }
  return vector;
}
