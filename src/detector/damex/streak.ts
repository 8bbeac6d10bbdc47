import { z } from 'zod';
import { lasts, type Span } from '../duration.js';
import { storedCount } from '../snapshot.js';
import { clamp } from '../vectors.js';

/** Unusual records must lead the others by this many to be a change of state, and lose at most this lead to end it. */
const LEAST_LEAD = 8;
const MOST_LEAD = 32;

const time = z.number().nullable();
export const storedStreakSchema = z.object({ lead: storedCount, records: storedCount, start: time, end: time });
type StoredStreak = z.infer<typeof storedStreakSchema>;

/** The latest records, for as long as most of them have been unusual. */
export class Streak {
  private readonly state: StoredStreak;

  constructor(stored: StoredStreak = { lead: 0, records: 0, start: null, end: null }) {
    this.state = { ...stored };
  }

  get isOn(): boolean {
    return this.state.lead >= LEAST_LEAD;
  }

  note(unusual: boolean, time: number | null): void {
    const { state } = this;
    if (state.lead === 0) [state.records, state.start] = [0, time];
    state.lead = clamp(state.lead + (unusual ? 1 : -1), 0, MOST_LEAD);
    state.records++;
    state.end = time;
  }

  hasLasted(span: Span): boolean {
    const { records, start, end } = this.state;
    return this.isOn && lasts(span, records, start, end);
  }

  snapshot(): StoredStreak {
    return { ...this.state };
  }
}
