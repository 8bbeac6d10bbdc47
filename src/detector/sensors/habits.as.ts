import { lowerTo, raiseTo, sizes } from '../kernel/doubles.as';
import { all, any, choose, clearLane, everywhere, Lanes, Mask, max, min, ONE, only, ZERO } from '../kernel/lanes.as';
import { doubles, section, table } from '../kernel/layout.as';
import { Doubles, quadsOf, Table, workspace, workspaceTable } from '../kernel/tables.as';
import { levels, quads, steps, withheld } from '../observation.as';
import { MOST_FEATURES, Per } from '../terms';
import { ceilings, floors } from './bounds.as';

/** A new sensor is blamed for nothing until it has given this many readings. */
const READINGS_TO_TRUST = all(128);
/** A run of repeats or of blanks is a fault from this length, however short the sensor's own have been. */
export const SHORTEST_FAULTY_RUN = all(20);
/** A freeze that ends within this many times its limit may be a habit, and is learned as one. */
const PLAUSIBLE_RUN = all(2);
/** A measuring sensor turns round at least this often. Interpolated, set and counted values do not. */
const LEAST_TURNS = all(0.05);
/** Single precision must still be able to add one. */
const MOST_READINGS = all(1e6);

/** How the sensors of one quad report, whatever they read: how often they move, and how long they rest. */
@unmanaged
export class Habits {
  readings: Lanes;
  /** Readings that differ from the one before, and moves that go the other way than the one before. */
  moves: Lanes;
  turns: Lanes;
  /** Readings that came after one or more blanks. */
  gaps: Lanes;
  /** The longest runs of one value, of standing still but for a flicker, and of blanks. */
  longestRepeat: Lanes;
  longestRest: Lanes;
  longestGap: Lanes;
  /** Those that have something `Declared`. */
  declared: Mask;
  /** Those that are a declared state, whose readings only number its words. */
  isState: Mask;

  /** From 0 for a new sensor to 1 for one that may be blamed. */
  get progress(): Lanes {
    return min(ONE, this.readings / READINGS_TO_TRUST);
  }

  get isTrusted(): Mask {
    return this.readings >= READINGS_TO_TRUST;
  }

  /** Whether it mostly repeats itself, like a switch or a slow sensor, so that a repeat says nothing. */
  get holdsItsValue(): Mask {
    return all(4) * this.moves < this.readings;
  }

  /** Whether it mostly leaves blanks between its readings, which then stand until the next. */
  get leavesBlanks(): Mask {
    return this.gaps + this.gaps > this.readings;
  }

  /** Whether it has moved one way for as long as it has been watched, as a counter does. */
  get neverTurns(): Mask {
    return this.moves > READINGS_TO_TRUST * (ONE + this.turns);
  }

  /** How long a run means that it is frozen, by the longest of that sort. Only a sensor that is always in motion can be. */
  frozenAfter(longest: Lanes): Lanes {
    const lively = (this.moves + this.moves > this.readings) & (this.turns > LEAST_TURNS * this.readings);
    return choose(lively, limitOver(longest), all(Infinity));
  }

  /** The longest run of a sort, now that these have ended. */
  longestWith(longest: Lanes, runs: Lanes): Lanes {
    return choose((runs > longest) & (runs < PLAUSIBLE_RUN * this.frozenAfter(longest)), runs, longest);
  }

  /** How many blanks in a row mean that it is gone. */
  get gapLimit(): Lanes {
    return f32x4.ceil(limitOver(this.longestGap));
  }

  /** For events that come this many times as often, in which a slow sensor repeats itself for longer. */
  lengthenRuns(factor: f64): void {
    if (factor === 1) return;
    this.longestRepeat = all(factor) * (this.longestRepeat + ONE);
    this.longestRest = all(factor) * (this.longestRest + ONE);
    this.longestGap = all(factor) * (this.longestGap + ONE);
  }

  /** Takes its counts to be of this many readings. */
  weighAs(readings: Lanes): void {
    const factor = (this.readings > ZERO) & (readings / this.readings);
    this.readings = readings;
    this.moves *= factor;
    this.turns *= factor;
    this.gaps *= factor;
  }
}

/** How one quad has reported in the event in hand. */
@unmanaged
export class Behaviour {
  /** Those that gave a reading and are not frozen, those that moved, and those that turned round. */
  sound: Mask;
  moved: Mask;
  turned: Mask;
  /** Those that have just come to rest, and those that rest on a bound. */
  halted: Mask;
  onBound: Mask;
  /** The lengths of the runs that it has ended: of blanks, of one value, and of standing still. */
  blanksBefore: Lanes;
  repeated: Lanes;
  rested: Lanes;
}

