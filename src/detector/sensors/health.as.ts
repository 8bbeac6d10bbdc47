// Follows what each sensor of one key really says: a new value, an old one again, or nothing.
import { usualLevels, usualSteps } from '../expectation/gaussian.as';
import { copyWhere, ratio, signs, subtract } from '../kernel/doubles.as';
import {
  abs,
  all,
  any,
  choose,
  clearLane,
  holds,
  isNumber,
  Lanes,
  log,
  Mask,
  max,
  min,
  ONE,
  only,
  ZERO,
} from '../kernel/lanes.as';
import { doubles, section, table } from '../kernel/layout.as';
import { Doubles, quadsOf, Table, workspace } from '../kernel/tables.as';
import { quads, readings, report, steps } from '../observation.as';
import { CERTAIN, Symptom, Per, UNUSUAL } from '../terms';
import { ceilings, floors } from './bounds.as';
import { Behaviour, behaviourOf, declaredOf, Habits, habitsOf, resolutions, SHORTEST_FAULTY_RUN } from './habits.as';

/** A sensor that has gone is reported for this many events, and then done without. */
const TOLD_MISSING = all(8);
/** A sensor that keeps within this share of its usual step is standing still, though its last digit may flicker. */
const FLICKER = all(0.02);
/** The length of a run that is no fault, however long it goes on. */
const EXCUSED = all(-Infinity);

/** Of one quad. */
@unmanaged
export class Health {
  /** Whether the last move was up, or down. */
  rose: Mask;
  fell: Mask;
  /** How many times in a row it has given one value, stood still, or been blank. */
  repeats: Lanes;
  rests: Lanes;
  blanks: Lanes;

  /** The present run over the one that means frozen. */
  stillness(habits: Habits): Lanes {
    return max(
      this.repeats / habits.frozenAfter(habits.longestRepeat),
      this.rests / habits.frozenAfter(habits.longestRest),
    );
  }
}

export let healthOf = changetype<Table<Health>>(0);
/** Each sensor's last reading, and the one at which it last came to rest. */
export let previous = changetype<Doubles>(0);
export let restingAt = changetype<Doubles>(0);
const fromRest = workspace<f64>();

export function bindHealth(): void {
  section('health');
  healthOf = table<Health>('runs', Per.quad);
  previous = doubles('previous');
  restingAt = doubles('restingAt');
}

export function blankHealth(sensors: i32): void {
  for (let j = 0; j < 4 * quadsOf(sensors); j++) previous[j] = restingAt[j] = NaN;
  for (let q = 0; q < quadsOf(sensors); q++) {
    const health = healthOf[q];
    health.rose = health.fell = health.repeats = health.rests = ZERO;
    health.blanks = EXCUSED;
  }
}

/** For runs that were counted at another pace. */
export function restartRuns(): void {
  for (let q = 0; q < quads; q++) {
    const health = healthOf[q];
    health.repeats = min(ZERO, health.repeats);
    health.rests = min(ZERO, health.rests);
    health.blanks = min(ZERO, health.blanks);
  }
}

export function forgetHealth(j: i32): void {
  const health = healthOf[j >> 2];
  clearLane(health, j);
  health.blanks = choose(only(j), EXCUSED, health.blanks);
  previous[j] = restingAt[j] = NaN;
}

/**
 * Fills in a quad's steps, and the readings that still stand, and reports the sensors that are frozen or gone.
 * @returns Those whose step says something.
 */
