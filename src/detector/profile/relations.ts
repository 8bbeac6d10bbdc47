import { z } from 'zod';
import { storedDoubles } from '../snapshot.js';
import { clamp, lengthened, scaleAll } from '../vectors.js';
import { invert } from './invert.js';
import { MOST_MULTIPLIED, multiply } from './multiply.js';
import { TIMESCALES, type Observation } from './observation.js';
import { MOST_LEARNED } from './sensor.js';

/** Sensors are related within groups of this many, so that the cost per event grows only linearly past it. */
export const GROUP_SIZE = MOST_MULTIPLIED;
/** No sensor is taken to be predictable to better than this share of its variance. */
const RIDGE = 0.1;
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

const learned = new Float64Array(GROUP_SIZE);

/** How a group of sensors move together: a Gaussian model that predicts each of them from the others. */
export class Relations {
  private weight = 0;
  private sums: Float64Array = new Float64Array(0);
  /** The lower triangle by rows, so that a new sensor only appends. */
  private products: Float64Array = new Float64Array(0);
  private precision: Float64Array = new Float64Array(0);
  /** The standard deviation of each sensor given the others, in units of its own. */
  private uncertainties: number[] = [];
  /** The inverse of the precision among the sensors that were missing last, which tend to be missing again. */
  private gap: { members: number[]; inverse: Float64Array } | null = null;

  /** @param first The index of the group's first sensor. */
  constructor(
    private readonly first: number,
    stored?: StoredRelations,
  ) {
    if (stored) Object.assign(this, structuredClone(stored));
    this.adoptPrecision();
  }

  /** New sensors start unrelated to the others. */
  grow(size: number): void {
    const old = this.sums.length;
    if (size <= old) return;
    this.sums = lengthened(this.sums, size);
    this.products = lengthened(this.products, triangle(size));
    const precision = new Float64Array(size * size);
    for (let j = 0; j < old; j++) precision.set(this.precision.subarray(j * old, (j + 1) * old), j * size);
    for (let j = old; j < size; j++) precision[j * size + j] = 1;
    this.precision = precision;
    this.adoptPrecision();
  }

  /** From each sensor's own deviations, fills in those given the others. */
  predict(observation: Observation): void {
    const { first, uncertainties } = this;
    const { own, given, present } = observation;
    for (let j = 0; j < uncertainties.length; j++) {
      if (present[first + j]) continue;
      this.fillGaps(observation);
      break;
    }
    multiply(this.precision, uncertainties.length, first, own, given);
    const { level, change, drift } = given;
    for (let j = 0; j < uncertainties.length; j++) {
      level[first + j] *= uncertainties[j];
      change[first + j] *= uncertainties[j];
      drift[first + j] *= uncertainties[j];
    }
  }

  uncertainty(sensor: number): number {
    return this.uncertainties[sensor - this.first];
  }

  /** Call after `predict`: a missing sensor is learned as its prediction and that prediction's variance, as in EM. */
  learn({ own, present }: Observation, weight: number): void {
    const { sums, products, first } = this;
    this.weight += weight;
    for (let j = 0, cell = 0; j < sums.length; j++) {
      learned[j] = clamp(own.level[first + j], -MOST_LEARNED, MOST_LEARNED);
      const weighted = weight * learned[j];
      sums[j] += weighted;
      for (let k = 0; k <= j; k++) products[cell++] += weighted * learned[k];
      if (!present[first + j]) products[cell - 1] += weight * this.uncertainties[j] ** 2;
    }
  }

  /** Refits, keeping at most `memory` events. `ratios` says by how much each sensor's scale has just grown. */
  settle(ratios: readonly number[], memory: number): void {
    const { sums, products, precision, weight, first } = this;
    if (weight === 0) return;
    const size = sums.length;
    const ridge = RIDGE + (RIDGE_PER_SENSOR * size) / weight;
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
    return 600 + this.products.byteLength + this.precision.byteLength + (this.gap?.inverse.byteLength ?? 0);
  }

  private adoptPrecision(): void {
    const { precision, sums } = this;
    this.uncertainties = Array.from(sums, (_, j) => 1 / Math.sqrt(precision[j * (sums.length + 1)]));
    this.gap = null;
  }

  /** Gives the missing sensors their expected values given the rest, so that they neither raise nor hide anything. */
  private fillGaps({ own, given, present }: Observation): void {
    const { first } = this;
    const missing: number[] = [];
    for (let j = first; j < first + this.sums.length; j++) {
      if (present[j]) continue;
      missing.push(j);
      own.level[j] = own.change[j] = own.drift[j] = 0;
    }
    const inverse = this.inverseAmong(missing);
    multiply(this.precision, this.sums.length, first, own, given);
    for (const timescale of TIMESCALES) {
      const [expected, pull] = [own[timescale], given[timescale]];
      for (let row = 0, cell = 0; row < missing.length; row++) {
        for (const other of missing) expected[missing[row]] -= inverse[cell++] * pull[other];
      }
    }
  }

  private inverseAmong(members: number[]): Float64Array {
    const { gap, first, precision } = this;
    if (gap?.members.length === members.length && gap.members.every((j, i) => j === members[i])) return gap.inverse;
    const inverse = new Float64Array(members.length ** 2);
    let cell = 0;
    for (const j of members)
      for (const k of members) inverse[cell++] = precision[(j - first) * this.sums.length + k - first];
    invert(inverse, members.length);
    this.gap = { members, inverse };
    return inverse;
  }
}
