import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { z } from 'zod';
import { storedDoubles } from '../detector/snapshot.js';
import { indices } from '../extremes/table.js';
import { largestOf } from '../extremes/vectors.js';
import {
  allBut,
  at,
  blankRow,
  columnOf,
  medians,
  perSensor,
  resized,
  sorted,
  storedRow,
  type Row,
} from './statistics.js';

/** No sensor is taken to be foretold by the others to better than a thousandth of its own spread. */
const RIDGE = 1e-6;
/** A sensor that stands still in more rows than this, as an error counter does, is related to no other. */
const MOST_STILL = 0.7;
/** A row is left out if a value is this many times what nearly all others stay within. */
const ABSURD = 10;
/** The share of rows that a typical one is the mean of. */
const TYPICAL_SHARE = 0.75;
const MOST_CULPRITS = 4;

export const storedRelationsSchema = z.object({
  /** Row j: how much each sensor's deviation adds to the residual of sensor j. Its own adds all of itself. */
  weights: storedDoubles,
  /** The standard deviation of each residual, in single events. */
  scatter: storedRow,
});
type StoredRelations = z.infer<typeof storedRelationsSchema>;

/**
 * How a class's sensors move together within runs. They follow the operating point there, and wear does not move at
 * all, so the residual of a run's means is free of how the machine was used.
 */
export class Relations {
  readonly sensors: number;
  readonly scatter: number[];
  private readonly weights: Float64Array;
  /** For the last few sets of missing sensors. */
  private readonly solvers = new Map<string, Matrix>();

  constructor({ weights, scatter }: StoredRelations) {
    [this.sensors, this.weights, this.scatter] = [scatter.length, weights, scatter];
  }

  /**
   * @param rows Deviations of events from the means of their runs.
   * @param related For each sensor, whether it may be related to the others.
   */
  static fit(rows: readonly Row[], related: readonly boolean[]): Relations {
    const sensors = related.length;
    const sizes = indices(sensors).map((j) => sorted(columnOf(rows, j).map(Math.abs)));
    const moves = sizes.map((size, j) => related[j] && size[Math.floor(MOST_STILL * size.length)] > 0);
    const limits = sizes.map((size, j) => (moves[j] ? ABSURD * allBut(size, 0.02) : Infinity));
    const usable = rows.filter((row) => limits.every((limit, j) => !(Math.abs(at(row, j)) > limit)));
    const products = sumsOfProducts(usable, moves);
    const scale = perSensor(sensors, (j) => Math.sqrt(products[j * sensors + j]));
    // Few rows would show relations that are not there.
    const ridge = RIDGE + (sensors / (usable.length + sensors)) ** 4;
    const correlations = Matrix.eye(sensors, sensors, 1 + ridge);
    for (let j = 0; j < sensors; j++)
      for (let k = 0; k < j; k++) {
        const correlation = products[j * sensors + k] / (scale[j] * scale[k]) || 0;
        correlations.set(j, k, correlation).set(k, j, correlation);
      }
    const precision = new CholeskyDecomposition(correlations).solve(Matrix.eye(sensors));
    const weights = perSensor(sensors * sensors, (cell) => {
      const [j, k] = [Math.floor(cell / sensors), cell % sensors];
      return j === k ? 1 : ((precision.get(j, k) / precision.get(j, j)) * scale[j]) / scale[k] || 0;
    });
    const scatter = perSensor(sensors, (j) => scale[j] / Math.sqrt(usable.length * precision.get(j, j)) || 0);
    return new Relations({ weights: new Float64Array(weights), scatter });
  }

  /** How far each sensor is from what the others foretell, in its own unit. NaN for one that is missing. */
  residual(deviation: Row): number[] {
    const values = resized(deviation, this.sensors);
    if (isComplete(values)) return this.apply(values);
    const residual = this.apply(this.completed(values));
    return perSensor(this.sensors, (j) => (Number.isFinite(values[j]) ? residual[j] : NaN));
  }

  /**
   * The mean of the rows that fit each other best. A median of each sensor by itself would mix operating points, and
   * so break the relations. NaN for a sensor that most rows lack.
   */
  typical(rows: readonly Row[]): number[] {
    const { sensors, scatter } = this;
    const given = rows.map((row) => resized(row, sensors));
    const completed = given.map((row) => (isComplete(row) ? row : this.completed(row)));
    const residuals = completed.map((row) => this.apply(row));
    const centre = medians(residuals, sensors);
    const oddness = perSensor(rows.length, (i) => -squaredDistance(residuals[i], centre, scatter));
    const kept = largestOf(oddness, Math.max(1, Math.round(TYPICAL_SHARE * rows.length)));
    return perSensor(sensors, (j) => {
      let lacking = 0;
      for (let i = 0; i < given.length; i++) if (!Number.isFinite(given[i][j])) lacking++;
      let total = 0;
      for (let i = 0; i < kept.length; i++) total += completed[kept[i]][j];
      return 2 * lacking > rows.length ? NaN : scatter[j] > 0 ? total / kept.length : centre[j];
    });
  }

