import { apportionBlame, type Blame } from './blame.js';
import type { Gauge } from './gauge.js';
import type { Cluster, Contributor } from './messages.js';
import type { Model } from './model.js';
import { blameIfFrozen } from './stillness.js';

const MOST_CONTRIBUTORS = 8;
const LEAST_SHARE = 0.02;
/** Its exponential must be finite. */
const MOST_EVIDENCE = 690;

/**
 * Names the kind of the anomaly in hand, and the sensors to blame for it.
 * @param continues Whether its key was anomalous a moment ago.
 */
export function explain(
  model: Model,
  gauges: readonly Gauge[],
  continues: boolean,
): { cluster: Cluster; contributors: Contributor[] } {
  const { profile, observation, features, kinds } = model;
  const blames = apportionBlame(profile, observation)
    .map((blame) => blameIfFrozen(model, gauges, blame))
    .sort((a, b) => b.evidence - a.evidence);
  const time = Number.isNaN(observation.time) ? null : observation.time;
  const cluster = kinds.catalogue.label(onParetoScale(blames, observation.size), features.names, time, continues);

  const total = blames.reduce((sum, { evidence }) => sum + evidence, 0);
  const contributors = blames.slice(0, MOST_CONTRIBUTORS).map(({ sensor, direction, expected, evidence, view }) => ({
    feature: features.names[sensor],
    direction,
    ...gauges[sensor].inOwnTerms(observation.readings[sensor], expected, features.declared[sensor]),
    share: total > 0 ? evidence / total : 1 / blames.length,
    view,
  }));
  return { cluster, contributors: contributors.filter(({ share }, rank) => rank === 0 || share >= LEAST_SHARE) };
}

/** For each sensor, how high and how low. */
function onParetoScale(blames: readonly Blame[], sensors: number): Float64Array {
  const vector = new Float64Array(2 * sensors).fill(1);
  for (const { sensor, direction, evidence } of blames) {
    vector[2 * sensor + (direction === 'high' ? 0 : 1)] = Math.exp(Math.min(evidence, MOST_EVIDENCE));
  }
  return vector;
}
