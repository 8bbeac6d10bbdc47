import { bounded } from '../kernel/lanes.as';
import { Floats } from '../kernel/tables.as';
import { Bins } from '../ranks/bins.as';

export const BINS = new Bins(-7, 11, 3);
/** Unusual events come together, so the tail is measured on the maxima of blocks of this many. */
const BLOCK = 40;
/**
 * The tail starts where a share of the blocks reach, and its slope is measured from `SPAN` times as many. A fit to the
 * very top takes past faults for habits. A wider one is sturdier but reads further ahead, and so must be earned:
 * the share is the times that the statistic has risen anew, over those that would earn a fit to all.
 */
const LEAST_SHARE = 0.05;
const MOST_SHARE = 0.15;
/** It has fallen back at this share of what one event in ten exceeds. */
const FALLEN = 0.7;
const FEWEST_TOP: f64 = 2;
const SPAN: f64 = 6;
/** The events of one block count as at most this many, or else long runs would make any score seem common. */
const MOST_IN_BLOCK: f64 = 5;
/** A guess at a decade, and how many blocks that is worth. Like a sum of parts, it grows with the root of the level. */
const PRIOR_DECADE = 1.15;
const PRIOR_BLOCKS: f64 = 2;
const LEAST_DECADE = 0.3;
/** How many independent values each block is worth, when the slope is doubted. */
const DOUBT: f64 = 6;

/** The upper tail of one statistic over past events. Evidence is logarithmic, so its excesses are near exponential. */
@unmanaged
export class Tail {
  /** The value that one event in ten exceeds. */
  tenth: f64;
  /** Where the tail starts, the score there, and how much more makes an event ten times rarer. */
  start: f64;
  startScore: f64;
  decade: f64;
  /** How many blocks that rests on. */
  support: f64;
  /** How many times the statistic has risen past `tenth`, and whether it is up now. */
  rises: f64;
  isUp: bool;
  /** The events of the open block, and the bin of its maximum. */
  inBlock: i32;
  highest: i32;

  /** A guess, until there is a block to go by. */
  reset(): void {
    this.rises = this.inBlock = this.highest = 0;
    this.tenth = 1;
    this.start = this.support = 3;
    this.startScore = 2;
    this.decade = 1.5;
  }

  /** -log10 of the chance that a normal event reaches this value. */
  score(value: f64): f64 {
    if (value <= this.tenth) return value > 0 ? value / this.tenth : 0;
    if (value < this.start) return 1 + ((this.startScore - 1) * (value - this.tenth)) / (this.start - this.tenth);
    // The slope is itself a guess. Averaged over that doubt, an exponential tail becomes a Pareto one.
    return this.startScore + this.support * Math.log1p((value - this.start) / this.decade / this.support);
  }

  /** @param events With `blocks`, its histograms. */
  learn(value: f64, events: Floats, blocks: Floats): void {
    const bin = BINS.of(value);
    events[bin] += 1;
    const isUp = value > (this.isUp ? FALLEN * this.tenth : this.tenth);
    this.rises += f64(isUp && !this.isUp);
    this.isUp = isUp;
    this.highest = max(this.highest, bin);
    if (++this.inBlock < BLOCK) return;
    blocks[this.highest] += 1;
    this.inBlock = this.highest = 0;
  }

  /** Refits, then multiplies the weight of the past by `kept`. */
  settle(kept: f64, risesForAll: f64, events: Floats, blocks: Floats): void {
    const eventCount = BINS.total(events);
    const blockCount = BINS.total(blocks);
    if (blockCount < 1) return;
    const share = bounded(this.rises / risesForAll, LEAST_SHARE, MOST_SHARE);
    const top = Math.min(blockCount / 2, Math.max(FEWEST_TOP, share * blockCount));
    const wider = Math.min(0.75 * blockCount, SPAN * top);
    const start = (this.start = BINS.exceededBy(blocks, top));
    const measured =
      (start - BINS.exceededBy(blocks, wider)) / Math.log10(rate(wider / blockCount) / rate(top / blockCount));
    const prior = PRIOR_DECADE * Math.sqrt(1 + start);
    this.tenth = Math.min(start, BINS.exceededBy(events, eventCount / 10));
    this.startScore = Math.max(
      1,
      Math.log10(eventCount / bounded(BINS.above(events, start), top, MOST_IN_BLOCK * top)),
    );
    this.decade = Math.max(LEAST_DECADE, (measured * top + prior * PRIOR_BLOCKS) / (top + PRIOR_BLOCKS));
    this.support = DOUBT * wider;
    this.rises *= kept;
    events.scale(BINS.count / 4, kept);
    blocks.scale(BINS.count / 4, kept);
  }
}

/** How many excesses a block has on average, if this share of the blocks have one. */
function rate(share: f64): f64 {
  return -Math.log1p(-share);
}
