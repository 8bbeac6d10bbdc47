/** What an extreme record's ranks say of its features: which are to blame, and what its kind looks like. */
import type { Partition } from '../../extremes/damex/faces.js';
import { radiusOf } from '../../extremes/sample.js';
import { largestOf, sum } from '../../extremes/vectors.js';
import { IN_FACE, type Evidence } from '../kinds/signature.js';
import type { Direction } from '../messages.js';

const MOST_CONTRIBUTORS = 8;
/** While little is known, a face takes in ranks that are no sign of anything. */
const LEAST_BLAMED = 10;

export interface Blamed {
  feature: number;
  direction: Direction;
  share: number;
}

/** The features of the record's face, the furthest out first. */
export function blameOf(pareto: Float64Array, { threshold, epsilon }: Partition): Blamed[] {
  const large = Math.min(Math.max(LEAST_BLAMED, epsilon * threshold), radiusOf(pareto));
  const face = largestOf(pareto, MOST_CONTRIBUTORS, large);
  const total = sum(face.map((j) => Math.log(pareto[j])));
  return face.map((j) => ({
    feature: j >> 1,
    direction: j % 2 === 0 ? 'high' : 'low',
    share: total > 0 ? Math.log(pareto[j]) / total : 1 / face.length,
  }));
}

/**
 * The square root of the record's angle, so that the cosine of two is their Bhattacharyya coefficient. A value past the
 * record counts as the record, or it would take the whole angle.
 */
export function evidenceOf(pareto: Float64Array, records: number): Evidence {
  const radius = Math.min(radiusOf(pareto), records);
  // Among few records the radius is small, and beside it a rank that is not to blame would get into the face.
  const scaleOf = (rank: number) =>
    rank < Math.min(LEAST_BLAMED, radius) ? Math.max(radius, LEAST_BLAMED ** 2) : radius;
  const strengths = pareto.map((rank) => Math.sqrt(Math.min(1, rank / scaleOf(rank))));
  // The largest of n ranks is about n by chance.
  return { strengths, exact: true, chance: Math.min(IN_FACE, Math.sqrt(pareto.length / radius)) };
}
