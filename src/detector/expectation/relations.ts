import { z } from 'zod';
import { storedDoubles } from '../snapshot.js';
import { bytesOf, clamp, scaleAll, withRows } from '../vectors.js';
import { invert } from './invert.js';

/** Sensors are related within groups of this many, so that the cost per event grows only linearly past it. */
export const GROUP_SIZE = 128;
/** A deviation is learned as at most this many standard deviations, so that one absurd reading blinds nothing. */
export const MOST_LEARNED = 10;
/** Few events for the number of sensors would show relations that are not there. */
const RIDGE_PER_SENSOR = 0.3;

const triangle = (rows: number): number => (rows * (rows + 1)) / 2;

export const storedRelationsSchema = z
  .object({ weight: z.number().min(0), sums: storedDoubles, products: storedDoubles, precision: storedDoubles })
  .refine(
    ({ sums: { length }, products, precision }) =>
      products.length === triangle(length) && precision.length === length ** 2,
  );
type StoredRelations = z.infer<typeof storedRelationsSchema>;

/** One sensor taken out of the precision matrix: its column at that point, and the diagonal that is left. */
interface Removal {
  sensor: number;
  column: Float64Array;
  diagonal: Float64Array;
}

const given = new Float64Array(GROUP_SIZE);
const pull = new Float64Array(GROUP_SIZE);

/** How a group of sensors move together: a Gaussian model that predicts each of them from the others. */
export class Relations {
  private weight = 0;
  private sums: Float64Array = new Float64Array(0);
  /** The lower triangle by rows, so that a new sensor only appends. */
  private products: Float64Array = new Float64Array(0);
  private precision: Float64Array = new Float64Array(0);
  private diagonal: Float64Array = new Float64Array(0);
  private uncertainties: Float64Array = new Float64Array(0);
  /** The last sensors that were left out, in order. They tend to be left out again. */
  private removals: Removal[] = [];

  /**
   * @param first The index of the group's first sensor.
   * @param ridge No sensor is taken to be predictable to better than this share of its variance.
   */
  constructor(
    private readonly first: number,
    private readonly ridge: number,
    stored?: StoredRelations,
  ) {
    if (stored) Object.assign(this, structuredClone(stored));
    this.adoptPrecision();
  }

  /** New sensors start unrelated to the others. */
  grow(size: number): void {
    const old = this.sums.length;
    if (size <= old) return;
    this.sums = withRows(this.sums, size, [0]);
    this.products = withRows(this.products, triangle(size), [0]);
    const precision = new Float64Array(size * size);
    for (let j = 0; j < old; j++) precision.set(this.precision.subarray(j * old, (j + 1) * old), j * size);
    for (let j = old; j < size; j++) precision[j * size + j] = 1;
    this.precision = precision;
    this.adoptPrecision();
  }

  /**
   * Replaces the values of the sensors `aside` by their predictions. For each of the rest, gives how far it is from
   * what the others predict, in standard deviations of that prediction, and that prediction itself.
   */
  predict(values: Float64Array, aside: readonly number[], misfits: Float64Array, predicted: Float64Array): void {
    const { first, removals } = this;
    const size = this.sums.length;
    let removed = 0;
    for (let j = 0; j < size; j++) given[j] = values[first + j];
    for (const sensor of aside) {
      if (sensor < first || sensor >= first + size) continue;
      given[sensor - first] = 0;
      if (removals[removed]?.sensor !== sensor - first) this.remove(sensor - first, removed);
      removed++;
    }
    multiply(this.precision, size);
    // Gaussian elimination of the sensors that are left out: forwards, and then back for their own values.
    for (let a = 0; a < removed; a++) {
      const { sensor, column } = removals[a];
      const shift = (given[sensor] = -pull[sensor] / column[sensor]);
      for (let j = 0; j < size; j++) pull[j] += shift * column[j];
    }
    const diagonal = removed > 0 ? removals[removed - 1].diagonal : this.diagonal;
    for (let j = 0; j < size; j++) {
      // In the usual unit: a sensor whose twin is left out has little relation left to be judged by.
      misfits[first + j] = pull[j] * this.uncertainties[j];
      predicted[first + j] = given[j] - pull[j] / diagonal[j];
    }
    for (let a = removed - 1; a >= 0; a--) {
      const { sensor, column } = removals[a];
      for (let b = a + 1; b < removed; b++)
        given[sensor] -= (column[removals[b].sensor] / column[sensor]) * given[removals[b].sensor];
      values[first + sensor] = predicted[first + sensor] = given[sensor];
      misfits[first + sensor] = 0;
    }
  }

