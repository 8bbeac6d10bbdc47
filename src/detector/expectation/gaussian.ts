import { z } from 'zod';
import { storedTable } from '../snapshot.js';
import { bytesOf, clamp, withRows } from '../vectors.js';
import { GROUP_SIZE, MOST_LEARNED, Relations, storedRelationsSchema } from './relations.js';

/** Keeps sums of deviations finite. */
const FARTHEST = 1e150;

const CENTRE = 0;
/** The standard deviation. 0 while the sensor is flat. */
const SCALE = 1;
/** How many values the sums stand for, after forgetting; and the sums of their deviations and of those squared. */
const WEIGHT = 2;
const SUM = 3;
const SQUARES = 4;
const BLANK = [NaN, 0, 0, 0, 0];
const WIDTH = 5;

export const storedGaussianSchema = z.object({ table: storedTable(WIDTH), groups: z.array(storedRelationsSchema) });
type StoredGaussian = z.infer<typeof storedGaussianSchema>;

/** How far a refit moved each sensor's centre, and by what ratio its scale grew, both in the old scale. */
export interface Rescaling {
  shifts: Float64Array;
  ratios: Float64Array;
}

/** The centre and scale of one quantity of each sensor, and how these move together. */
export class Gaussian {
  private table: Float64Array;
  private readonly groups: Relations[];

  constructor(
    private readonly ridge: number,
    stored?: StoredGaussian,
  ) {
    this.table = stored?.table.slice() ?? new Float64Array(0);
    this.groups = stored?.groups.map((group, i) => new Relations(i * GROUP_SIZE, ridge, group)) ?? [];
  }

  grow(size: number): void {
    this.table = withRows(this.table, size, BLANK);
    for (let first = 0; first < size; first += GROUP_SIZE)
      (this.groups[first / GROUP_SIZE] ??= new Relations(first, this.ridge)).grow(Math.min(GROUP_SIZE, size - first));
  }

  centre(j: number): number {
    return this.table[j * WIDTH + CENTRE];
  }

  scale(j: number): number {
    return this.table[j * WIDTH + SCALE];
  }

  weight(j: number): number {
    return this.table[j * WIDTH + WEIGHT];
  }

  /** Gives a sensor its first centre and scale. */
  place(j: number, centre: number, scale: number): void {
    this.table[j * WIDTH + CENTRE] = centre;
    this.table[j * WIDTH + SCALE] = scale;
  }

  /** Places a sensor by quantiles, which outliers cannot move. */
  locate(j: number, values: readonly number[]): void {
    const sorted = Float64Array.from(values).sort();
    const tail = Math.ceil(sorted.length / 20);
    this.place(j, sorted[sorted.length >> 1] ?? 0, Math.max(0, sorted.at(-1 - tail)! - sorted[tail]) / 3.3 || 0);
  }

  /** In standard deviations; 0 for a sensor that has none. */
  deviation(j: number, value: number): number {
    const scale = this.table[j * WIDTH + SCALE];
    return scale > 0 ? clamp((value - this.table[j * WIDTH + CENTRE]) / scale, -FARTHEST, FARTHEST) : 0;
  }

  /** See `Relations.predict`. */
  predict(values: Float64Array, aside: readonly number[], misfits: Float64Array, predicted: Float64Array): void {
    for (const group of this.groups) group.predict(values, aside, misfits, predicted);
  }

  /** @param weight Of this event in the relations, which are costly and so may take only a sample. */
  learn(deviations: Float64Array, isAside: Uint8Array, weight: number): void {
    const { table } = this;
    for (let j = 0, at = 0; j < isAside.length; j++, at += WIDTH) {
      if (isAside[j]) continue;
      const deviation = clamp(deviations[j], -MOST_LEARNED, MOST_LEARNED);
      table[at + WEIGHT]++;
      table[at + SUM] += deviation;
      table[at + SQUARES] += deviation * deviation;
    }
    if (weight > 0) for (const group of this.groups) group.learn(deviations, isAside, weight);
  }

  /** Puts what was learned to use, keeping at most `memory` events. */
  settle(memory: number, leastScale: (sensor: number) => number): Rescaling {
    const { table } = this;
    const shifts = new Float64Array(table.length / WIDTH);
    const ratios = new Float64Array(shifts.length).fill(1);
    for (let j = 0, at = 0; at < table.length; j++, at += WIDTH) {
      const weight = table[at + WEIGHT];
      const scale = table[at + SCALE];
      if (scale === 0 || weight === 0) continue;
      shifts[j] = table[at + SUM] / weight;
      const scatter = Math.max(0, table[at + SQUARES] - table[at + SUM] * shifts[j]);
      ratios[j] = Math.max(Math.sqrt((scatter + 1) / (weight + 1)), leastScale(j) / scale);
      const kept = Math.min(1, memory / weight);
      this.place(j, table[at + CENTRE] + shifts[j] * scale, scale * ratios[j]);
      table[at + WEIGHT] *= kept;
      table[at + SUM] = 0;
      table[at + SQUARES] = (scatter * kept) / ratios[j] ** 2;
    }
    for (const group of this.groups) group.settle(ratios, memory);
    return { shifts, ratios };
  }

  /** Takes up the sensors where an earlier format left them. */
  resume(
    sensors: readonly Record<'centre' | 'scale' | 'weight' | 'sum' | 'squares', number>[],
    groups: StoredGaussian['groups'],
  ): void {
    sensors.forEach(({ centre, scale, weight, sum, squares }, j) =>
      this.table.set([centre, scale, weight, sum, squares], j * WIDTH),
    );
    groups.forEach((group, i) => (this.groups[i] = new Relations(i * GROUP_SIZE, this.ridge, group)));
  }

  snapshot(): StoredGaussian {
    return { table: this.table.slice(), groups: this.groups.map((group) => group.snapshot()) };
  }

  get bytes(): number {
    return this.groups.reduce((sum, { bytes }) => sum + bytes, bytesOf(this.table));
  }
}
