/**
 * Inverts a positive definite matrix in place, by Gauss-Jordan sweeps, which need no pivoting on such a matrix.
 * It runs between events, where the allocations of a matrix library would cost more than the arithmetic.
 */
export function invert(matrix: Float64Array, size: number): void {
  for (let k = 0; k < size; k++) {
    const pivotRow = k * size;
    const inverse = 1 / matrix[pivotRow + k];
    matrix[pivotRow + k] = 1;
    for (let j = 0; j < size; j++) matrix[pivotRow + j] *= inverse;
    for (let row = 0; row < size * size; row += size) {
      if (row === pivotRow) continue;
      const factor = matrix[row + k];
      matrix[row + k] = 0;
      for (let j = 0; j < size; j++) matrix[row + j] -= factor * matrix[pivotRow + j];
    }
  }
}