  /**
   * An offset in one sensor upsets the residuals of its partners too, often by more. This takes that out of theirs, for
   * the sensors whose offset explains most.
   * @param bars From what size each residual is worth explaining.
   */
  isolated(residual: number[], bars: readonly number[]): number[] {
    const { sensors, weights } = this;
    const left = perSensor(sensors, (k) => residual[k] / bars[k] || 0);
    const echo = (j: number, k: number) => (Number.isNaN(residual[k]) ? 0 : weights[k * sensors + j] / bars[k] || 0);
    const offsets = new Map<number, number>();
    while (offsets.size < MOST_CULPRITS && left.some((value) => Math.abs(value) >= 1)) {
      let best = { sensor: -1, offset: 0, explained: 0 };
      for (let j = 0; j < sensors; j++) {
        if (offsets.has(j)) continue;
        let product = 0;
        let squares = 0;
        for (let k = 0; k < sensors; k++) {
          const size = echo(j, k);
          product += left[k] * size;
          squares += size * size;
        }
        const offset = product / squares;
        const showsItself = (left[j] * bars[j]) / offset >= 0.5;
        if (showsItself && product * offset > best.explained) best = { sensor: j, offset, explained: product * offset };
      }
      if (best.sensor < 0) break;
      offsets.set(best.sensor, best.offset);
      for (let k = 0; k < sensors; k++) left[k] -= best.offset * echo(best.sensor, k);
    }
    if (offsets.size === 0) return residual;
    return perSensor(sensors, (j) =>
      Number.isNaN(residual[j]) ? NaN : (left[j] * bars[j] || 0) + (offsets.get(j) ?? 0),
    );
  }

  snapshot(): StoredRelations {
    return { weights: this.weights, scatter: this.scatter };
  }

  private apply(deviation: number[]): number[] {
    const { sensors, weights } = this;
    const residual = blankRow(sensors);
    // Two sums at a time, since each addition has to wait for the one before it.
    for (let top = 0, bottom = sensors - 1; top <= bottom; top++, bottom--) {
      let upper = 0;
      let lower = 0;
      for (let k = 0; k < sensors; k++) {
        upper += weights[top * sensors + k] * deviation[k];
        lower += weights[bottom * sensors + k] * deviation[k];
      }
      residual[top] = upper;
      residual[bottom] = lower;
    }
    return residual;
  }

  /** With each missing sensor at what the others foretell, where it has no residual and causes none. */
  private completed(deviation: number[]): number[] {
    const missing = indices(this.sensors).filter((j) => !Number.isFinite(deviation[j]));
    const whole = perSensor(this.sensors, (j) => (Number.isFinite(deviation[j]) ? deviation[j] : 0));
    const residual = this.apply(whole);
    const solver = this.solverFor(missing);
    missing.forEach((j, row) => missing.forEach((k, column) => (whole[j] -= solver.get(row, column) * residual[k])));
    return whole;
  }

  /** The inverse of the weights among these sensors. */
  private solverFor(missing: readonly number[]): Matrix {
    const { sensors, weights, solvers } = this;
    let solver = solvers.get(missing.join());
    if (solver) return solver;
    if (solvers.size >= 16) solvers.clear();
    solver = inverse(new Matrix(missing.map((j) => missing.map((k) => weights[j * sensors + k]))));
    solvers.set(missing.join(), solver);
    return solver;
  }
}

function isComplete(row: readonly number[]): boolean {
  for (let j = 0; j < row.length; j++) if (!Number.isFinite(row[j])) return false;
  return true;
}

/** In units of each sensor's scatter, over those that have any. */
function squaredDistance(a: readonly number[], b: readonly number[], scatter: readonly number[]): number {
  let squares = 0;
  for (let j = 0; j < scatter.length; j++) if (scatter[j] > 0) squares += ((a[j] - b[j]) / scatter[j]) ** 2;
  return squares;
}

/** The lower triangle, with a missing value as 0. */
function sumsOfProducts(rows: readonly Row[], moves: readonly boolean[]): Float64Array {
  const sensors = moves.length;
  const products = new Float64Array(sensors * sensors);
  for (const row of rows) {
    const values = perSensor(sensors, (j) => (moves[j] && Number.isFinite(at(row, j)) ? row[j] : 0));
    for (let j = 0; j < sensors; j++) for (let k = 0; k <= j; k++) products[j * sensors + k] += values[j] * values[k];
  }
  return products;
}
