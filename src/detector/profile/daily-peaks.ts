import { z } from 'zod';
import { storedCount } from '../snapshot.js';
import type { Observation } from './observation.js';

const DAY = 86_400_000;
const SLOTS = 48;
/** Today and the three days before it. */
const DAYS = 4;
/** In standard deviations: the least that counts as a peak, and how far the other way a peak's slot may go. */
const PEAK = 4.5;
const OTHER_WAY = 2;
const HEADROOM = 1.5;

export const storedPeaksSchema = z.object({
  today: z.number().nullable(),
  peaks: z.array(
    z.tuple([
      storedCount,
      z.custom<Float32Array>((days) => days instanceof Float32Array && days.length === DAYS * SLOTS),
    ]),
  ),
});
type StoredPeaks = z.infer<typeof storedPeaksSchema>;

/**
 * Excuses a sensor that peaks at the same time of day, give or take half an hour, as on two of the last three days.
 * It sees anomalous events too, since such a peak is one until it has come back.
 */
export class DailyPeaks {
  private today: number | null;
  /** By side (2j for sensor j high, 2j + 1 for low): the highest peak in each slot, for today and then each day back. */
  private readonly peaks: Map<number, Float32Array>;
  /** By side: the height to expect in each slot. */
  private readonly habits = new Map<number, number[]>();

  constructor(stored?: StoredPeaks) {
    this.today = stored?.today ?? null;
    this.peaks = new Map(structuredClone(stored?.peaks));
    this.findHabits();
  }

  excuse({ time, own, present, suspect }: Observation): void {
    if (this.habits.size === 0 || Number.isNaN(time)) return;
    const slot = slotOf(time);
    for (const [side, habit] of this.habits) {
      const sensor = side >> 1;
      const height = own.level[sensor] * (side & 1 ? -1 : 1);
      if (habit[slot] > 0 && height > -OTHER_WAY && height < HEADROOM * habit[slot])
        present[sensor] = suspect[sensor] = 0;
    }
  }

  note({ time, own, present }: Observation): void {
    if (Number.isNaN(time)) return;
    this.turnTo(Math.floor(time / DAY));
    for (let sensor = 0; sensor < present.length; sensor++) {
      const level = own.level[sensor];
      if (Math.abs(level) < PEAK || !present[sensor]) continue;
      const side = 2 * sensor + Number(level < 0);
      const days = this.peaks.get(side) ?? new Float32Array(DAYS * SLOTS);
      days[slotOf(time)] = Math.max(days[slotOf(time)], Math.abs(level));
      this.peaks.set(side, days);
    }
  }

  snapshot(): StoredPeaks {
    return { today: this.today, peaks: structuredClone([...this.peaks]) };
  }

  get bytes(): number {
    return 400 + 1000 * this.peaks.size + 450 * this.habits.size;
  }

  private turnTo(day: number): void {
    // A late event stays in today, but a clock that was far off must not hold the calendar.
    if (this.today !== null && day <= this.today && day > this.today - DAYS) return;
    const passed = SLOTS * Math.min(DAYS, Math.abs(day - (this.today ?? day)));
    this.today = day;
    for (const [side, days] of this.peaks) {
      days.copyWithin(passed, 0).fill(0, 0, passed);
      if (days.every((peak) => peak === 0)) this.peaks.delete(side);
    }
    this.findHabits();
  }

  private findHabits(): void {
    this.habits.clear();
    for (const [side, days] of this.peaks) {
      const habit = Array.from({ length: SLOTS }, (_, slot) => {
        const near = (day: number) =>
          Math.max(...[SLOTS - 1, 0, 1].map((step) => days[day * SLOTS + ((slot + step) % SLOTS)]));
        return [near(1), near(2), near(3)].sort((a, b) => a - b)[1];
      });
      // What happens most of the day is a standing or a frequent fault, not a daily peak.
      const slots = habit.filter((height) => height > 0).length;
      if (slots > 0 && slots <= SLOTS / 2) this.habits.set(side, habit);
    }
  }
}

const slotOf = (time: number): number => Math.floor(((((time % DAY) + DAY) % DAY) * SLOTS) / DAY);
