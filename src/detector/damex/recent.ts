import { digestsOf, type Digest } from '../../extremes/rolling/digest.js';
import { indices } from '../../extremes/table.js';
import { NO_NUMBERS } from '../vectors.js';

/** The latest records, in one ring. A record from before a feature came has NaN for it. */
export class RecentRecords {
  size = 0;
  private width = 0;
  private values = NO_NUMBERS;
  /** The row that the next record goes to. */
  private next = 0;

  constructor(
    private readonly capacity: number,
    rows: readonly Float64Array[] = [],
  ) {
    for (const row of rows) this.add(row);
  }

  add(record: Float64Array): void {
    if (record.length > this.width || (this.next + 1) * this.width > this.values.length) this.grow(record.length);
    const { values, width, next } = this;
    values.set(record, next * width);
    if (record.length < width) values.fill(NaN, next * width + record.length, (next + 1) * width);
    this.next = (next + 1) % this.capacity;
    this.size = Math.min(this.size + 1, this.capacity);
  }

  /** Copies of the last `count` records, the oldest first. */
  rows(count = this.size): Float64Array[] {
    const { width } = this;
    const starts = this.startsOf(count);
    const copy = this.values.slice();
    return starts.map((start) => copy.subarray(start, start + width));
  }

  /** A digest of each feature's values in the last `count` records, added to the earlier ones. */
  digests(count: number, earlier: readonly Digest[] = []): Digest[] {
    const { values, width } = this;
    const starts = this.startsOf(count);
    const column = new Float64Array(starts.length);
    const columnOf = (j: number) => {
      for (let i = 0; i < starts.length; i++) column[i] = values[starts[i] + j];
      return column;
    };
    return digestsOf(width, column.length, columnOf, earlier);
  }

  /** A feature's oldest value. NaN if there is none. */
  first(feature: number): number {
    if (feature >= this.width) return NaN;
    for (let age = this.size; age > 0; age--) {
      const value = this.values[this.startOf(age) + feature];
      if (Number.isFinite(value)) return value;
    }
    return NaN;
  }

  forget(features: readonly number[]): void {
    const { values, width } = this;
    for (const j of features) if (j < width) for (let at = j; at < values.length; at += width) values[at] = NaN;
  }

  get bytes(): number {
    return 300 + this.values.byteLength;
  }

  /** @param age 1 for the latest record. */
  private startOf(age: number): number {
    return ((this.next - age + this.capacity) % this.capacity) * this.width;
  }

  private startsOf(count: number): number[] {
    const rows = Math.min(count, this.size);
    return indices(rows).map((i) => this.startOf(rows - i));
  }

  /** Room is doubled as records come, since many keys never send enough to fill the ring. */
  private grow(features: number): void {
    const { values, width, size } = this;
    this.width = Math.max(width, features);
    this.values = new Float64Array(Math.min(this.capacity, 2 * size + 1) * this.width).fill(NaN);
    for (let i = 0; i < size; i++) this.values.set(values.subarray(i * width, (i + 1) * width), i * this.width);
  }
}
