import type { Table } from '../table.js';
import { noiseOff, radiusOn, type Point } from './component.js';
import { digamma } from './gamma.js';

/** All that the M-step needs to know about the points of one component, each weighed by its membership. */
export interface Statistics {
  count: number;
  /** For each feature of the face, the sum of the logarithm of its proportion. */
  logShares: number[];
  /** The sum of the noise outside the face. */
  noise: number;
}

/** The paper's starting value. */
export const USUAL_CONCENTRATION = 20;
const NEGLIGIBLE = 1e-12;

/**
 * A conjugate prior: `count` imaginary points with even proportions and the usual noise. Without it, a component that
 * holds a single point has an unbounded likelihood.
 */
export function priorStatistics(
  face: readonly number[],
  columns: number,
  noiseRate: number,
  count: number,
): Statistics {
  const logShare = digamma(USUAL_CONCENTRATION / face.length) - digamma(USUAL_CONCENTRATION);
  return { count, logShares: face.map(() => count * logShare), noise: (count * (columns - face.length)) / noiseRate };
}

/** The prior of component `k`, plus its part of the points. */
export function gatherStatistics(
  prior: Statistics,
  face: readonly number[],
  points: readonly Point[],
  memberships: Table,
  k: number,
): Statistics {
  const total = { ...prior, logShares: [...prior.logShares] };
  points.forEach((point, i) => {
    const membership = memberships.values[i * memberships.columns + k];
    if (membership < NEGLIGIBLE) return;
    const radius = radiusOn(face, point);
    const logRadius = Math.log(radius);
    total.count += membership;
    total.noise += membership * noiseOff(face, point, radius);
    face.forEach((j, place) => (total.logShares[place] += membership * (point.logs[j] - logRadius)));
  });
  return total;
}
