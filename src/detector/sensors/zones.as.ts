import { all, choose, flushed, Lanes, Mask, max, min, ONE, ZERO } from '../kernel/lanes.as';

const ZONE_SHARE = all(0.2);
/** In standard deviations: how far a zone reaches in past its quantile, so that a level of rest lies wholly inside it. */
const SLACK = all(0.02);
/** The quantiles move by this much over the number of readings, and at least by the last. */
const FIRST_STRIDES = all(4);
const LEAST_STRIDE = all(1 / 1024);
/** A quantile is a level of rest if this share of the readings go no further than a few times the slack beyond it. */
const NEARLY_ALL = all(0.97);
const THICKNESS = all(3) * SLACK;
/** Zones that are nearer than this are one level, and its noise. */
const APART = all(0.25);
/** So many returns are a habit. It takes more if the absences were brief, since a gauge that sloshes makes many of those. */
const OFTEN = all(8);
const OFTEN_IF_BRIEF = all(32);

/** The lowest fifth of the past of each sensor of a quad, and the highest. */
@unmanaged
export class Zones {
  /** The levels at which they begin. */
  low: Lanes;
  high: Lanes;
  /** The shares of the readings that go no further than the edge of each. */
  shortOfLow: Lanes;
  shortOfHigh: Lanes;
  /** How many times it has come back to each since that has been a level of rest. */
  returnsToLow: Lanes;
  returnsToHigh: Lanes;

  /** Whether it keeps going back to its very bottom, as a flow does to zero. */
  restsLow(wasLongAway: Mask): Mask {
    return this.returnsToLow >= choose(wasLongAway, OFTEN, OFTEN_IF_BRIEF);
  }

  restsHigh(wasLongAway: Mask): Mask {
    return this.returnsToHigh >= choose(wasLongAway, OFTEN, OFTEN_IF_BRIEF);
  }

  /** @param ended 1 where a high spell has just ended, and -1 where a low one has. */
  noteReturns(ended: Lanes): void {
    const areApart = this.high - this.low > APART;
    this.returnsToLow = areApart & (this.shortOfLow > NEARLY_ALL) & (this.returnsToLow + max(ZERO, ended));
    this.returnsToHigh = areApart & (this.shortOfHigh > NEARLY_ALL) & (this.returnsToHigh + max(ZERO, -ended));
  }

  /** Each quantile takes a small stride towards its place. @param readings How many each sensor has given. */
  learn(present: Mask, levels: Lanes, readings: Lanes, weight: f64): void {
    const stride = present & (all(weight) * max(LEAST_STRIDE, FIRST_STRIDES / (readings + all(4) * FIRST_STRIDES)));
    this.shortOfLow = flushed(this.shortOfLow + stride * (((levels > this.low - THICKNESS) & ONE) - this.shortOfLow));
    this.shortOfHigh = flushed(
      this.shortOfHigh + stride * (((levels < this.high + THICKNESS) & ONE) - this.shortOfHigh),
    );
    this.low = min(ZERO, this.low + stride * (ZONE_SHARE - ((levels < this.low - SLACK) & ONE)));
    this.high = max(ZERO, this.high - stride * (ZONE_SHARE - ((levels > this.high + SLACK) & ONE)));
  }
}
