import { z } from 'zod';
import type { Direction } from '../detector/messages.js';
import type { Series } from './series.js';

/** The cells of a point. From `sensors` on, each feature has two: its reading and what was expected of it. */
export const CELL = { row: 0, time: 1, score: 2, sensors: 3 } as const;

export const cellsFor = (features: number): number => CELL.sensors + 2 * features;

/** One event. Points with the same features share the array, so that a change is quick to notice. */
export interface Point {
  features: readonly string[];
  cells: Float64Array;
}

/** The objects around the numbers. */
const OVERHEAD_BYTES = 350;
const NO_CELLS = new Float64Array(0);

export const storedBufferSchema = z.object({
  most: z.int().min(1),
  whenFull: z.enum(['forget', 'thin']),
  stride: z.int().min(1),
  events: z.int().min(0),
  peak: z.object({ feature: z.string(), direction: z.enum(['high', 'low']) }).nullable(),
  features: z.array(z.string()).readonly(),
  cells: z.custom<Float64Array>((value) => value instanceof Float64Array),
});
export type StoredBuffer = z.infer<typeof storedBufferSchema>;

/**
 * Consecutive events of one key, in bounded memory. Of every `stride` events it keeps the highest scored, so that no peak
 * is lost. When it is full, it either forgets its oldest point, or thins all by doubling the stride.
 */
export class PeakBuffer {
  private events = 0;
  private features: readonly string[] = [];
  private cells: Float64Array = NO_CELLS;
  private peak: StoredBuffer['peak'] = null;

  /** @param most How many points it holds: an even number, if it thins. */
  constructor(
    private readonly most: number,
    private readonly whenFull: StoredBuffer['whenFull'] = 'forget',
    private stride = 1,
  ) {}

  static restore({ most, whenFull, stride, events, peak, features, cells }: StoredBuffer): PeakBuffer {
    return Object.assign(new PeakBuffer(most, whenFull, stride), { events, peak, features, cells });
  }

  /** What a buffer takes once it is full. */
  static bytes(points: number, features: number): number {
    return OVERHEAD_BYTES + 8 * points * cellsFor(features);
  }

  get length(): number {
    return Math.min(this.most, Math.ceil(this.events / this.stride));
  }

  get bytes(): number {
    return OVERHEAD_BYTES + 8 * (this.cells.length + this.features.length);
  }

  /** From now on the peak is the highest or lowest reading of this feature, whatever the score. */
  keepExtremesOf(feature: string, direction: Direction): void {
    this.peak = { feature, direction };
  }

  add({ features, cells }: Point): void {
    if (features !== this.features) this.rearrange(features);
    if (this.whenFull === 'thin' && this.events === this.most * this.stride) this.thin();
    const at = (Math.floor(this.events / this.stride) % this.most) * cells.length;
    const isFirst = this.events++ % this.stride === 0;
    if (at === this.cells.length) this.grow();
    if (isFirst || this.height(cells, 0) > this.height(this.cells, at)) this.cells.set(cells, at);
  }

  /** A view of its own cells, counted from the oldest, or with a negative index from the newest. */
  at(index: number): Point {
    const size = cellsFor(this.features.length);
    const start = this.slotOf(index < 0 ? this.length + index : index) * size;
    return { features: this.features, cells: this.cells.subarray(start, start + size) };
  }

  /** Oldest first. A feature that it lacks is missing throughout. */
  read(features: readonly string[]): Series {
    const size = cellsFor(this.features.length);
    const column = (cell: number) => {
      const numbers = new Float64Array(this.length);
      for (let i = 0; i < numbers.length; i++) numbers[i] = this.cells[this.slotOf(i) * size + cell] ?? NaN;
      return numbers;
    };
    return {
      stride: this.stride,
      rows: column(CELL.row),
      times: column(CELL.time),
      scores: column(CELL.score),
      features: features.map((name) => {
        const cell = this.cellOf(name);
        return { name, values: column(cell), expected: column(cell + 1) };
      }),
    };
  }

  copy(): PeakBuffer {
    const stored = this.snapshot();
    return PeakBuffer.restore({ ...stored, cells: stored.cells.slice() });
  }

  /** It shares its cells with the buffer: encode it before the next event. */
  snapshot(): StoredBuffer {
    const { most, whenFull, stride, events, peak, features } = this;
    const cells = this.cells.subarray(0, this.length * cellsFor(features.length));
    return { most, whenFull, stride, events, peak, features, cells };
  }

  private slotOf(index: number): number {
    return (Math.ceil(this.events / this.stride) - this.length + index) % this.most;
  }

  /** NaN if there is none. A feature that was learned anew has its name twice, and the later one counts. */
  private cellOf(feature: string): number {
    const index = this.features.lastIndexOf(feature);
    return index < 0 ? NaN : cellsFor(index);
  }

  private height(cells: Float64Array, at: number): number {
    const { peak } = this;
    const value = cells[at + (peak ? this.cellOf(peak.feature) : CELL.score)];
    if (!Number.isFinite(value)) return -Infinity;
    return peak?.direction === 'low' ? -value : value;
  }

  private thin(): void {
    const { cells } = this;
    const size = cellsFor(this.features.length);
    for (let pair = 0; pair < this.most / 2; pair++) {
      const [first, second] = [2 * pair * size, (2 * pair + 1) * size];
      const higher = this.height(cells, second) > this.height(cells, first) ? second : first;
      cells.copyWithin(pair * size, higher, higher + size);
    }
    this.stride *= 2;
  }

  /** By steps, so that a key that sends only a few events costs little. */
  private grow(): void {
    const grown = new Float64Array(Math.min(this.most, 2 * this.length - 1) * cellsFor(this.features.length));
    grown.set(this.cells);
    this.cells = grown;
  }

  private rearrange(features: readonly string[]): void {
    const [from, to] = [cellsFor(this.features.length), cellsFor(features.length)];
    if (from !== to || features.some((name, index) => name !== this.features[index])) {
      const sources = features.map((name) => this.cellOf(name));
      const moves = [CELL.row, CELL.time, CELL.score, ...sources.flatMap((cell) => [cell, cell + 1])];
      const move = (_: number, at: number) => this.cells[Math.floor(at / to) * from + moves[at % to]] ?? NaN;
      this.cells = new Float64Array(this.length * to).map(move);
    }
    this.features = features;
  }
}
