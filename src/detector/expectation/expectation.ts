import { z } from 'zod';
import { FINDING, VIEW, type Examination, type Observation } from '../observation.js';
import type { Habits } from '../sensors/habits.js';
import { UNUSUAL, type DetectorSettings, type FeatureSettings } from '../settings.js';
import { storedCount } from '../snapshot.js';
import { clamp } from '../vectors.js';
import { Calendar, storedCalendarSchema } from './calendar.js';
import { Gaussian, storedGaussianSchema } from './gaussian.js';
import { Modes, storedModesSchema } from './modes.js';
import type { Tails, Trace } from './trace.js';

/** No level, and no step, is taken to be predictable to better than this share of its variance. */
const LEVEL_RIDGE = 0.005;
const STEP_RIDGE = 0.1;
/** A new sensor's first readings give it a rough centre and scale. */
const FIRST_READINGS = 32;
/** A level that would mislead the other sensors, in standard deviations. */
const MISLEADING = 3;
/** A flat sensor that has been off its value for this many events has shown a scale. */
const AWAKE_TO_SCALE = 4;
/** A sensor may be on a trend if its levels spread this many times as widely as its steps. */
const TRENDING = 4;
/** A step from which a sensor has leapt, in standard deviations. */
export const LEAP = 5;
const ROUNDING = 1e-12;

export const storedExpectationSchema = z.object({
  levels: storedGaussianSchema,
  steps: storedGaussianSchema,
  modes: storedModesSchema,
  calendar: storedCalendarSchema,
  /** The readings of the sensors that are too new to have a scale. */
  newcomers: z.array(z.tuple([storedCount, z.array(z.number())])),
});
type StoredExpectation = z.infer<typeof storedExpectationSchema>;

let stepless = new Uint8Array(0);

/** What each sensor should read: given the others, its recent past, the machine's mode and the calendar. */
export class Expectation {
  readonly levels: Gaussian;
  readonly steps: Gaussian;
  readonly modes: Modes;
  readonly calendar: Calendar;
  /** Whether sensors are judged by each other. */
  readonly related: boolean;
  private readonly newcomers: Map<number, number[]>;
  private size = 0;

  constructor(
    settings: DetectorSettings['model'],
    private readonly declared: readonly FeatureSettings[],
    readonly habits: Habits,
    stored?: StoredExpectation,
  ) {
    this.levels = new Gaussian(LEVEL_RIDGE, stored?.levels);
    this.steps = new Gaussian(STEP_RIDGE, stored?.steps);
    this.modes = new Modes(stored?.modes);
    this.calendar = new Calendar(settings.timeZone ?? 'UTC', stored?.calendar);
    this.related = settings.views.includes('relation');
    this.newcomers = new Map(structuredClone(stored?.newcomers));
  }

  /** Whether no sensor has a scale yet. */
  get idle(): boolean {
    for (let j = 0; j < this.size; j++) if (this.levels.scale(j) > 0) return false;
    return true;
  }

  grow(size: number): void {
    this.size = size;
    for (const part of [this.levels, this.steps, this.modes, this.calendar]) part.grow(size);
  }

  /** Gives a sensor a rough centre and scale from its first readings. */
  locate(j: number, readings: readonly number[]): void {
    const { levels, steps } = this;
    const moves = readings.map((reading, i) => reading - readings[i - 1]).filter(Boolean);
    levels.locate(j, readings);
    steps.locate(j, moves);
    if (steps.scale(j) === 0) steps.place(j, 0, levels.scale(j));
    this.newcomers.delete(j);
  }

  /** Puts an observation in standard deviations, says which sensors are absent, and moves the key's trace on. */
  standardise(observation: Observation, trace: Trace, tails: Tails, learning: boolean): void {
    const { readings, steps, levels, surprises, jumps, absent, suspect } = observation;
    for (let j = 0; j < readings.length; j++) {
      const reading = readings[j];
      levels[j] = surprises[j] = jumps[j] = 0;
      absent[j] = Number(Number.isNaN(reading) || !this.isLocated(j, reading, learning));
      if (absent[j]) continue;
      if (this.levels.scale(j) === 0) this.checkFlat(observation, j, trace, learning);
      levels[j] = this.levels.deviation(j, reading);
      jumps[j] = this.jump(j, steps[j], trace, tails);
      // The way back from far out is no leap.
      if (Math.abs(levels[j]) < MISLEADING && Math.abs(levels[j] - steps[j] / this.levels.scale(j)) > 2 * MISLEADING)
        trace.skipStep(j);
      steps[j] = trace.unforeseen(j, steps[j]);
      if (!Number.isNaN(steps[j])) surprises[j] = this.steps.deviation(j, steps[j]);
      if (Math.abs(surprises[j]) > LEAP) trace.noteLeap(j);
      if (!tolerates(this.declared[j], reading - this.levels.centre(j))) continue;
      suspect[j] = 0;
      if (Math.abs(levels[j]) > MISLEADING) absent[j] = 1;
    }
    this.calendar.judge(observation, this.levels, learning);
    // Nor is the way back from an excused level.
    for (let j = 0; j < readings.length; j++) if (absent[j] && levels[j] !== 0) trace.skipStep(j);
  }

