import { Doubles } from '../kernel/tables.as';

/**
 * Inverts a positive definite matrix of an even size in place, by Gauss-Jordan sweeps, which need no pivoting on it.
 * @param leastPivot What no pivot could be under, but for rounding.
 */
export function invert(matrix: Doubles, size: i32, leastPivot: f64): void {
  for (let k = 0; k < size; k++) {
    const pivotRow = matrix.from(k * size);
    const inverse = 1 / Math.max(leastPivot, pivotRow[k]);
    pivotRow[k] = 1;
    for (let j = 0; j < size; j++) pivotRow[j] *= inverse;
    for (let j = 0; j < size; j++) {
      const row = matrix.from(j * size);
      if (j === k || row[k] === 0) continue;
      const factor = f64x2.splat(row[k]);
      row[k] = 0;
      for (let pair = 0; 2 * pair < size; pair++)
        row.setQuad(pair, f64x2.sub(row.quad(pair), f64x2.mul(factor, pivotRow.quad(pair))));
    }
  }
}
