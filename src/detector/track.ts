import { z } from 'zod';
import { storedPassageSchema } from './expectation/state-levels.js';
import { Block, Layout, storedBlockSchema } from './kernel/block.js';
import { kernel } from './kernel/kernel.js';
import type { Examination } from './observation.js';
import { Gauges, storedGaugesSchema } from './sensors/gauges.js';

export const storedTrackSchema = z.object({
  gauges: storedGaugesSchema,
  passage: storedPassageSchema.optional(),
  block: storedBlockSchema.nullable(),
  history: storedBlockSchema.nullable().default(null),
});
type StoredTrack = z.infer<typeof storedTrackSchema>;

const LAYOUT = new Layout('Track');
const HISTORY = new Layout('History');
const DRAFT = kernel.draftTrack.value;

/**
 * What each stage remembers of one key. Keys that share a profile still have a track each. The methods between `bind`
 * and `snapshot` are for the track that is bound.
 */
export class Track {
  readonly gauges: Gauges;
  private readonly block: Block;
  private readonly history: Block;

  constructor(stored?: StoredTrack) {
    this.gauges = new Gauges(stored?.gauges.slice(), stored?.passage);
    this.history = new Block(HISTORY, stored?.history);
    this.block = new Block(LAYOUT, stored?.block);
  }

  /** Leaves a sensor as a new one is. */
  forget(j: number): void {
    this.gauges.forget(j);
    if (j >= this.block.sensors) return;
    this.block.bind();
    kernel.forgetInTrack(j);
  }

  bind(sensors: number): void {
    this.grow(sensors);
    this.block.bind();
  }

  /** As `bind`, but all that follows changes only a draft, until `keepDraft`. */
  bindDraft(sensors: number): void {
    this.grow(sensors);
    this.block.bindCopy(DRAFT);
  }

  keepDraft(): void {
    this.block.keepCopy(DRAFT);
  }

  /** What a sensor last gave, less its offset. */
  previous(j: number): number {
    return kernel.previousReading(j) - this.gauges.offset(j);
  }

  /** The same, but NaN if it has given nothing since its past was forgotten. */
  lastReading(j: number): number {
    return kernel.isRecentClear(j) ? NaN : this.previous(j);
  }

  /** Forgets the recent course of a sensor whose level has been moved. */
  clearRecent(j: number): void {
    kernel.clearRecent(j);
  }

  /** Moves on the noise of a sensor that is about to be excused. */
  keepNoise(j: number): void {
    kernel.keepNoise(j);
  }

  /** Excuses the sensors that are standing still or staying in a state, until they move on. */
  excuseStillness(): void {
    kernel.excuseStillness();
    kernel.excuseSpells();
  }

  /**
   * Moves the running averages on: by what is taught, or for the sensors that it has set aside, by the whole event.
   * @param inFault Whether to remember leaps, so that the way back from the fault is no news.
   */
  moveOn(taught: Examination, inFault = false): void {
    kernel.keepAverages(taught.address);
    if (!inFault) kernel.forgetLeaps();
  }

  /** Takes the excursions of what is held back on to where they are now, or discounts them if it is a fault. */
  holdExcursions(taught: Examination | null, faulty: boolean): void {
    kernel.holdExcursions(taught?.address ?? 0, faulty);
  }

  shelve(): void {
    this.block.shelve();
    this.history.shelve();
  }

  snapshot(): StoredTrack {
    const passage = this.gauges.passage.snapshot();
    const [block, history] = [this.block.snapshot(), this.history.snapshot()];
    return { gauges: this.gauges.snapshot(), ...(passage && { passage }), block, history };
  }

  get bytes(): number {
    return this.gauges.bytes + this.block.bytes + this.history.bytes;
  }

  private grow(sensors: number): void {
    this.gauges.grow(sensors);
    this.block.grow(sensors);
    this.history.grow(sensors);
    this.history.bind();
  }
}
