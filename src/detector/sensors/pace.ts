import { z } from 'zod';
import { milliseconds } from '../duration.js';
import type { DetectorSettings } from '../settings.js';

/** A key is silent after this many of its usual gaps, twice its longest lately, and a minute. */
const USUAL_GAPS = 10;
const SHORTEST_SILENCE = 60_000;
const FEWEST_GAPS = 16;
const FORGETTING = 1 / 1024;

export const storedPaceSchema = z.object({ gaps: z.number(), usual: z.number(), longest: z.number() });

/** How often a key sends. */
export class Pace {
  private gaps = 0;
  private usual = 0;
  private longest = 0;

  constructor(stored?: z.infer<typeof storedPaceSchema>) {
    Object.assign(this, stored);
  }

  note(gap: number): void {
    // One outage must not excuse the next.
    const learned = this.gaps < FEWEST_GAPS ? gap : Math.min(gap, this.limit);
    this.usual += (learned - this.usual) * Math.max(1 / ++this.gaps, FORGETTING);
    this.longest = Math.max(learned, this.longest * (1 - FORGETTING));
  }

  /** Whether a gap, forwards or back, is out of keeping with the pace. */
  isBreak(gap: number): boolean {
    return this.gaps >= FEWEST_GAPS && Math.abs(gap) > this.limit;
  }

  /** In milliseconds; null if silence is not to be reported, or the pace is not known yet. */
  silentAfter(setting: DetectorSettings['incidents']['silentAfter']): number | null {
    if (setting === 'auto') return this.gaps >= FEWEST_GAPS ? this.limit : null;
    return setting === 'never' ? null : milliseconds(setting);
  }

  snapshot(): z.infer<typeof storedPaceSchema> {
    const { gaps, usual, longest } = this;
    return { gaps, usual, longest };
  }

  /** The longest gap that is in keeping with the pace so far, in milliseconds. */
  get limit(): number {
    return Math.ceil(Math.max(SHORTEST_SILENCE, USUAL_GAPS * this.usual, 2 * this.longest));
  }
}
