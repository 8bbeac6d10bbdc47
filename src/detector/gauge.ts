import { z } from 'zod';
import type { FeatureSettings } from './settings.js';
import { storedDouble } from './snapshot.js';
import { clamp } from './vectors.js';

/** Between these, the products and ratios of readings stay finite. */
const LARGEST = 1e150;
const SMALLEST = 1e-150;

export const storedGaugeSchema = z.object({
  value: storedDouble,
  time: storedDouble,
  repeats: storedDouble,
  offset: z.number(),
  formerOffset: z.number(),
});

/** Turns the raw values of one feature of one key into readings that can be compared with the model's. */
export class Gauge {
  /** The last raw value, and its time. */
  private value = NaN;
  private time = NaN;
  /** How many times in a row that value has come again. */
  repeats = 0;
  /** The repeats that the last value put an end to. */
  endedRun = 0;
  /** How far the key's accepted level lies from the model's, and how far it lay before the last acceptance. */
  offset = 0;
  formerOffset = 0;

  static restore(stored: z.infer<typeof storedGaugeSchema>): Gauge {
    return Object.assign(new Gauge(), stored);
  }

  /**
   * @param time NaN if the event has none.
   * @param centre The reading that an angle is unwrapped around; NaN if there is none yet.
   */
  read(value: number, time: number, { kind, turn }: FeatureSettings, centre: number): number {
    let reading = value;
    if (kind === 'counter') reading = this.rate(value, time);
    else if (kind === 'angle') reading -= turn * Math.round((value - this.offset - centre) / turn || 0);
    this.endedRun = value === this.value ? 0 : this.repeats;
    this.repeats = value === this.value ? this.repeats + 1 : 0;
    this.value = value;
    this.time = time;
    return Math.abs(reading) < SMALLEST ? -this.offset : clamp(reading - this.offset, -LARGEST, LARGEST);
  }

  /** The last reading and what was expected of it, as the key's operator knows them. A counter shows its rate. */
  inOwnTerms(reading: number, expected: number, { kind }: FeatureSettings): { value: number; expected: number } {
    const value = kind === 'counter' ? reading + this.offset : this.value;
    return { value, expected: expected + (kind === 'angle' ? value - reading : this.offset) };
  }

  snapshot(): z.infer<typeof storedGaugeSchema> {
    const { value, time, repeats, offset, formerOffset } = this;
    return { value, time, repeats, offset, formerOffset };
  }

  /** Per second, or per event without times. At a reset the increase is unknown, so the reading is missing. */
  private rate(value: number, time: number): number {
    const seconds = Number.isNaN(time - this.time) ? 1 : (time - this.time) / 1000;
    return value >= this.value && seconds > 0 ? (value - this.value) / seconds : NaN;
  }
}
