import { CERTAIN, FINDING, type Observation } from '../observation.js';
import { UNUSUAL, type FeatureSettings } from '../settings.js';
import { storedTable } from '../snapshot.js';
import { bytesOf, withRows, NO_NUMBERS } from '../vectors.js';
import type { Habits } from './habits.js';

/** A freeze that ends within this many times its limit may be a habit, and is learned as one. */
const PLAUSIBLE_RUN = 2;
/** A sensor that has gone is reported for this many events, and then done without. */
const TOLD_MISSING = 8;

/** A sensor that keeps within this share of its usual step is standing still, though its last digit may flicker. */
const FLICKER = 0.02;

/** The last reading, the last move, and the reading at which it last came to rest. */
const PREVIOUS = 0;
const LAST_MOVE = 1;
const REST = 2;
/** How many times in a row it has stood still, or been blank. -Infinity while that run is no fault. */
const REPEATS = 3;
const BLANKS = 4;
const BLANK = [NaN, 0, NaN, 0, -Infinity];
const WIDTH = 5;

interface Scales {
  scale(sensor: number): number;
}

export const storedHealthSchema = storedTable(WIDTH);

/** Follows what each sensor of one key really says: a new value, an old one again, or nothing. */
export class Health {
  constructor(private table: Float64Array = NO_NUMBERS) {}

  grow(size: number): void {
    this.table = withRows(this.table, size, BLANK);
  }

  /** Fills in the observation's steps, the readings that still stand, and the sensors that are frozen or gone. */
  check(
    observation: Observation,
    declared: readonly FeatureSettings[],
    habits: Habits,
    usualSteps: Scales,
    learning: boolean,
  ): void {
    const { table } = this;
    const { readings, steps, findings, afterBreak } = observation;
    for (let j = 0, at = 0; j < readings.length; j++, at += WIDTH) {
      if (afterBreak) table.set(BLANK, at);
      findings[j] = FINDING.none;
      steps[j] = NaN;
      const reading = readings[j];
      if (Number.isNaN(reading)) {
        this.checkBlank(observation, j, habits);
        continue;
      }
      const previous = table[at + PREVIOUS];
      const blanks = table[at + BLANKS];
      table[at + PREVIOUS] = reading;
      table[at + BLANKS] = 0;
      const excused = this.checkStillness(observation, j, habits, FLICKER * usualSteps.scale(j), learning);
      if (learning && !excused) habits.noteReading(j, blanks);

      let step = reading - previous;
      if (declared[j].kind === 'angle') step -= declared[j].turn * Math.round(step / declared[j].turn);
      if (step === 0 && !habits.holdsItsValue(j)) steps[j] = 0;
      const turned = step * table[at + LAST_MOVE] < 0;
      if (!step || (turned && isReset(previous, reading) && habits.neverTurns(j))) continue;
      table[at + LAST_MOVE] = step;
      // After a long gap, the step is the sum of many that nobody saw.
      if (blanks < 2 || habits.leavesBlanks(j)) steps[j] = step;
      if (learning && !excused) habits.noteMove(j, step, turned);
    }
  }

  previous(j: number): number {
    return this.table[j * WIDTH + PREVIOUS];
  }

  /** Excuses the sensors that are standing still, until they move again. */
  excuseStillness(habits: Habits): void {
    for (let j = 0, at = 0; at < this.table.length; j++, at += WIDTH)
      if (this.table[at + REPEATS] >= habits.repeatLimit(j)) this.table[at + REPEATS] = -Infinity;
  }

  /** Takes up a sensor where an earlier format left it. */
  resume(j: number, reading: number, repeats: number): void {
    this.table.set([reading, 0, reading, repeats], j * WIDTH);
  }

  snapshot(): Float64Array {
    return this.table.slice();
  }

  get bytes(): number {
    return bytesOf(this.table);
  }

  /** Returns whether the sensor is frozen, or was until that was accepted. */
  private checkStillness(
    observation: Observation,
    j: number,
    habits: Habits,
    flicker: number,
    learning: boolean,
  ): boolean {
    const { table } = this;
    const at = j * WIDTH;
    const reading = observation.readings[j];
    const repeats = table[at + REPEATS];
    // Zero is where a sensor rests when its machine does. If it should not be there, the other views say so.
    if (reading === 0 || !(Math.abs(reading - table[at + REST]) <= flicker)) {
      if (learning && repeats > 0 && repeats < PLAUSIBLE_RUN * habits.repeatLimit(j)) habits.noteRest(j, repeats);
      table[at + REST] = reading;
      table[at + REPEATS] = 0;
      return false;
    }
    const times = ++table[at + REPEATS] / habits.repeatLimit(j);
    if (times >= 1) observation.report(j, FINDING.frozen, UNUSUAL + Math.log2(times));
    return times >= 1 || repeats < 0;
  }

  private checkBlank(observation: Observation, j: number, habits: Habits): void {
    const blanks = ++this.table[j * WIDTH + BLANKS];
    const limit = Math.ceil(habits.gapLimit(j));
    if (blanks >= limit && blanks < limit + TOLD_MISSING) {
      observation.report(j, FINDING.missing, CERTAIN);
    } else if (blanks < limit && habits.leavesBlanks(j)) {
      observation.readings[j] = this.previous(j);
    }
  }
}

/** A counter that starts again falls most of the way to zero. */
const isReset = (previous: number, reading: number): boolean => reading >= 0 && reading < previous / 2;
