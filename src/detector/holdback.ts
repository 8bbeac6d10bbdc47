import { z } from 'zod';
import { lasts, type Span } from './duration.js';
import { storedCount } from './snapshot.js';

/** The score from which an event is kept out of the normal profile. Not the alert threshold, which changes no score. */
export const UNUSUAL = 3;
const CALM = 2;
/** So many unusual events make a stretch, which then lasts until so many calm ones in a row. */
const STRETCH = 3;
const REST = 10;
/** Unusual events are still learned at up to three times their normal rate, or the tail would be trimmed away. */
const QUOTA = 3 * 10 ** -UNUSUAL;
const MOST_SAVED = 8;
const ONSET = 5;
/** After a change is accepted, so many events are learned whatever they score. */
const GRACE = 128;

export const storedHoldbackSchema = z.object({
  unusual: storedCount,
  events: storedCount,
  calm: storedCount,
  since: z.number().nullable(),
  quota: z.number(),
  grace: storedCount,
});

/** Decides which events of a key are learned as normal, and notices when a change has come to stay. */
export class Holdback {
  /** Counts over the present run of trouble. */
  private unusual = 0;
  private events = 0;
  private calm = 0;
  private since: number | null = null;
  private quota = 2;
  private grace = 0;

  constructor(stored?: z.infer<typeof storedHoldbackSchema>) {
    Object.assign(this, stored);
  }

  get inStretch(): boolean {
    return this.unusual >= STRETCH;
  }

  /** Takes note of an event, and says whether to learn it. */
  admits(score: number, time: number | null, ordered: boolean): boolean {
    if (score >= UNUSUAL) {
      if (this.unusual++ === 0) this.since = time;
      this.calm = 0;
    } else if (score < CALM && ++this.calm >= (this.inStretch && ordered ? REST : 1)) {
      this.end();
    }
    if (this.unusual > 0) this.events++;
    this.quota = Math.min(MOST_SAVED, this.quota + QUOTA);
    if (this.grace > 0) {
      this.grace--;
      return true;
    }
    if (score < UNUSUAL) return !this.inStretch;
    if (this.events > ONSET || this.quota < 1) return false;
    this.quota--;
    return true;
  }

  hasLasted(span: Span, time: number | null): boolean {
    return this.inStretch && this.calm === 0 && lasts(span, this.events, this.since, time);
  }

  end(): void {
    this.unusual = this.events = 0;
  }

  accept(): void {
    this.end();
    this.grace = GRACE;
  }

  snapshot(): z.infer<typeof storedHoldbackSchema> {
    const { unusual, events, calm, since, quota, grace } = this;
    return { unusual, events, calm, since, quota, grace };
  }
}
