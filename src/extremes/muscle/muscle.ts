/**
 * MUSCLE (Meyer and Wintenberger, 2022) projects the k largest rows on the simplex, counts the faces they land on, and
 * chooses both k and the faces by a penalised likelihood. It has no parameter. With a group it also reports the parts
 * of it that often lead. It costs one sort of each of the largest rows, and one pass over them for each k.
 */
import { checkK } from '../check.js';
import { MIN_COUNT, tally, weigh, type Group } from '../groups.js';
import { logFactorials } from '../probability.js';
import { Random } from '../random.js';
import { indices, rowOf, type Table } from '../table.js';
import { rowSums } from './margins.js';
import { SortedRow } from './projection.js';
import { selectFaces } from './selection.js';

/** The penalised likelihood (equation 4.6) at one k, and how many faces it keeps there. */
export interface CriterionPoint {
  k: number;
  value: number;
  groups: number;
}

interface MuscleResult {
  groups: Group[];
  k: number;
  extremeRows: number[];
  criterion: CriterionPoint[];
}

const LEVELS = { fromShare: 0.005, toShare: 0.1, fewestRows: 20, steps: 40 };

/**
 * @param table Values that are not negative, with a tail index near 1: all `n` rows, or the largest ones.
 * @param levels The values of k to choose from.
 */
export function muscle(table: Table, n: number, levels: readonly number[]): MuscleResult {
  const norms = rowSums(table);
  const largest = indices(table.rows)
    .filter((row) => norms[row] > 0)
    .sort((a, b) => norms[b] - norms[a]);
  const usable = [...new Set(levels.map((k) => Math.min(k, largest.length)))].filter((k) => k > 0);
  if (usable.length === 0) return { groups: [], k: 1, extremeRows: [], criterion: [] };

  const rows = largest.slice(0, Math.max(...usable)).map((row) => new SortedRow(rowOf(table, row)));
  // The threshold is the next norm. When there is no next row, the last row's largest value stands in for it.
  const thresholdAt = (k: number): number =>
    k < largest.length ? norms[largest[k]] : rowOf(table, largest[k - 1])[rows[k - 1].order[0]];
  const countFaces = faceCounter(rows, table.columns);
  const logFactorial = logFactorials(rows.length);
  const fits = usable.map((k) => {
    const counts = countFaces(k, thresholdAt(k));
    const selection = selectFaces(counts, logFactorial);
    const minCount = Math.max(selection.minCount, MIN_COUNT);
    return {
      k,
      value: selection.cost / k + k / n,
      groups: counts.filter((count) => count >= minCount).length,
      minCount,
    };
  });

  const { k, minCount } = fits.reduce((best, fit) => (fit.value < best.value ? fit : best));
  const faces = tally(rows.slice(0, k).map((row) => row.face(thresholdAt(k))));
  return {
    groups: weigh(faces.filter(({ count }) => count >= minCount)),
    k,
    extremeRows: largest.slice(0, k).sort((a, b) => a - b),
    criterion: fits.map(({ k, value, groups }) => ({ k, value, groups })),
  };
}

/** The given k alone, or the paper's range: 0.5% to 10% of n, but from no fewer than `fewest` rows. */
export function muscleLevels(n: number, k: number | undefined, fewest = 0): number[] {
  checkK(k, n);
  if (k !== undefined) return [k];
  const last = Math.max(LEVELS.toShare * n, fewest, 1);
  const first = Math.max(LEVELS.fromShare * n, fewest, Math.min(LEVELS.fewestRows, last));
  return indices(LEVELS.steps).map((i) => Math.round(first + ((last - first) * i) / (LEVELS.steps - 1)));
}

/**
 * Counts the faces of the first k rows, commonest first, without building them. Each column has a random tag, and a
 * face is known by the sum of its tags, which is exact below 2^53: two faces share one about once in 2^53 / columns.
 */
function faceCounter(rows: readonly SortedRow[], columns: number): (k: number, threshold: number) => Uint32Array {
  const random = new Random(0);
  const tags = indices(columns).map(() =>
    Math.floor((random.integer(2 ** 21) * 2 ** 32 + random.integer(2 ** 32)) / columns),
  );
  const tagSums = rows.map(({ order }) => {
    const sums = new Float64Array(order.length + 1);
    order.forEach((column, i) => (sums[i + 1] = sums[i] + tags[column]));
    return sums;
  });
  return (k, threshold) => {
    const faces = new Float64Array(k).map((_, i) => tagSums[i][rows[i].faceSize(threshold)]).sort();
    const counts: number[] = [];
    faces.forEach((face, i) => (face === faces[i - 1] ? counts[counts.length - 1]++ : counts.push(1)));
    return Uint32Array.from(counts).sort().reverse();
  };
}
