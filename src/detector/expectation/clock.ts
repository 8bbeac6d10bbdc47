import { offsetAt } from '../../base/time-zone.js';
import { QUARTER_HOUR } from '../terms.js';

/** The quarters of an hour since the epoch, by the clock of a time zone. */
export const localQuarter = (timeZone: string, time: number): number =>
  Math.floor((time + offsetAt(timeZone, time)) / QUARTER_HOUR);

/** Gives `localQuarter` for one event after another, looking up the time zone only when the quarter turns. */
export class Clock {
  private quarter = NaN;
  private local = NaN;

  constructor(private readonly timeZone: string) {}

  /** NaN for NaN. */
  quarterAt(time: number): number {
    const quarter = Math.floor(time / QUARTER_HOUR);
    if (Number.isNaN(quarter)) return NaN;
    if (quarter !== this.quarter) this.local = localQuarter(this.timeZone, quarter * QUARTER_HOUR);
    this.quarter = quarter;
    return this.local;
  }
}
