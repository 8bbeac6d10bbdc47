import { check } from '../check.js';
import { indices } from '../table.js';

/**
 * A row of non-negative values, sorted once so that it can be projected on simplices of any size.
 * The Euclidean projection lowers all values by one amount and clips them at zero, so the largest ones remain.
 */
export class SortedRow {
  /** The columns, largest value first. */
  readonly order: number[];
  /** At i, how far the i largest values stand above the next one, in total. */
  readonly #leads: Float64Array;

  constructor(row: ArrayLike<number>) {
    this.order = indices(row.length)
      .filter((column) => row[column] > 0)
      .sort((a, b) => row[b] - row[a]);
    this.#leads = new Float64Array(this.order.length);
    for (let i = 1; i < this.order.length; i++) {
      this.#leads[i] = this.#leads[i - 1] + i * (row[this.order[i - 1]] - row[this.order[i]]);
    }
  }

  /** How many values remain on the simplex whose points sum to `total`, which is at most the row's own sum. */
  faceSize(total: number): number {
    let size = 0;
    while (size < this.#leads.length && this.#leads[size] < total) size++;
    return size;
  }

  face(total: number): number[] {
    return this.order.slice(0, this.faceSize(total)).sort((a, b) => a - b);
  }
}

/** The nearest point to `point` whose values are not negative and sum to `total`. */
export function projectOnSimplex(point: ArrayLike<number>, total = 1): number[] {
  const values = Array.from(point);
  check(values.length > 0 && values.every(Number.isFinite), 'The point must have finite values', values);
  check(total > 0 && total < Infinity, 'The total must be a positive number', total);
  // Adding a constant to every value does not move the projection, and this one brings the sum up to the total.
  const lift = total - values.reduce((a, b) => Math.min(a, b));
  const face = new SortedRow(values.map((value) => value + lift)).face(total);
  const excess = (face.reduce((sum, column) => sum + values[column], 0) - total) / face.length;
  return values.map((value) => Math.max(0, value - excess));
}
