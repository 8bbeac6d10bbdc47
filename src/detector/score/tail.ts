import { z } from 'zod';
import { Bins } from '../ranks/bins.js';
import { storedCount, storedFloats } from '../snapshot.js';
import { bytesOf, clamp, scaleAll } from '../vectors.js';

const BINS = new Bins(-7, 11, 3);
/** Unusual events come together, so the tail is measured on the maxima of blocks of this many. */
const BLOCK = 32;
/** The tail starts where this share of the blocks reach. Its slope is measured from `SPAN` times as many. */
const TOP_SHARE = 0.05;
const FEWEST_TOP = 2;
const SPAN = 5;
/** The events of one block count as at most this many, or else long runs would make any score seem common. */
const MOST_IN_BLOCK = 8;
/** A guess at a decade, and how many blocks that is worth. Like a sum of parts, it grows with the root of the level. */
const PRIOR_DECADE = 0.85;
const PRIOR_BLOCKS = 2;
const LEAST_DECADE = 0.3;
/** How many independent values each block is worth, when the slope is doubted. */
const DOUBT = 4;

const counts = storedFloats.refine(({ length }) => length === BINS.count);
export const storedTailSchema = z.object({
  events: counts,
  blocks: counts,
  inBlock: storedCount,
  highest: storedCount,
  fit: z.object({
    /** The value that one event in ten exceeds. */
    tenth: z.number().min(0),
    /** Where the tail starts, the score there, and how much more makes an event ten times rarer. */
    start: z.number().min(0),
    startScore: z.number(),
    decade: z.number().positive(),
    /** How many blocks that rests on. */
    support: z.number().positive(),
  }),
});
type StoredTail = z.infer<typeof storedTailSchema>;

/** The upper tail of one statistic over past events. Evidence is logarithmic, so its excesses are near exponential. */
export class Tail {
  private readonly events: Float32Array = new Float32Array(BINS.count);
  private readonly blocks: Float32Array = new Float32Array(BINS.count);
  /** The events of the open block, and the bin of its maximum. */
  private inBlock = 0;
  private highest = 0;
  private fit: StoredTail['fit'] = { tenth: 1, start: 3, startScore: 2, decade: 1.5, support: 3 };

  constructor(stored?: StoredTail) {
    if (stored) Object.assign(this, structuredClone(stored));
  }

  /** -log10 of the chance that a normal event reaches this value. */
  score(value: number): number {
    const { tenth, start, startScore, decade, support } = this.fit;
    if (value <= tenth) return value > 0 ? value / tenth : 0;
    if (value < start) return 1 + ((startScore - 1) * (value - tenth)) / (start - tenth);
    // The slope is itself a guess. Averaged over that doubt, an exponential tail becomes a Pareto one.
    return startScore + support * Math.log1p((value - start) / decade / support);
  }

  learn(value: number): void {
    const bin = BINS.of(value);
    this.events[bin]++;
    this.highest = Math.max(this.highest, bin);
    if (++this.inBlock < BLOCK) return;
    this.blocks[this.highest]++;
    this.inBlock = this.highest = 0;
  }

  /** Refits, then multiplies the weight of the past by `kept`. */
  settle(kept: number): void {
    const { events, blocks } = this;
    const [eventCount, blockCount] = [BINS.total(events, 0), BINS.total(blocks, 0)];
    if (blockCount < 1) return;
    const top = Math.min(blockCount / 2, Math.max(FEWEST_TOP, TOP_SHARE * blockCount));
    const wider = Math.min(0.75 * blockCount, SPAN * top);
    const start = BINS.exceededBy(blocks, 0, top);
    const measured = (start - BINS.exceededBy(blocks, 0, wider)) / Math.log10(wider / top);
    const prior = PRIOR_DECADE * Math.sqrt(1 + start);
    this.fit = {
      tenth: Math.min(start, BINS.exceededBy(events, 0, eventCount / 10)),
      start,
      startScore: Math.max(1, Math.log10(eventCount / clamp(BINS.above(events, 0, start), top, MOST_IN_BLOCK * top))),
      decade: Math.max(LEAST_DECADE, (measured * top + prior * PRIOR_BLOCKS) / (top + PRIOR_BLOCKS)),
      support: DOUBT * wider,
    };
    scaleAll(events, kept);
    scaleAll(blocks, kept);
  }

  snapshot(): StoredTail {
    const { events, blocks, inBlock, highest, fit } = this;
    return { events: events.slice(), blocks: blocks.slice(), inBlock, highest, fit };
  }

  get bytes(): number {
    return 100 + bytesOf(this.events, this.blocks);
  }
}
