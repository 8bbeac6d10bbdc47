import { z } from 'zod';
import { storedDoubles } from '../snapshot.js';
import { clamp, lengthened, scaleAll } from '../vectors.js';
import { CHANGE, DRIFT, GIVEN_OTHERS, LEVEL, SIGHTS, TIMESCALES } from './sights.js';
import { invert } from './linear-algebra.js';
import { MOST_LEARNED } from './sensor.js';

/** Sensors are related within groups of this many, so that the cost per event grows only linearly past it. */
export const GROUP_SIZE = 128;
/** No sensor is taken to be predictable to better than this share of its variance. */
const RIDGE = 0.02;

export const storedRelationsSchema = z
  .object({ weight: z.number().min(0), sums: storedDoubles, products: storedDoubles, precision: storedDoubles })
  .refine(({ sums: { length }, products, precision }) => {
    return products.length === triangle(length) && precision.length === length ** 2;
  });
export type StoredRelations = z.infer<typeof storedRelationsSchema>;

const triangle = (rows: number): number => (rows * (rows + 1)) / 2;
const learned = new Float64Array(GROUP_SIZE);

/** How a group of sensors move together: a Gaussian model that predicts each of them from the others. */
export class Relations {
  private weight = 0;
  private sums: Float64Array = new Float64Array(0);
  /** The lower triangle by rows, so that a new sensor only appends. */
  private products: Float64Array = new Float64Array(0);
  private precision: Float64Array = new Float64Array(0);
  /** The inverse of the precision among the sensors that were missing last, which tend to be missing again. */
  private gap = { members: '', inverse: new Float64Array(0) };

  /** @param first The index of the group's first sensor. */
  constructor(
    private readonly first: number,
    stored?: StoredRelations,
  ) {
    if (stored) Object.assign(this, structuredClone(stored));
  }

  /** New sensors start unrelated to the others. */
  grow(size: number): void {
    const old = this.sums.length;
    if (size === old) return;
    this.sums = lengthened(this.sums, size);
    this.products = lengthened(this.products, triangle(size));
    const precision = new Float64Array(size * size);
    for (let j = 0; j < old; j++) precision.set(this.precision.subarray(j * old, (j + 1) * old), j * size);
    for (let j = old; j < size; j++) precision[j * size + j] = 1;
    this.precision = precision;
  }

  /** From each sensor's own deviations in `sights`, fills in its deviations given the others. */
  predict(sights: Float64Array, present: Uint8Array): void {
    this.fillGaps(sights, present);
    const { precision } = this;
    const size = this.sums.length;
    const start = this.first * SIGHTS;
    const end = start + size * SIGHTS;
    for (let j = 0, cell = 0; j < size; j++) {
      let level = 0;
      let change = 0;
      let drift = 0;
      for (let other = start; other < end; other += SIGHTS) {
        const weight = precision[cell++];
        level += weight * sights[other + LEVEL];
        change += weight * sights[other + CHANGE];
        drift += weight * sights[other + DRIFT];
      }
      const unit = 1 / Math.sqrt(precision[j * size + j]);
      const given = start + j * SIGHTS + GIVEN_OTHERS;
      sights[given + LEVEL] = level * unit;
      sights[given + CHANGE] = change * unit;
      sights[given + DRIFT] = drift * unit;
    }
  }

  /** The standard deviation of a sensor given the others, in units of its own. */
  uncertainty(sensor: number): number {
    return 1 / Math.sqrt(this.precision[(sensor - this.first) * (this.sums.length + 1)]);
  }

  /** Call after `predict`: a missing sensor is learned as its prediction and that prediction's variance, as in EM. */
  learn(sights: Float64Array, present: Uint8Array): void {
    const { sums, products, first } = this;
    this.weight++;
    for (let j = 0, cell = 0; j < sums.length; j++) {
      const level = (learned[j] = clamp(sights[(first + j) * SIGHTS + LEVEL], -MOST_LEARNED, MOST_LEARNED));
      sums[j] += level;
      for (let k = 0; k <= j; k++) products[cell++] += level * learned[k];
      if (!present[first + j]) products[cell - 1] += this.uncertainty(first + j) ** 2;
    }
  }

  /** Refits, keeping at most `memory` events. `ratios` says by how much each sensor's scale has just grown. */
  settle(ratios: readonly number[], memory: number): void {
    const { sums, products, precision, weight, first } = this;
    if (weight === 0) return;
    const size = sums.length;
    // Few events for the number of sensors would show relations that are not there.
    const ridge = RIDGE + (0.3 * size) / weight;
    for (let j = 0, cell = 0; j < size; j++) {
      for (let k = 0; k <= j; k++, cell++) {
        products[cell] = (products[cell] - (sums[j] * sums[k]) / weight) / (ratios[first + j] * ratios[first + k]);
        precision[j * size + k] = precision[k * size + j] = products[cell] / weight;
      }
      precision[j * size + j] = Math.max(1, precision[j * size + j]) + ridge;
    }
    invert(precision, size);
    this.gap.members = '';
    sums.fill(0);
    this.weight = Math.min(weight, memory);
    scaleAll(products, this.weight / weight);
  }

  /** Empties the sums; the fit stays until the next `settle`. */
  forget(): void {
    this.weight = 0;
    this.sums.fill(0);
    this.products.fill(0);
  }

  snapshot(): StoredRelations {
    const { weight, sums, products, precision } = this;
    return { weight, sums: sums.slice(), products: products.slice(), precision: precision.slice() };
  }

  get bytes(): number {
    return 600 + this.products.byteLength + this.precision.byteLength + this.gap.inverse.byteLength;
  }

  /** Gives the missing sensors their expected values given the rest, so that they neither raise nor hide anything. */
  private fillGaps(sights: Float64Array, present: Uint8Array): void {
    const { precision, first } = this;
    const size = this.sums.length;
    const missing: number[] = [];
    for (let j = 0; j < size; j++) if (!present[first + j]) missing.push(j);
    if (missing.length === 0) return;
    const inverse = this.inverseAmong(missing);
    for (const timescale of TIMESCALES) {
      const pulls = missing.map((j) => {
        let pull = 0;
        for (let k = 0; k < size; k++) {
          if (present[first + k]) pull += precision[j * size + k] * sights[(first + k) * SIGHTS + timescale];
        }
        return pull;
      });
      missing.forEach((j, row) => {
        let expected = 0;
        for (let k = 0; k < pulls.length; k++) expected -= inverse[row * pulls.length + k] * pulls[k];
        sights[(first + j) * SIGHTS + timescale] = expected;
      });
    }
  }

  private inverseAmong(missing: number[]): Float64Array {
    const members = missing.join();
    if (members !== this.gap.members) {
      const size = this.sums.length;
      const inverse = Float64Array.from(missing.flatMap((j) => missing.map((k) => this.precision[j * size + k])));
      invert(inverse, missing.length);
      this.gap = { members, inverse };
    }
    return this.gap.inverse;
  }
}