export function checkHealth(q: i32): Mask {
  const health = healthOf[q];
  const habits = habitsOf[q];
  const behaviour = behaviourOf[q];
  const reading = signs(readings, q);
  const given = isNumber(reading);
  const blanks = health.blanks;
  health.blanks = ~given & (blanks + ONE);
  subtract(steps, readings, previous, q);
  if (any(habits.declared)) unwrapSteps(q);
  const step = signs(steps, q);
  behaviour.sound = given & ~checkStillness(q, reading, step, behaviour);
  behaviour.blanksBefore = blanks;

  const turned = ((step > ZERO) & health.fell) | ((step < ZERO) & health.rose);
  let moved = abs(step) > ZERO;
  if (any(turned & habits.neverTurns)) moved &= ~(turned & habits.neverTurns & resets(q));
  health.rose = choose(moved, step > ZERO, health.rose);
  health.fell = choose(moved, step < ZERO, health.fell);
  behaviour.moved = moved;
  behaviour.turned = turned;

  copyWhere(given, readings, previous, q);
  if (any(health.blanks > ZERO)) checkBlanks(q);
  // After a long gap, the step is the sum of many that nobody saw.
  const seen = (blanks <= ONE) | habits.leavesBlanks;
  return (moved & seen) | ((step === ZERO) & ~habits.holdsItsValue & ~behaviour.onBound);
}

export function previousReading(j: i32): f64 {
  return previous[j];
}

/** Excuses the sensors that are standing still, until they move again. */
export function excuseStillness(): void {
  for (let q = 0; q < quads; q++) {
    const health = healthOf[q];
    const frozen = health.stillness(habitsOf[q]) >= ONE;
    health.repeats = choose(frozen, EXCUSED, health.repeats);
    health.rests = choose(frozen, EXCUSED, health.rests);
  }
}

/** Takes the signs of the readings and steps. Returns the sensors that are frozen, or were until that was accepted. */
function checkStillness(q: i32, reading: Lanes, step: Lanes, behaviour: Behaviour): Mask {
  const health = healthOf[q];
  const habits = habitsOf[q];
  const given = isNumber(reading);
  subtract(fromRest, readings, restingAt, q);
  // Zero is where a sensor rests when its machine does. If it should not be there, the other views say so.
  let repeating = (step === ZERO) & (abs(reading) > ZERO);
  behaviour.halted = repeating & (health.rests === ZERO);
  behaviour.onBound = any(repeating) ? repeating & isOnBound(q) : ZERO;
  repeating &= ~behaviour.onBound;
  const isNear = abs(ratio(fromRest, usualSteps.scales, q)) <= FLICKER;
  const resting = repeating | (isNear & (abs(reading) > ZERO) & ~behaviour.onBound);
  copyWhere(given & ~resting, readings, restingAt, q);

  behaviour.repeated = given & ~repeating & health.repeats;
  behaviour.rested = given & ~resting & health.rests;
  health.repeats = choose(given, repeating & (health.repeats + ONE), health.repeats);
  health.rests = choose(given, resting & (health.rests + ONE), health.rests);
  if (!any(abs(health.rests) >= SHORTEST_FAULTY_RUN)) return ZERO;

  const times = resting & health.stillness(habits);
  const frozen = times >= ONE;
  if (any(frozen)) report(q, frozen, Symptom.frozen, all(UNUSUAL) + all(Math.LOG2E) * log(max(ONE, times)));
  return frozen | (health.rests < ZERO);
}

/** The two values of a switch are no bounds. */
function isOnBound(q: i32): Mask {
  return (floors.areAt(q, readings) | ceilings.areAt(q, readings)) & (ratio(resolutions, usualLevels.scales, q) < ONE);
}

function checkBlanks(q: i32): void {
  const blank = healthOf[q].blanks > ZERO;
  const overdue = healthOf[q].blanks - habitsOf[q].gapLimit;
  const gone = (overdue >= ZERO) & (overdue < TOLD_MISSING);
  if (any(gone)) report(q, gone, Symptom.missing, all(CERTAIN));
  copyWhere(blank & (overdue < ZERO) & habitsOf[q].leavesBlanks, previous, readings, q);
}

/** An angle steps the short way round. */
function unwrapSteps(q: i32): void {
  for (let j = 4 * q; j < 4 * q + 4; j++) {
    const turn = holds(habitsOf[q].declared, j) ? declaredOf[j].turn : 0;
    if (turn > 0) steps[j] -= turn * Math.round(steps[j] / turn);
  }
}

/** A counter that starts again falls most of the way to zero. */
function resets(q: i32): Mask {
  return (signs(readings, q) >= ZERO) & (signs(previous, q) > ZERO) & (ratio(readings, previous, q) < all(0.5));
}
