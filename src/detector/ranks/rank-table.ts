import { clamp } from '../vectors.js';
import { EXACT_TAIL, featuresOf, middlesOf, type Pane } from './pane.js';

const MOST_EXTREME = 1e300;
const LEAST_SHAPE = 0.05;
/** A rank below this is too ordinary to put one of so many features in a face. */
const ordinaryRank = (features: number): number => 16 * features;

/**
 * Ranks readings against a pane, on the standard Pareto scale: the window's size over the number of its values that
 * are at least as extreme. Ties count against a reading, so a flat sensor is never extreme.
 */
export class RankTable {
  private readonly values: Float64Array;
  private readonly starts: readonly number[];
  /** For each entry, the weight of its feature's entries up to and including it. */
  private readonly upTo: Float32Array;
  private readonly middles: Float64Array;

  constructor(pane: Pane) {
    const { starts, values, weights } = pane;
    this.starts = starts;
    this.values = values;
    this.upTo = weights.slice();
    this.middles = middlesOf(pane, 1 / ordinaryRank(featuresOf(pane)), featuresOf(pane));
    for (let j = 0; j < featuresOf(pane); j++) {
      for (let i = starts[j] + 1; i < starts[j + 1]; i++) this.upTo[i] += this.upTo[i - 1];
    }
  }

  /**
   * Fills `levels` with two ranks per reading: how high it is, then how low. A missing reading is 1 in both. So is one
   * in the middle of its feature, which saves most of the searches. If all are, the one nearest a tail is ranked.
   */
  rank(readings: Float64Array, levels: Float64Array): void {
    const { middles } = this;
    const known = Math.min(readings.length, middles.length >> 1);
    let anyInTail = false;
    levels.fill(1);
    for (let j = 0; j < known; j++) {
      const inTail = readings[j] < middles[2 * j] || readings[j] > middles[2 * j + 1];
      if (!inTail || !this.has(j)) continue;
      this.rankOne(readings, j, levels);
      anyInTail = true;
    }
    const outermost = anyInTail ? -1 : this.outermost(readings, known);
    if (outermost >= 0) this.rankOne(readings, outermost, levels);
  }

  /** The value that this share of the window does not exceed; NaN for a feature without values. */
  quantile(j: number, share: number): number {
    if (!this.has(j)) return NaN;
    const last = this.starts[j + 1] - 1;
    let i = this.starts[j];
    while (i < last && this.upTo[i] < share * this.upTo[last]) i++;
    return this.values[i];
  }

  private has(j: number): boolean {
    return j + 1 < this.starts.length && this.starts[j] < this.starts[j + 1];
  }

  /** The reading that is farthest from the centre of its middle, for that middle's width; -1 if there is none. */
  private outermost(readings: Float64Array, known: number): number {
    const { middles } = this;
    let outermost = -1;
    let farthest = -1;
    for (let j = 0; j < known; j++) {
      const distance = Math.abs((readings[j] - middles[2 * j]) / (middles[2 * j + 1] - middles[2 * j]) - 0.5);
      if (distance > farthest) {
        farthest = distance;
        outermost = j;
      }
    }
    return outermost;
  }

  private rankOne(readings: Float64Array, j: number, levels: Float64Array): void {
    const reading = readings[j];
    const { values, upTo } = this;
    const first = this.starts[j];
    const last = this.starts[j + 1] - 1;
    const size = upTo[last] + 1;
    if (reading < values[first] || reading > values[last]) {
      const high = reading > values[last];
      levels[2 * j + (high ? 0 : 1)] = Math.min(size * this.pastRecord(reading, first, last), MOST_EXTREME);
      return;
    }
    let at = first;
    for (let span = last - first + 1; span > 1;) {
      const half = span >> 1;
      // Without a branch, which the processor could not predict.
      at += half & -Number(values[at + half] <= reading);
      span -= half;
    }
    const smaller = values[at] < reading ? upTo[at] : at === first ? 0 : upTo[at - 1];
    levels[2 * j] = size / (size - smaller);
    levels[2 * j + 1] = size / (upTo[at] + 1);
  }

  /**
   * How many times rarer than the record a reading past it is, by a generalised Pareto distribution fitted to the
   * exact tail with probability-weighted moments. Its shape is kept positive, so that no reading is impossible.
   */
  private pastRecord(reading: number, first: number, last: number): number {
    const { values } = this;
    const [record, inward] = reading > values[last] ? [last, -1] : [first, 1];
    const count = Math.min(EXACT_TAIL - 1, last - first);
    if (count === 0) return 1;
    const threshold = values[record + inward * count];
    let mean = 0;
    let weighted = 0;
    for (let i = 0; i < count; i++) {
      const excess = Math.abs(values[record + inward * i] - threshold) / count;
      mean += excess;
      weighted += (excess * (i + 0.35)) / count;
    }
    const shape = clamp(2 - mean / (mean - 2 * weighted), LEAST_SHAPE, 1 - LEAST_SHAPE);
    const scaleAtRecord = mean * (1 - shape) + shape * Math.abs(values[record] - threshold);
    return (1 + (shape * Math.abs(reading - values[record])) / scaleAtRecord) ** (1 / shape) || 1;
  }
}
