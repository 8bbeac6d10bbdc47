import { z } from 'zod';
import { sum } from '../../extremes/vectors.js';
import { storedDoubles } from '../snapshot.js';
import { lengthened } from '../vectors.js';
import { middlesOf, type Pane } from './pane.js';

/** The room for each feature. */
const CAPACITY = 128;
/** Every reading in the outer shares of the open pane is kept. Of the others, one in `STRIDE` stands for all. */
const TAIL_SHARE = 1 / 64;
const STRIDE = 16;

export const storedBatchSchema = z
  .object({
    values: storedDoubles,
    counts: z.array(
      z
        .int()
        .min(0)
        .max(CAPACITY - 1),
    ),
  })
  .refine(({ values, counts }) => values.length === sum(counts));
type StoredBatch = z.infer<typeof storedBatchSchema>;

/** Readings that wait to be sorted into the open pane. Sorting costs the most, so it keeps few from the middle. */
export class Batch {
  private values: Float64Array = new Float64Array(0);
  private counts: number[] = [];
  private middles: Float64Array = new Float64Array(0);

  constructor(
    private open: Pane,
    stored?: StoredBatch,
  ) {
    if (!stored) return;
    this.grow(stored.counts.length);
    let from = 0;
    stored.counts.forEach((count, j) => this.values.set(stored.values.subarray(from, (from += count)), j * CAPACITY));
    this.counts = [...stored.counts];
  }

  /** Returns whether the batch is now full. NaN is missing. */
  add(readings: Float64Array, row: number): boolean {
    if (this.counts.length < readings.length) this.grow(readings.length);
    const { values, counts, middles } = this;
    const sampled = isSampled(row);
    let full = false;
    for (let j = 0; j < readings.length; j++) {
      const reading = readings[j];
      if (reading < middles[2 * j] || reading > middles[2 * j + 1] || (sampled && !Number.isNaN(reading))) {
        values[j * CAPACITY + counts[j]] = reading;
        if (++counts[j] === CAPACITY) full = true;
      }
    }
    return full;
  }

  /** Sorts the readings into an uncompressed pane. */
  toPane(): Pane {
    const { middles } = this;
    const { values, counts } = this.snapshot();
    const weights = new Float32Array(values.length);
    const starts = [0];
    counts.forEach((count, j) => {
      const end = starts[j] + count;
      values.subarray(starts[j], end).sort();
      for (let i = starts[j]; i < end; i++) {
        weights[i] = values[i] < middles[2 * j] || values[i] > middles[2 * j + 1] ? 1 : STRIDE;
      }
      starts.push(end);
    });
    return { starts, values, weights };
  }

  /** Empties the batch, to gather for this pane. */
  restart(open: Pane): void {
    this.open = open;
    this.counts.fill(0);
    this.middles = middlesOf(open, TAIL_SHARE, this.counts.length);
  }

  snapshot(): StoredBatch {
    const values = new Float64Array(sum(this.counts));
    let end = 0;
    this.counts.forEach((count, j) => {
      for (let i = 0; i < count; i++) values[end++] = this.values[j * CAPACITY + i];
    });
    return { values, counts: [...this.counts] };
  }

  get bytes(): number {
    return 400 + this.values.byteLength + 24 * this.counts.length;
  }

  private grow(features: number): void {
    this.values = lengthened(this.values, features * CAPACITY);
    this.counts = Array.from({ length: features }, (_, j) => this.counts[j] ?? 0);
    this.middles = middlesOf(this.open, TAIL_SHARE, features);
  }
}

/** Steps of the golden ratio spread the sampled rows evenly, and fall in with no cycle of the data. */
const isSampled = (row: number): boolean => Math.imul(row, 0x9e3779b9) >>> 0 < 2 ** 32 / STRIDE;
