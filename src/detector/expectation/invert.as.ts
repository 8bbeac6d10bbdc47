import { Doubles, workspace } from '../kernel/tables.as';
import { GROUP_SIZE } from '../terms';

const pivots = workspace<f64>(GROUP_SIZE);

/**
 * Inverts a positive definite matrix in place, by sweeps (Goodnight, 1979), which need no pivoting on it and keep it
 * symmetric. So they read and work on its lower triangle alone.
 * @param size A whole number of quads.
 * @param leastPivot What no pivot could be under, but for rounding.
 */
export function invert(matrix: Doubles, size: i32, leastPivot: f64): void {
  for (let k = 0; k < size; k++) sweep(matrix, size, k, leastPivot);
  // Sweeping every row leaves the inverse negated.
  for (let j = 0; j < size; j++)
    for (let k = 0; k <= j; k++) matrix[j * size + k] = matrix[k * size + j] = -matrix[j * size + k];
}

function sweep(matrix: Doubles, size: i32, k: i32, leastPivot: f64): void {
  const column = pivots;
  for (let j = 0; j < size; j++) column[j] = matrix[max(j, k) * size + min(j, k)];
  const inverse = 1 / Math.max(leastPivot, column[k]);
  for (let j = 0, row = matrix; j < size; j++, row = row.from(size)) {
    const factor = f64x2.splat(column[j] * inverse);
    for (let q = 0; 4 * q <= j; q++) {
      const first = f64x2.sub(row.firstPair(q), f64x2.mul(factor, column.firstPair(q)));
      row.setPairs(q, first, f64x2.sub(row.secondPair(q), f64x2.mul(factor, column.secondPair(q))));
    }
  }
  for (let j = 0; j < size; j++) matrix[max(j, k) * size + min(j, k)] = column[j] * inverse;
  matrix[k * size + k] = -inverse;
}
