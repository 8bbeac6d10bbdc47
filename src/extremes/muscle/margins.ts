/** The two ways to give MUSCLE what it needs: values from zero, with a tail index of 1. */
import type { Tail } from '../sample.js';
import { indices, rowOf, type Table } from '../table.js';
import { sum } from '../vectors.js';

/** The share of the largest norms that the tail index is estimated from. */
const HILL_SHARE = 0.05;

export function rowSums(table: Table): Float64Array {
  return Float64Array.from(indices(table.rows), (row) => sum(rowOf(table, row)));
}

/** Hill's estimate of α, where the chance of exceeding x falls as x^-α. It is 1 when the values have no tail. */
function hillIndex(values: Float64Array, k: number): number {
  const largest = values.toSorted().subarray(-k - 1);
  const index = (largest.length - 1) / sum(largest.map((value) => Math.log(value / largest[0])));
  return index > 0 && index < Infinity ? index : 1;
}

/**
 * Raises all values to the tail index of the rows' sums, which makes that index 1. Unlike ranks it keeps the features'
 * relative sizes, so they must share a unit. Negative and missing values become 0.
 */
export function powerTransform(table: Table): { table: Table; tailIndex: number } {
  const positive = table.values.map((value) => (value > 0 && value < Infinity ? value : 0));
  const sums = rowSums({ ...table, values: positive });
  const tailIndex = hillIndex(sums, Math.ceil(HILL_SHARE * table.rows));
  // The unit does not matter to MUSCLE, and this one cannot overflow.
  const unit = sums.reduce((a, b) => Math.max(a, b), Number.MIN_VALUE);
  return { table: { ...table, values: positive.map((value) => (value / unit) ** tailIndex) }, tailIndex };
}

/**
 * Pareto ranks less a constant, which does not change their tail. The ordinary values of d independent columns sum to
 * about d·log(n), enough to put bystanders in most faces. Above 2d, only one row in two has a value. Columns that move
 * together count as one.
 */
export function excessesOverBulk(tail: Tail): Table {
  const k = tail.defaultK();
  const independentColumns = tail.extremeRows(k).length / k;
  const bulk = Math.max(1, Math.min(2 * independentColumns, tail.threshold(k) / 2));
  const values = tail.pareto.values.slice();
  for (let i = 0; i < values.length; i++) values[i] = values[i] > bulk ? values[i] - bulk : 0;
  return { ...tail.pareto, values };
}
