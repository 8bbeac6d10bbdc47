import { NO_NUMBERS } from '../vectors.js';

/** How a list is written as one run of doubles. */
export interface Folding<T> {
  flatten: (items: readonly T[]) => Float64Array;
  read: (flat: Float64Array) => T[];
  /** What an item takes in memory. */
  bytes: (item: T) => number;
}

/**
 * A list that stays in its stored form until it is needed, and goes back to that when it is next stored. Most keys have
 * no anomaly between two checkpoints, and as objects their kinds would be most of the work of storing and collecting them.
 */
export class Folded<T> {
  private open: T[] | null = null;
  private openBytes: number | null = null;

  constructor(
    private readonly folding: Folding<T>,
    private flat = NO_NUMBERS,
  ) {}

  /** The items, which may then be changed. */
  unfold(): T[] {
    return this.replace(this.peek());
  }

  replace(items: T[]): T[] {
    this.openBytes = null;
    this.flat = NO_NUMBERS;
    return (this.open = items);
  }

  /** For a glance, which leaves it folded. */
  peek(): T[] {
    return this.open ?? this.folding.read(this.flat);
  }

  /** The stored form, which is never changed. */
  fold(): Float64Array {
    if (this.open) this.flat = this.folding.flatten(this.open);
    this.open = null;
    return this.flat;
  }

  get bytes(): number {
    if (!this.open) return 250 + this.flat.byteLength;
    return (this.openBytes ??= this.open.reduce((bytes, item) => bytes + this.folding.bytes(item), 50));
  }
}
