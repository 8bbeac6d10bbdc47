import { radiusOf } from '../sample.js';

export const REGIONS = ['rectangles', 'cones'] as const;

/** How the extreme region is cut into faces. */
export interface Partition {
  /** A row is extreme when its radius reaches this: n/k. */
  threshold: number;
  /** In an extreme row, a feature is large above this part of the threshold (rectangles) or of the radius (cones). */
  epsilon: number;
  region: (typeof REGIONS)[number];
}

/** The large features of an extreme row on the Pareto scale. */
export function faceOf({ threshold, epsilon, region }: Partition, row: ArrayLike<number>): number[] {
  // The smallest value of a column is 1, and is not large however small epsilon is.
  const level = Math.max(1, epsilon * (region === 'cones' ? radiusOf(row) : threshold));
  const face = [];
  for (let j = 0; j < row.length; j++) if (row[j] > level) face.push(j);
  return face;
}
