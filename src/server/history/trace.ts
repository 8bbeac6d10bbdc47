import type { Reading } from '../../detector/messages.js';
import type { History } from '../schemas/api.js';

const TIME = 0;
const SCORE = 1;
const VALUES = 2;
/** The objects around the numbers. */
const OVERHEAD_BYTES = 400;

/** A ring of one key's latest points. Of every `stride` events it keeps the highest scored, so that no peak is lost. */
export class Trace {
  private readonly cells: Float64Array;
  /** The feature names of each point, which events of one shape share. */
  private readonly layouts: (readonly string[])[] = [];
  private events = 0;

  constructor(
    private readonly points: number,
    private readonly stride: number,
    /** The most features of one point. */
    readonly width: number,
  ) {
    this.cells = new Float64Array(points * (VALUES + width));
  }

  static bytes(points: number, width: number): number {
    return OVERHEAD_BYTES + 8 * points * (VALUES + width + 1);
  }

  add({ time, features, values }: Pick<Reading, 'time' | 'features' | 'values'>, score: number | null): void {
    const point = Math.floor(this.events / this.stride) % this.points;
    const start = point * (VALUES + this.width);
    const begins = this.events++ % this.stride === 0;
    if (!begins && (score ?? -1) < this.cells[start + SCORE]) return;
    this.cells[start + TIME] = time ?? NaN;
    this.cells[start + SCORE] = score ?? NaN;
    for (let index = 0; index < features.length; index++) this.cells[start + VALUES + index] = values[index];
    this.layouts[point] = features;
  }

  /** Adds the points of this trace to another. */
  copyTo(other: Trace): void {
    for (const { row, features } of this.rows()) {
      other.add({ time: row[TIME], features, values: row.subarray(VALUES) }, row[SCORE]);
    }
  }

  read(features: readonly string[]): Omit<History, 'key'> {
    const rows = this.rows();
    const valuesOf = (name: string) =>
      rows.map((point) => {
        const index = point.features.indexOf(name);
        return index < 0 ? null : finite(point.row[VALUES + index]);
      });
    return {
      stride: this.stride,
      times: rows.map(({ row }) => finite(row[TIME])),
      scores: rows.map(({ row }) => finite(row[SCORE])),
      features: features.map((name) => ({ name, values: valuesOf(name) })),
    };
  }

  /** Oldest first. */
  private rows(): { row: Float64Array; features: readonly string[] }[] {
    const oldest = Math.ceil(this.events / this.stride) - this.layouts.length;
    const size = VALUES + this.width;
    return this.layouts.map((_, age) => {
      const point = (oldest + age) % this.points;
      return { row: this.cells.subarray(point * size, (point + 1) * size), features: this.layouts[point] };
    });
  }
}

const finite = (value: number) => (Number.isFinite(value) ? value : null);
