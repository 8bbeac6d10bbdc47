import { z } from 'zod';
import { offsetAt } from '../../time-zone.js';
import { CERTAIN, FINDING, type Observation } from '../observation.js';
import { Cycle, storedCycleSchema } from './cycle.js';
import { Forecast } from './forecast.js';
import type { Gaussian } from './gaussian.js';
import { Rhythm, storedRhythmSchema } from './rhythm.js';

const QUARTER_HOUR = 900_000;
export const QUARTERS_A_DAY = 96;
const HOURS_A_WEEK = 168;
/** The day has the finest slots and the surest clock, so another cycle must have this many times less error. */
const CLEARLY_BETTER = 2;

export const storedCalendarSchema = z.object({
  day: storedCycleSchema,
  week: storedCycleSchema,
  rhythm: storedRhythmSchema,
  own: storedCycleSchema.nullable(),
});
type StoredCalendar = z.infer<typeof storedCalendarSchema>;

/** What each sensor does at this point of the day, the week or the machine's own rhythm, if anything in particular. */
export class Calendar {
  readonly day: Cycle;
  readonly rhythm: Rhythm;
  private readonly week: Cycle;
  private own: Cycle | null;
  /** The quarter of an hour of the last event, by UTC and by the local clock. NaN if it had no time. */
  private quarter = NaN;
  private localQuarter = NaN;
  private ownSlot = NaN;
  /** For the sensors that follow a cycle. Null when they must be worked out again. */
  private forecasts: Forecast[] | null = null;

  constructor(
    private readonly timeZone: string,
    stored?: StoredCalendar,
  ) {
    this.day = new Cycle(QUARTERS_A_DAY, stored?.day);
    this.week = new Cycle(HOURS_A_WEEK, stored?.week);
    this.rhythm = new Rhythm(stored?.rhythm);
    this.own = stored?.own ? new Cycle(this.rhythm.slots, stored.own) : null;
  }

  grow(size: number): void {
    for (const part of [this.day, this.week, this.rhythm, this.own]) part?.grow(size);
  }

  /** Fills in how unseasonal each level is, and marks the excursions that are due as absent. */
  judge(observation: Observation, levels: Gaussian, learning: boolean): void {
    const { unseasonal, absent } = observation;
    this.turnTo(observation);
    if (learning && this.note(observation, levels)) this.forecasts = null;
    this.forecasts ??= this.forecast(observation.size);
    unseasonal.fill(NaN);
    for (const forecast of this.forecasts) {
      const j = forecast.sensor;
      if (absent[j]) continue;
      unseasonal[j] = forecast.misfit(observation.levels[j], levels);
      if ((forecast.cycle !== this.own || this.isScheduled) && forecast.excuses(observation.levels[j], levels))
        absent[j] = 1;
      else if (forecast.isOverdue) observation.report(j, FINDING.overdue, CERTAIN);
    }
  }

  /** A quick rhythm is taught only what is learned, so that a fault cannot become normal by striking like clockwork. */
  learn({ readings }: Observation, isAside: Uint8Array, levels: Gaussian): void {
    if (!this.own || this.isScheduled) return;
    const taught = readings.map((reading, j) => (isAside[j] ? NaN : reading));
    if (this.own.note(this.ownSlot, taught, levels)) this.forecasts = null;
  }

  /** What the last event was expected to read; NaN if the sensor follows no cycle. */
  expected(j: number): number {
    return this.forecasts?.find(({ sensor }) => sensor === j)?.expected ?? NaN;
  }

  snapshot(): StoredCalendar {
    const { day, week, rhythm, own } = this;
    return { day: day.snapshot(), week: week.snapshot(), rhythm: rhythm.snapshot(), own: own?.snapshot() ?? null };
  }

  get bytes(): number {
    const { day, week, rhythm, own, forecasts } = this;
    return day.bytes + week.bytes + rhythm.bytes + (own?.bytes ?? 0) + 400 * (forecasts?.length ?? 0);
  }

  /** Whether the machine's rhythm is slow enough to be that of a job on a timer. */
  private get isScheduled(): boolean {
    return this.rhythm.period >= QUARTER_HOUR;
  }

  private turnTo(observation: Observation): void {
    const { rhythm } = this;
    if (rhythm.follow(observation)) {
      this.own = rhythm.slots > 0 ? new Cycle(rhythm.slots) : null;
      this.own?.grow(observation.size);
      this.forecasts = null;
    }
    if (rhythm.slot !== this.ownSlot) this.forecasts = null;
    this.ownSlot = rhythm.slot;

    const quarter = Math.floor(observation.time / QUARTER_HOUR);
    if (Object.is(quarter, this.quarter)) return;
    this.quarter = quarter;
    this.localQuarter = Number.isNaN(quarter) ? NaN : localQuarter(this.timeZone, quarter * QUARTER_HOUR);
    this.forecasts = null;
  }

  /** Returns whether a slot has been closed. */
  private note({ readings }: Observation, levels: Gaussian): boolean {
    const { localQuarter } = this;
    const own = this.isScheduled && this.own!.note(this.ownSlot, readings, levels);
    if (Number.isNaN(localQuarter)) return own;
    const day = this.day.note(localQuarter, readings, levels);
    return this.week.note(Math.floor(localQuarter / 4), readings, levels) || day || own;
  }

  private forecast(size: number): Forecast[] {
    const { day, week, own, localQuarter } = this;
    const timed = !Number.isNaN(localQuarter);
    const forecasts: Forecast[] = [];
    for (let j = 0; j < size; j++) {
      const daily = timed ? day.error(j, 1) : Infinity;
      const weekly = timed ? CLEARLY_BETTER * week.error(j, 1) : Infinity;
      if (own && CLEARLY_BETTER * own.error(j, 1) < Math.min(daily, weekly))
        forecasts.push(new Forecast(j, own, this.ownSlot));
      else if (weekly < daily) forecasts.push(new Forecast(j, week, Math.floor(localQuarter / 4)));
      else if (daily < Infinity) forecasts.push(new Forecast(j, day, localQuarter));
    }
    return forecasts;
  }
}

/** The quarters of an hour since the epoch, by the clock of a time zone. */
export const localQuarter = (timeZone: string, time: number): number =>
  Math.floor((time + offsetAt(timeZone, time)) / QUARTER_HOUR);
