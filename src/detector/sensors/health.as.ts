import { table } from '../kernel/layout.as';
import { Table } from '../kernel/tables.as';
import { readings, report, size } from '../observation.as';
import { CERTAIN, Finding, UNUSUAL } from '../terms';
import { Habits, habitsOf, SHORTEST_FAULTY_RUN } from './habits.as';

/** A sensor that has gone is reported for this many events, and then done without. */
const TOLD_MISSING: f64 = 8;
/** A sensor that keeps within this share of its usual step is standing still, though its last digit may flicker. */
const FLICKER = 0.02;

/** Follows what one sensor of one key really says: a new value, an old one again, or nothing. */
@unmanaged
export class Health {
  /** The last reading, the last move, and the reading at which it last came to rest. */
  previous: f64;
  lastMove: f64;
  rest: f64;
  /** How many times in a row it has given one value, stood still, or been blank. -Infinity while that run is no fault. */
  repeats: f64;
  rests: f64;
  blanks: f64;

  reset(): void {
    this.previous = this.rest = NaN;
    this.lastMove = this.repeats = this.rests = 0;
    this.blanks = -Infinity;
  }

  /** Reports a sensor that is frozen or gone, and fills in a reading that still stands. Returns its step, or NaN. */
  check(j: i32, habits: Habits, usualStep: f64, learning: bool): f64 {
    const reading = readings[j];
    if (isNaN(reading)) {
      this.checkBlank(j, habits);
      return NaN;
    }
    const previous = this.previous;
    const blanks = this.blanks;
    this.blanks = 0;
    const teaches = !this.checkStillness(j, habits, FLICKER * usualStep, learning) && learning;
    this.previous = reading;
    if (teaches) habits.noteReading(blanks);

    let step = reading - previous;
    if (habits.turn > 0) step -= habits.turn * Math.round(step / habits.turn);
    if (step === 0) return habits.holdsItsValue ? NaN : 0;
    const turned = step * this.lastMove < 0;
    if (isNaN(step) || (habits.neverTurns && turned && isReset(previous, reading))) return NaN;
    this.lastMove = step;
    // After a long gap, the step is the sum of many that nobody saw.
    const seen = blanks < 2 || habits.leavesBlanks;
    if (teaches) habits.noteMove(step, turned);
    return seen ? step : NaN;
  }

  /** Its present run over the one that means frozen. */
  stillness(habits: Habits): f64 {
    return Math.max(
      this.repeats / habits.frozenAfter(habits.longestRepeat),
      this.rests / habits.frozenAfter(habits.longestRest),
    );
  }

  /** Returns whether the sensor is frozen, or was until that was accepted. */
  private checkStillness(j: i32, habits: Habits, flicker: f64, learning: bool): bool {
    const reading = readings[j];
    // Zero is where a sensor rests when its machine does. If it should not be there, the other views say so.
    const rests = Math.abs(reading - this.rest) <= flicker && reading !== 0;
    if (rests && reading === this.previous) this.repeats++;
    else if (this.repeats !== 0) {
      if (learning) habits.longestRepeat = habits.longestWith(habits.longestRepeat, this.repeats);
      this.repeats = 0;
    }
    if (!rests) {
      if (this.rests > 0 && learning) habits.longestRest = habits.longestWith(habits.longestRest, this.rests);
      this.rest = reading;
      this.rests = 0;
      return false;
    }
    if (++this.rests < SHORTEST_FAULTY_RUN) return this.rests < 0;
    const times = this.stillness(habits);
    if (times >= 1) report(j, Finding.frozen, UNUSUAL + Math.log2(times));
    return times >= 1;
  }

  private checkBlank(j: i32, habits: Habits): void {
    const overdue = ++this.blanks - habits.gapLimit;
    if (overdue >= 0 && overdue < TOLD_MISSING) report(j, Finding.missing, CERTAIN);
    else if (overdue < 0 && habits.leavesBlanks) readings[j] = this.previous;
  }
}

export let healthOf = changetype<Table<Health>>(0);

export function bindHealth(sensors: i32): void {
  healthOf = table<Health>(sensors);
}

export function previousReading(j: i32): f64 {
  return healthOf[j].previous;
}

/** Excuses the sensors that are standing still, until they move again. */
export function excuseStillness(): void {
  for (let j = 0; j < size; j++) {
    const health = healthOf[j];
    if (health.stillness(habitsOf[j]) >= 1) health.repeats = health.rests = -Infinity;
  }
}

/** A counter that starts again falls most of the way to zero. */
function isReset(previous: f64, reading: f64): bool {
  return reading >= 0 && reading < previous / 2;
}
