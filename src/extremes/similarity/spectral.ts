import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { checkCount } from '../check.js';
import { Random } from '../random.js';
import { columnOf, indices, rowOf, type Table } from '../table.js';
import { dot, sum } from '../vectors.js';
import { kMeans } from './k-means.js';

const NEGLIGIBLE_EIGENVALUE = 1e-9;

/**
 * Cuts the similarity graph into at most `count` clusters, by the method of Ng, Jordan and Weiss (2001), and returns
 * a cluster number for each anomaly.
 *
 * The similarity matrix is the memberships times their transpose, so its spectrum comes from a matrix with one row
 * for each kind, and the cost is linear in the number of anomalies.
 */
export function spectralClusters(memberships: Table, count: number, seed = 1): number[] {
  checkCount('count', count);
  if (memberships.rows === 0) return [];
  const factor = normalisedFactor(memberships);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(factor.transpose().mmul(factor), {
    assumeSymmetric: true,
  });
  const leading = indices(memberships.columns)
    .filter((k) => realEigenvalues[k] > NEGLIGIBLE_EIGENVALUE)
    .sort((a, b) => realEigenvalues[b] - realEigenvalues[a])
    .slice(0, count);
  const embedding = factor
    .mmul(eigenvectorMatrix)
    .to2DArray()
    .map((row) => unitLength(leading.map((k) => row[k] / Math.sqrt(realEigenvalues[k]))));
  return kMeans(embedding, count, new Random(seed));
}

/** Each row over the square root of its degree: times its transpose, this is the normalised similarity matrix. */
function normalisedFactor(memberships: Table): Matrix {
  const totals = indices(memberships.columns).map((k) => sum(columnOf(memberships, k)));
  return new Matrix(
    indices(memberships.rows).map((i) => {
      const row = rowOf(memberships, i);
      const scale = Math.sqrt(dot(row, totals)) || 1;
      return Array.from(row, (value) => value / scale);
    }),
  );
}

function unitLength(vector: number[]): number[] {
  const length = Math.hypot(...vector) || 1;
  return vector.map((value) => value / length);
}