  /**
   * What a sensor should have read, as one of its views sees it.
   * @param predicted Its level, by the other sensors.
   */
  expected(observation: Observation, examination: Examination, j: number, view: number, predicted: number): number {
    if (view === VIEW.cycle) return this.calendar.expected(j) || this.levels.centre(j);
    if (view === VIEW.change) return observation.readings[j] - (observation.steps[j] || 0);
    if (view === VIEW.jump) return observation.readings[j] - observation.jumps[j] * this.steps.scale(j);
    const relation = examination.misfits[j];
    const uncertainty = relation === 0 ? 0 : (observation.levels[j] - examination.predicted[j]) / relation;
    const inMode = view === VIEW.mode ? uncertainty * this.modes.usualRelation(j, examination.mode) : 0;
    // Partners in a state that was never seen can predict absurd levels, such as a tank that is less than empty.
    const level = observation.levels[j];
    const plausible = clamp(predicted + inMode, Math.min(level, -MISLEADING), Math.max(level, MISLEADING));
    return this.levels.centre(j) + plausible * this.levels.scale(j);
  }

  /** @param weight Of this event in the costly sums, which may take only a sample. */
  learn(observation: Observation, examination: Examination, weight: number): void {
    const { isAside } = examination;
    if (stepless.length !== isAside.length) stepless = new Uint8Array(isAside.length);
    for (let j = 0; j < isAside.length; j++) stepless[j] = isAside[j] | Number(Number.isNaN(observation.steps[j]));
    this.levels.learn(examination.levels, isAside, weight);
    this.steps.learn(examination.surprises, stepless, weight);
    this.calendar.learn(observation, isAside, this.levels);
    if (weight > 0) this.modes.learn(examination, weight);
  }

  /** Refits, keeping at most `memory` events. */
  settle(memory: number, kept: number): void {
    const grain = (j: number) => this.habits.grain(j);
    this.modes.settle(this.levels.settle(memory, grain), kept);
    this.steps.settle(memory, grain);
    this.calendar.rhythm.settle(kept);
  }

  snapshot(): StoredExpectation {
    return {
      levels: this.levels.snapshot(),
      steps: this.steps.snapshot(),
      modes: this.modes.snapshot(),
      calendar: this.calendar.snapshot(),
      newcomers: structuredClone([...this.newcomers]),
    };
  }

  get bytes(): number {
    return this.levels.bytes + this.steps.bytes + this.modes.bytes + this.calendar.bytes + 400 * this.newcomers.size;
  }

  /** How far a sensor that may be on a trend is off its course, in standard deviations of its steps. */
  private jump(j: number, step: number, trace: Trace, tails: Tails): number {
    const unit = this.steps.scale(j);
    if (unit === 0 || this.levels.scale(j) <= TRENDING * unit || this.habits.holdsItsValue(j)) return 0;
    // A steady trend shows twice in an unforeseen step: in the step itself, and in the lag.
    const trend = this.steps.centre(j) / 2;
    return trace.offCourse(j, step - trend || 0, unit * tails.tail(j, VIEW.jump)) / unit;
  }

  private isLocated(j: number, reading: number, learning: boolean): boolean {
    if (!Number.isNaN(this.steps.centre(j))) return true;
    if (!learning) return false;
    const readings = this.newcomers.get(j) ?? [];
    this.newcomers.set(j, readings);
    if (readings.push(reading) === FIRST_READINGS) this.locate(j, readings);
    return false;
  }

  /** A flat sensor has no unit to measure a move in. All that is known is that none came in so many readings. */
  private checkFlat(observation: Observation, j: number, trace: Trace, learning: boolean): void {
    const centre = this.levels.centre(j);
    const distance = Math.abs(observation.readings[j] - centre);
    const awake = distance > ROUNDING * Math.abs(centre);
    const before = trace.noteAwake(j, awake);
    if (learning && (awake ? before >= AWAKE_TO_SCALE || !observation.suspect[j] : before > 0)) {
      const move = awake ? distance : Math.abs(observation.steps[j]) || 0;
      this.levels.place(j, centre, move / 2);
      this.steps.place(j, 0, move);
    } else if (awake) {
      const rarity = Math.log10(10 ** UNUSUAL + this.levels.weight(j));
      observation.report(j, FINDING.awoken, rarity + Math.min(before, AWAKE_TO_SCALE));
    }
  }
}

function tolerates({ direction, minDeviation }: FeatureSettings, deviation: number): boolean {
  if (minDeviation > 0 && Math.abs(deviation) < minDeviation) return true;
  return direction !== 'both' && (direction === 'high' ? deviation < 0 : deviation > 0);
}
