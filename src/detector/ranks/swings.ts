import { VIEWS } from '../observation.js';
import { storedTable } from '../snapshot.js';
import { bytesOf, withRows, NO_NUMBERS } from '../vectors.js';

const BLANK = new Array<number>(VIEWS).fill(0);

export const storedSwingsSchema = storedTable(VIEWS);

/**
 * The swing that each view of each of a key's sensors is on. A swing leaves the middle and ends when it comes back
 * across it. However many events it takes, it is one piece of evidence about how far the view goes in good health.
 */
export class Swings {
  /** @param peaks The farthest point of each swing so far: 0 if there is none, infinite if it is not to count. */
  constructor(public peaks: Float64Array = NO_NUMBERS) {}

  grow(size: number): void {
    this.peaks = withRows(this.peaks, size, BLANK);
  }

  /** The way out to a fault is no evidence of good health. */
  discount(sensor: number, views: Float64Array): void {
    for (let at = sensor * VIEWS; at < (sensor + 1) * VIEWS; at++)
      this.peaks[at] = views[at] < 0 ? -Infinity : Infinity;
  }

  extend(sensor: number, views: Float64Array): void {
    for (let at = sensor * VIEWS; at < (sensor + 1) * VIEWS; at++)
      if (Math.abs(views[at]) > Math.abs(this.peaks[at])) this.peaks[at] = views[at];
  }

  snapshot(): Float64Array {
    return this.peaks.slice();
  }

  get bytes(): number {
    return bytesOf(this.peaks);
  }
}
