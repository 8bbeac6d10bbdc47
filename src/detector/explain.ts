import { sum } from '../extremes/vectors.js';
import type { Contributor } from './messages.js';
import type { Blame } from './score/blame.js';
import type { Features } from './sensors/features.js';
import type { Gauges } from './sensors/gauges.js';

const MOST_CONTRIBUTORS = 8;
const LEAST_SHARE = 0.02;

/** The sensors to blame, as the key's operator knows them. */
export function contributorsOf(blames: readonly Blame[], features: Features, gauges: Gauges): Contributor[] {
  const total = sum(blames.map(({ evidence }) => evidence));
  return blames
    .slice(0, MOST_CONTRIBUTORS)
    .map(({ sensor, reading, evidence, view, ...blame }): Contributor => {
      const { value, expected } = gauges.inOwnTerms(sensor, reading, blame.expected, features.declared[sensor]);
      const share = total > 0 ? evidence / total : 1 / blames.length;
      return {
        feature: features.names[sensor],
        direction: value < expected ? 'low' : 'high',
        value,
        expected,
        share,
        view,
      };
    })
    .filter(({ share }, rank) => rank === 0 || share >= LEAST_SHARE);
}
