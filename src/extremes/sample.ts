import { check } from './check.js';
import { checkTable, indices, rowOf, type Table } from './table.js';

/**
 * Observations on the standard Pareto scale, where a value of v is reached once in v observations.
 * It holds all `n` rows, or only those with the largest radius, which is all that a stream needs to keep.
 */
export interface TailSample {
  readonly pareto: Table;
  readonly n: number;
}

/** When more of the rows than this count as extreme, they no longer describe the tail. */
const MOST_EXTREME_SHARE = 0.2;

/** The max-norm. */
export function radiusOf(row: ArrayLike<number>): number {
  let radius = 1;
  for (let j = 0; j < row.length; j++) if (row[j] > radius) radius = row[j];
  return radius;
}

/** A sample with what every estimator asks about it: its rows' radii, and how deep into the tail it reaches. */
export class Tail implements TailSample {
  readonly pareto: Table;
  readonly n: number;
  readonly radii: Float64Array;
  /** The largest k at which no row is missing. */
  readonly depth: number;

  static of(sample: TailSample): Tail {
    return sample instanceof Tail ? sample : new Tail(sample);
  }

  private constructor({ pareto, n }: TailSample) {
    checkTable(pareto);
    const { rows } = pareto;
    check(Number.isFinite(n) && n >= rows, `n must be at least the number of rows, ${rows}`, n);
    this.pareto = pareto;
    this.n = n;
    this.radii = new Float64Array(rows);
    let smallest = Infinity;
    for (let i = 0; i < rows; i++) {
      this.radii[i] = radiusOf(rowOf(pareto, i));
      smallest = Math.min(smallest, this.radii[i]);
    }
    this.depth = Math.max(1, rows < n ? Math.round(n / smallest) : n);
  }

  /** The k largest values of a column are at or above this. It is above 1, so that the smallest value never is. */
  threshold(k: number): number {
    return Math.max(this.n / k, 1 + Number.EPSILON);
  }

  /** The rows in which some column is among its k largest. */
  extremeRows(k: number): number[] {
    const threshold = this.threshold(k);
    return indices(this.radii.length).filter((row) => this.radii[row] >= threshold);
  }

  /** The customary √n, lowered where that would make too many rows extreme or look past `deepest`. */
  defaultK(deepest = this.depth): number {
    const crowd = Math.ceil(MOST_EXTREME_SHARE * this.n);
    const uncrowded = crowd < this.radii.length ? this.n / this.radii.toSorted()[this.radii.length - crowd] : Infinity;
    return Math.max(1, Math.round(Math.min(Math.sqrt(this.n), uncrowded, deepest)));
  }
}
