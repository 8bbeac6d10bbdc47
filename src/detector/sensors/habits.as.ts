import { table } from '../kernel/layout.as';
import { Table } from '../kernel/tables.as';

/** A new sensor is blamed for nothing until it has given this many readings. */
const READINGS_TO_TRUST: f64 = 128;
/** A run of repeats or of blanks is a fault from this length, however short the sensor's own have been. */
export const SHORTEST_FAULTY_RUN: f64 = 20;
/** A freeze that ends within this many times its limit may be a habit, and is learned as one. */
const PLAUSIBLE_RUN: f64 = 2;
/** A measuring sensor turns round at least this often. Interpolated, set and counted values do not. */
const LEAST_TURNS = 0.05;

/** How one sensor reports, whatever it reads: how often it moves, how finely, and how long it rests. */
@unmanaged
export class Habits {
  readings: f64;
  /** Readings that differ from the one before, and moves that go the other way than the one before. */
  moves: f64;
  turns: f64;
  /** Readings that came after one or more blanks. */
  gaps: f64;
  /** Its smallest move. */
  resolution: f64;
  /** Its longest runs of one value, of standing still but for a flicker, and of blanks. */
  longestRepeat: f64;
  longestRest: f64;
  longestGap: f64;
  /** As declared: a full turn if it is an angle, and the least deviations down and up that count. */
  turn: f64;
  leastFall: f64;
  leastRise: f64;

  /** From 0 for a new sensor to 1 for one that may be blamed. */
  get progress(): f64 {
    return this.isTrusted ? 1 : this.readings / READINGS_TO_TRUST;
  }

  get isTrusted(): bool {
    return this.readings >= READINGS_TO_TRUST;
  }

  /** Half its smallest move: no deviation under this means anything. */
  get grain(): f64 {
    return this.resolution < Infinity ? this.resolution / 2 : 0;
  }

  /** Whether it mostly repeats itself, like a switch or a slow sensor, so that a repeat says nothing. */
  get holdsItsValue(): bool {
    return 4 * this.moves < this.readings;
  }

  /** Whether it mostly leaves blanks between its readings, which then stand until the next. */
  get leavesBlanks(): bool {
    return 2 * this.gaps > this.readings;
  }

  /** Whether it has moved one way for as long as it has been watched, as a counter does. */
  get neverTurns(): bool {
    return this.moves > READINGS_TO_TRUST * (1 + this.turns);
  }

  /** How long a run means that it is frozen, by the longest of that sort. Only a sensor that is always in motion can be. */
  frozenAfter(longest: f64): f64 {
    const lively = 2 * this.moves > this.readings && this.turns > LEAST_TURNS * this.readings;
    return lively ? limitOver(longest) : Infinity;
  }

  /** The longest run of a sort, now that one has ended. */
  longestWith(longest: f64, run: f64): f64 {
    return run > longest && run < PLAUSIBLE_RUN * this.frozenAfter(longest) ? run : longest;
  }

  /** How many blanks in a row mean that it is gone. */
  get gapLimit(): f64 {
    return Math.ceil(limitOver(this.longestGap));
  }

  /** Whether a deviation is one that was declared harmless. */
  tolerates(deviation: f64): bool {
    return i32(deviation > -this.leastFall) + i32(deviation < this.leastRise) === 2;
  }

  noteReading(blanksBefore: f64): void {
    this.readings++;
    if (blanksBefore <= 0) return;
    this.gaps++;
    this.longestGap = Math.max(this.longestGap, blanksBefore);
  }

  noteMove(step: f64, turned: bool): void {
    this.moves++;
    this.turns += f64(i32(turned));
    if (Math.abs(step) < this.resolution) this.resolution = Math.abs(step);
  }

  /** Takes its counts to be of this many readings. */
  weighAs(readings: f64): void {
    const factor = this.readings > 0 ? readings / this.readings : 0;
    this.readings = readings;
    this.moves *= factor;
    this.turns *= factor;
    this.gaps *= factor;
  }
}

export let habitsOf = changetype<Table<Habits>>(0);

export function bindHabits(size: i32): void {
  habitsOf = table<Habits>(size);
}

export function declareSensor(j: i32, turn: f64, leastFall: f64, leastRise: f64): void {
  const habits = habitsOf[j];
  habits.turn = turn;
  habits.leastFall = leastFall;
  habits.leastRise = leastRise;
}

/** Lets a sensor of the first history be blamed, however short that was. */
export function trust(j: i32): void {
  if (!habitsOf[j].isTrusted) habitsOf[j].weighAs(READINGS_TO_TRUST);
}

/** A sensor that has long runs has a heavy tail of them, so the margin grows with the longest. */
function limitOver(longest: f64): f64 {
  return Math.max(SHORTEST_FAULTY_RUN, longest * Math.max(3, longest / 8));
}
