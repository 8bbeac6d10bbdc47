import { z } from 'zod';
import type { Observation } from '../observation.js';
import { storedCount, storedDouble, storedTable } from '../snapshot.js';
import { bytesOf, withRows } from '../vectors.js';

/** Beats are steady if they come within this share of their period, this many times running, so many events apart. */
const JITTER = 0.04;
const STEADY_BEATS = 4;
const FEWEST_EVENTS = 8;
/** How many beats the period is averaged over. */
const REMEMBERED = 32;
const MOST_SLOTS = 64;

/** The sensor's farthest recent level, and 1 once it has left that side since its last beat. */
const PEAK = 0;
const ARMED = 1;
/** Its last beat, by the clock and by the count of events. */
const BEAT = 2;
const BEAT_EVENT = 3;
const PERIOD = 4;
/** How many beats have kept to that period. */
const STREAK = 5;
const BLANK = [0, 0, NaN, 0, NaN, 0];
const WIDTH = 6;

export const storedRhythmSchema = z.object({
  table: storedTable(WIDTH),
  events: storedCount,
  clock: storedDouble,
  leader: z.int().min(-1),
  slots: storedCount,
  turns: storedDouble,
});
type StoredRhythm = z.infer<typeof storedRhythmSchema>;

/** Finds a machine's own period from the beats of one sensor: the moments when it climbs most of the way to its peak. */
export class Rhythm {
  /** How many slots a turn has; 0 while there is no rhythm. */
  slots = 0;
  private table: Float64Array = new Float64Array(0);
  private events = 0;
  private clock = NaN;
  /** The sensor that sets the period, and how many turns there have been since it began to. */
  private leader = -1;
  private turns = 0;

  constructor(stored?: StoredRhythm) {
    if (stored) Object.assign(this, structuredClone(stored));
  }

  get slot(): number {
    return Math.floor(this.turns * this.slots);
  }

  /** In milliseconds, or in events if they have no time. NaN while there is no rhythm. */
  get period(): number {
    return this.leader < 0 ? NaN : this.table[this.leader * WIDTH + PERIOD];
  }

  grow(size: number): void {
    this.table = withRows(this.table, size, BLANK);
  }

  /** Returns whether a rhythm has just been found or lost. */
  follow({ time, levels, absent }: Observation): boolean {
    const { table, leader } = this;
    const now = Number.isNaN(time) ? this.events : time;
    if (leader >= 0) this.turns += (now - this.clock) / this.period;
    this.clock = now;
    this.events++;
    for (let j = 0, at = 0; j < levels.length; j++, at += WIDTH) {
      if (absent[j]) continue;
      const peak = table[at + PEAK];
      if (Math.abs(levels[j]) > 1.2 * Math.abs(peak) || levels[j] / peak > 1) table[at + PEAK] = levels[j];
      const height = levels[j] / table[at + PEAK];
      if (height < 0.2) table[at + ARMED] = 1;
      else if (height > 0.5 && table[at + ARMED]) this.beat(j, now);
    }
    return leader !== this.leader;
  }

  /** Lets the peaks fade, so that one outlier cannot silence a sensor's beats. */
  settle(kept: number): void {
    for (let at = 0; at < this.table.length; at += WIDTH) this.table[at + PEAK] *= kept;
  }

  snapshot(): StoredRhythm {
    const { table, events, clock, leader, slots, turns } = this;
    return { table: table.slice(), events, clock, leader, slots, turns };
  }

  get bytes(): number {
    return bytesOf(this.table);
  }

  private beat(j: number, now: number): void {
    const { table } = this;
    const at = j * WIDTH;
    const [interval, period, streak] = [now - table[at + BEAT], table[at + PERIOD], table[at + STREAK]];
    const events = this.events - table[at + BEAT_EVENT];
    const steady = streak >= STEADY_BEATS;
    // A steady rhythm outlasts a missed beat, and a stray one.
    const beats = steady ? Math.max(1, Math.round(interval / period)) : 1;
    const inTime =
      events >= FEWEST_EVENTS && Math.abs(interval - beats * period) <= JITTER * period + interval / events;
    table[at + ARMED] = 0;
    table[at + STREAK] = inTime ? Math.min(REMEMBERED, streak + 1) : steady ? Math.floor(streak / 2) : 0;
    if (inTime) table[at + PERIOD] += (interval / beats - period) / (1 + table[at + STREAK]);
    else if (!steady) table[at + PERIOD] = interval;
    if (inTime || !steady || interval > period) table.set([now, this.events], at + BEAT);

    if (j === this.leader && table[at + STREAK] === 0) Object.assign(this, { leader: -1, slots: 0 });
    if (this.leader < 0 && table[at + STREAK] >= STEADY_BEATS && table[at + PERIOD] > 0)
      Object.assign(this, { leader: j, turns: 0, slots: Math.min(MOST_SLOTS, Math.floor(events / beats)) });
  }
}
