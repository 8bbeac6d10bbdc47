import {
  countAbove,
  countBefore,
  countBelow,
  digestBytes,
  EMPTY_DIGEST,
  merged,
  packDigests,
  placeIn,
  sizeOf,
  valueAt,
  type Digest,
} from './digest.js';

/** The tail index is estimated from this many of the largest values, or an eighth of a small sample. */
const HILL_RANKS = 24;
/** A bounded tail has no index. With this one, a value half as far out again as the record is 130 times rarer. */
const STEEPEST = 12;
/** The logarithm of what is extrapolated grows ever more slowly past this, and so stays finite. */
const DAMPING = 20;

/** How a tail goes on past its record: as a power of the distance from the median (Weissman's estimator). */
interface Extension {
  record: number;
  scale: number;
  index: number;
}

/**
 * The ranks of one feature's latest values, in both tails. It holds two halves of the window, and forgets the older one
 * when the newer is full, so it covers between half and all of the window. A margin is never changed.
 */
export class Margin {
  readonly size: number;
  readonly median: number;
  private readonly high: Extension;
  private readonly low: Extension;

  constructor(
    readonly older: Digest = EMPTY_DIGEST,
    readonly newer: Digest = EMPTY_DIGEST,
  ) {
    const { whole } = this;
    const size = (this.size = sizeOf(whole));
    const median = (this.median = valueAt(whole, size / 2));
    const ranks = Array.from({ length: 1 + Math.min(HILL_RANKS, Math.ceil(size / 8)) }, (_, i) => i);
    const highest = ranks.map((i) => valueAt(whole, size - i));
    const lowest = ranks.map((i) => valueAt(whole, 1 + i));
    // A feature that has never moved has no scale but its own size.
    const range = highest[0] - lowest[0] || Math.abs(median) || 1;
    this.high = extensionOf(highest, median, range);
    this.low = extensionOf(lowest, median, range);
  }

  /** The same margins in less memory. */
  static pack(margins: readonly Margin[]): Margin[] {
    const halves = packDigests(margins.flatMap(({ older, newer }) => [older, newer]));
    return margins.map((_, j) => new Margin(halves[2 * j], halves[2 * j + 1]));
  }

  /** Both halves as one. It is made anew each time, to save memory. */
  get whole(): Digest {
    return sizeOf(this.older) > 0 ? merged(this.older, this.newer) : this.newer;
  }

  get bytes(): number {
    return 300 + digestBytes(this.older) + digestBytes(this.newer);
  }

  with(latest: Digest, window: number): Margin {
    if (sizeOf(latest) === 0) return this;
    const isFull = sizeOf(this.newer) + sizeOf(latest) > window / 2 && sizeOf(this.newer) > 0;
    return isFull ? new Margin(this.newer, latest) : new Margin(this.older, merged(this.newer, latest));
  }

  /**
   * A new value on the standard Pareto scale of its nearer tail, where v is reached once in v values: positive if it is
   * high, and negative if it is low. Ties share the least extreme rank, so a constant is never extreme.
   * @param among Whether the value is one of those that were ranked already.
   */
  pareto(value: number, among = false): number {
    const { older, newer, size } = this;
    const i = placeIn(older, value);
    const j = placeIn(newer, value);
    const atOrAbove = size - countBefore(older, i) - countBefore(newer, j);
    const atOrBelow = size - countAbove(older, value, i) - countAbove(newer, value, j);
    const own = among ? 0 : 1;
    if (atOrAbove === 0) return (size + 1) * pastRecord(this.high, value);
    if (atOrBelow === 0) return -(size + 1) * pastRecord(this.low, value);
    return atOrAbove < atOrBelow ? (size + own) / (atOrAbove + own) : -(size + own) / (atOrBelow + own);
  }

  /** The share of values that are at least this large. */
  shareFrom(value: number): number {
    const { older, newer, size } = this;
    return (size + 1 - countBelow(older, value) - countBelow(newer, value)) / (size + 1);
  }
}

/** @param extremes The values furthest out on one side, the record first. */
function extensionOf(extremes: readonly number[], median: number, range: number): Extension {
  const distances = extremes.map((value) => Math.abs(value - median)).filter((distance) => distance > 0);
  const least = distances[distances.length - 1];
  const spread = distances.reduce((sum, distance) => sum + Math.log(distance / least), 0);
  // Hill's estimate, with one imaginary value of index 1, which decides for a tail that has hardly been seen.
  const index = Math.min(STEEPEST, Math.max(1, distances.length) / (spread + 1));
  return { record: extremes[0], scale: distances[0] ?? range, index };
}

function pastRecord({ record, scale, index }: Extension, value: number): number {
  const logFactor = index * Math.log1p(Math.abs(value - record) / scale);
  return (1 + logFactor / DAMPING) ** DAMPING;
}
