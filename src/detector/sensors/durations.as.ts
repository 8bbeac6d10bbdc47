import { all, any, choose, flushed, Lanes, log, Mask, max, min, ONE, sqrt } from '../kernel/lanes.as';

const FEWEST_SPELLS = all(8);
const SPELLS_REMEMBERED = all(32);
/** Spells are regular if their standard deviation is under this share of their mean. For random ones it is about 1. */
const REGULAR = all(0.5);
/** A spell is too long at this many times the longest, and more as far as that was much of all the time that was seen. */
const LEAST_MARGIN = all(2);
const MARGIN_FOR_DOUBT = all(16);
/** The longest spell fades this much more slowly than the rest of the past. */
const RECORD_FADING = 0.2;

/** How long the past spells of one quad in one state lasted, in seconds. */
@unmanaged
export class Durations {
  count: Lanes;
  mean: Lanes;
  variance: Lanes;
  longest: Lanes;

  get areKnown(): Mask {
    return this.count >= FEWEST_SPELLS;
  }

  get areRegular(): Mask {
    return this.areKnown & (this.variance < REGULAR * REGULAR * this.mean * this.mean);
  }

  get tooLong(): Lanes {
    const inMeans = this.longest / this.mean;
    // The longest of n random spells is log n means. One that is longer shows a heavy tail.
    const heaviness = max(ONE, inMeans / log(max(FEWEST_SPELLS, this.count)));
    return this.longest * heaviness * (LEAST_MARGIN + (MARGIN_FOR_DOUBT * inMeans) / this.count);
  }

  get tooBrief(): Lanes {
    return min(all(0.5) * this.mean, this.mean - all(2) * sqrt(this.variance));
  }

  /** One that was reported only raises the longest to the limit, so a habit is learned in a few goes, and a fault not at once. */
  learn(ended: Mask, seconds: Lanes, wasTooLong: Mask): void {
    if (any(ended & wasTooLong)) this.longest = choose(ended & wasTooLong, this.tooLong, this.longest);
    ended &= ~wasTooLong;
    this.count += ended & ONE;
    const rate = ended & (ONE / min(this.count, SPELLS_REMEMBERED));
    const off = ended & (seconds - this.mean);
    this.mean += rate * off;
    this.variance = flushed((ONE - rate) * (this.variance + rate * off * off));
    this.longest = max(this.longest, ended & seconds);
  }

  fade(kept: f64): void {
    this.count = flushed(this.count * all(kept));
    this.longest = max(this.mean, this.longest * all(Math.pow(kept, RECORD_FADING)));
  }
}