/** From the settings: a full turn if the sensor is an angle, and the least deviations down and up that count. */
@unmanaged
export class Declared {
  turn: f64;
  leastFall: f64;
  leastRise: f64;

  tolerates(deviation: f64): bool {
    return deviation > -this.leastFall && deviation < this.leastRise;
  }
}

export let habitsOf = changetype<Table<Habits>>(0);
export let declaredOf = changetype<Table<Declared>>(0);
/** Each sensor's smallest move, and its largest. */
export let resolutions = changetype<Doubles>(0);
export let largestMoves = changetype<Doubles>(0);
export const behaviourOf = workspaceTable<Behaviour>(quadsOf(MOST_FEATURES));
const moves = workspace<f64>();

export function bindHabits(): void {
  section('habits');
  habitsOf = table<Habits>('counts', Per.quad);
  declaredOf = table<Declared>('declared', Per.sensor);
  resolutions = doubles('resolutions');
  largestMoves = doubles('largestMoves');
  floors.bind('floors');
  ceilings.bind('ceilings');
}

export function blankHabits(): void {
  for (let j = 0; j < 4 * quads; j++) resolutions[j] = Infinity;
}

export function forgetHabits(j: i32): void {
  clearLane(habitsOf[j >> 2], j);
  resolutions[j] = Infinity;
  largestMoves[j] = 0;
  floors.forget(j);
  ceilings.forget(j);
}

/**
 * Notes how the sensors have reported in the event in hand. Their habits show in anomalous events too.
 * @param raw Their readings, with no offset taken off.
 */
export function noteHabits(raw: Doubles): void {
  for (let q = 0; q < quads; q++) {
    const habits = habitsOf[q];
    const behaviour = behaviourOf[q];
    if (any((behaviour.repeated > habits.longestRepeat) | (behaviour.rested > habits.longestRest))) {
      habits.longestRepeat = habits.longestWith(habits.longestRepeat, behaviour.repeated);
      habits.longestRest = habits.longestWith(habits.longestRest, behaviour.rested);
    }
    const counted = behaviour.sound & ~withheld.mask(q);
    const afterGap = counted & (behaviour.blanksBefore > ZERO);
    const moved = counted & behaviour.moved;
    habits.readings += counted & ONE;
    habits.gaps += afterGap & ONE;
    habits.longestGap = max(habits.longestGap, afterGap & behaviour.blanksBefore);
    habits.moves += moved & ONE;
    habits.turns += moved & behaviour.turned & ONE;
    if (any(behaviour.halted) || floors.areKnown(q) || ceilings.areKnown(q)) noteBounds(q, raw);
    sizes(moves, steps, q);
    lowerTo(moved, moves, resolutions, q);
    raiseTo(moved, moves, largestMoves, q);
  }
}

function noteBounds(q: i32, raw: Doubles): void {
  const halted = behaviourOf[q].halted & ~withheld.mask(q);
  floors.note(q, raw, levels.quad(q), halted);
  ceilings.note(q, raw, levels.quad(q), halted);
}

export function settleHabits(memory: f64): void {
  for (let q = 0; q < quads; q++) habitsOf[q].weighAs(min(habitsOf[q].readings, min(all(memory), MOST_READINGS)));
}

/** Half a sensor's smallest move: no deviation under this means anything. */
export function grainOf(j: i32): f64 {
  return resolutions[j] < Infinity ? resolutions[j] / 2 : 0;
}

export function declareSensor(j: i32, isState: bool, turn: f64, leastFall: f64, leastRise: f64): void {
  const declared = declaredOf[j];
  const habits = habitsOf[j >> 2];
  declared.turn = turn;
  declared.leastFall = leastFall;
  declared.leastRise = leastRise;
  habits.isState = choose(only(j), everywhere(isState), habits.isState);
  habits.declared = choose(only(j), everywhere(turn + leastFall + leastRise > 0), habits.declared);
}

/** Lets a sensor of the first history be blamed, however short that was. */
export function trust(j: i32): void {
  const habits = habitsOf[j >> 2];
  habits.weighAs(max(habits.readings, only(j) & READINGS_TO_TRUST));
}

/** A sensor that has long runs has a heavy tail of them, so the margin grows with the longest. */
function limitOver(longest: Lanes): Lanes {
  return max(SHORTEST_FAULTY_RUN, longest * max(all(3), longest / all(8)));
}
