/** These run on or between events, where the allocations of a matrix library would cost more than the arithmetic. */
import type { Deviations } from './observation.js';

/** Inverts a positive definite matrix in place, by Gauss-Jordan sweeps, which need no pivoting on such a matrix. */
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

/**
 * Multiplies a symmetric matrix by all three timescales of the sensors from `first` on. This is the detector's hottest
 * loop: it takes three rows at a time, so that each value that it loads is used three times.
 */
export function multiply(matrix: Float64Array, size: number, first: number, from: Deviations, to: Deviations): void {
  const { level, change, drift } = from;
  for (let a = 0; a < size; a += 3) {
    // Past the last row, that row is computed again.
    const b = Math.min(a + 1, size - 1);
    const c = Math.min(a + 2, size - 1);
    // prettier-ignore
    let levelA = 0, levelB = 0, levelC = 0, changeA = 0, changeB = 0, changeC = 0, driftA = 0, driftB = 0, driftC = 0;
    for (let k = 0, row = 0; k < size; k++, row = (row + size) | 0) {
      const weightA = matrix[(row + a) | 0];
      const weightB = matrix[(row + b) | 0];
      const weightC = matrix[(row + c) | 0];
      const sensor = (first + k) | 0;
      const levelK = level[sensor];
      const changeK = change[sensor];
      const driftK = drift[sensor];
      levelA += weightA * levelK;
      levelB += weightB * levelK;
      levelC += weightC * levelK;
      changeA += weightA * changeK;
      changeB += weightB * changeK;
      changeC += weightC * changeK;
      driftA += weightA * driftK;
      driftB += weightB * driftK;
      driftC += weightC * driftK;
    }
    store(to, first + a, levelA, changeA, driftA);
    store(to, first + b, levelB, changeB, driftB);
    store(to, first + c, levelC, changeC, driftC);
  }
}

function store(to: Deviations, sensor: number, level: number, change: number, drift: number): void {
  to.level[sensor] = level;
  to.change[sensor] = change;
  to.drift[sensor] = drift;
}