  /** A sensor that is set aside is learned as its prediction and that prediction's variance, as in EM. */
  learn(values: Float64Array, isAside: Uint8Array, weight: number): void {
    const { sums, products, first } = this;
    this.weight += weight;
    for (let j = 0, cell = 0; j < sums.length; j++) {
      given[j] = clamp(values[first + j], -MOST_LEARNED, MOST_LEARNED);
      const weighted = weight * given[j];
      sums[j] += weighted;
      for (let k = 0; k <= j; k++) products[cell++] += weighted * given[k];
      if (isAside[first + j]) products[cell - 1] += weight / this.diagonal[j];
    }
  }

  /** Refits, keeping at most `memory` events. `ratios` says by how much each sensor's scale has just grown. */
  settle(ratios: Float64Array, memory: number): void {
    const { sums, products, precision, weight, first } = this;
    if (weight === 0) return;
    const size = sums.length;
    const ridge = this.ridge + (RIDGE_PER_SENSOR * size) / weight;
    for (let j = 0, cell = 0; j < size; j++) {
      for (let k = 0; k <= j; k++, cell++) {
        products[cell] = (products[cell] - (sums[j] * sums[k]) / weight) / (ratios[first + j] * ratios[first + k]);
        precision[j * size + k] = precision[k * size + j] = products[cell] / weight;
      }
      precision[j * size + j] = Math.max(1, precision[j * size + j]) + ridge;
    }
    invert(precision, size);
    this.adoptPrecision();
    sums.fill(0);
    this.weight = Math.min(weight, memory);
    scaleAll(products, this.weight / weight);
  }

  snapshot(): StoredRelations {
    const { weight, sums, products, precision } = this;
    return { weight, sums: sums.slice(), products: products.slice(), precision: precision.slice() };
  }

  get bytes(): number {
    const { sums, products, precision, diagonal } = this;
    return (
      bytesOf(sums, products, precision, diagonal, this.uncertainties) + this.removals.length * bytesOf(sums, diagonal)
    );
  }

  private adoptPrecision(): void {
    const { precision, sums } = this;
    this.diagonal = sums.map((_, j) => precision[j * (sums.length + 1)]);
    this.uncertainties = this.diagonal.map((precise) => 1 / Math.sqrt(precise));
    this.removals = [];
  }

  /** Takes a sensor out of the matrix that is left after the first `after` removals. */
  private remove(sensor: number, after: number): void {
    const { removals } = this;
    const size = this.sums.length;
    removals.length = after;
    const column = this.precision.slice(sensor * size, (sensor + 1) * size);
    for (const earlier of removals) {
      const factor = earlier.column[sensor] / earlier.column[earlier.sensor];
      for (let j = 0; j < size; j++) column[j] -= factor * earlier.column[j];
    }
    const diagonal = (removals.at(-1)?.diagonal ?? this.diagonal).slice();
    for (let j = 0; j < size; j++) diagonal[j] -= (column[j] * column[j]) / column[sensor];
    removals.push({ sensor, column, diagonal });
  }
}

/** `pull` = `matrix` × `given`. The hottest loop of the detector: four rows at a time share each load. */
function multiply(matrix: Float64Array, size: number): void {
  let row = 0;
  for (; row + 4 <= size; row += 4) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let k = 0, cell = row * size; k < size; k++, cell++) {
      const value = given[k];
      a += matrix[cell] * value;
      b += matrix[cell + size] * value;
      c += matrix[cell + 2 * size] * value;
      d += matrix[cell + 3 * size] * value;
    }
    pull[row] = a;
    pull[row + 1] = b;
    pull[row + 2] = c;
    pull[row + 3] = d;
  }
  for (; row < size; row++) {
    let sum = 0;
    for (let k = 0; k < size; k++) sum += matrix[row * size + k] * given[k];
    pull[row] = sum;
  }
}
