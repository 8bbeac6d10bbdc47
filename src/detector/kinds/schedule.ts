import { z } from 'zod';
import type { RefitJob } from '../refit.js';
import { storedCount } from '../snapshot.js';
import { clamp } from '../vectors.js';

const LONGEST_INTERVAL = 8192;
const SHORTEST_INTERVAL = 16;
/** How many events a refit has to finish in. A kind that has just come back should be known while it lasts. */
const URGENT_DELAY = 8;
const LONGEST_DELAY = 2048;

export const storedScheduleSchema = z.object({
  events: storedCount,
  startedAt: storedCount,
  dueAt: storedCount.nullable(),
  fits: storedCount,
});

/** When refits start, and at which event each takes effect, however long it took to compute. */
export class RefitSchedule {
  /** Scored events so far. */
  events = 0;
  fits = 0;
  private startedAt = 0;
  private dueAt: number | null = null;

  constructor(
    stored?: z.infer<typeof storedScheduleSchema>,
    public job: RefitJob | null = null,
  ) {
    Object.assign(this, stored);
  }

  get due(): boolean {
    return this.dueAt !== null && this.events >= this.dueAt;
  }

  /** Often at first and then rarely, or soon if `urgent`. */
  wantsStart(urgent: boolean): boolean {
    const interval = urgent ? SHORTEST_INTERVAL : clamp(this.startedAt, 256, LONGEST_INTERVAL);
    return this.job === null && this.events - this.startedAt >= interval;
  }

  start(job: RefitJob, urgent: boolean): void {
    this.job = job;
    this.startedAt = this.events;
    this.dueAt = this.events + (urgent ? URGENT_DELAY : clamp(this.events >> 2, URGENT_DELAY, LONGEST_DELAY));
  }

  finish(): void {
    this.job = this.dueAt = null;
  }

  snapshot(): z.infer<typeof storedScheduleSchema> {
    const { events, startedAt, dueAt, fits } = this;
    return { events, startedAt, dueAt, fits };
  }
}
