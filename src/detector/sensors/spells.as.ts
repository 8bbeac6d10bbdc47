/**
 * How long each sensor stays in a state. A spell lasts from when it comes into its low zone until it comes into its high
 * one, or the other way round. A declared state lasts until its word changes.
 *
 * Most sensors cross between their zones at random, which says nothing. So a spell is too long only if the sensor has
 * stopped in the midst of a regular cycle, or has not come back to a level at which it often rests.
 */
import { usualLevels } from '../expectation/gaussian.as';
import { narrowed } from '../kernel/doubles.as';
import {
  abs,
  all,
  any,
  choose,
  clearLane,
  holds,
  lane,
  Lanes,
  log,
  Mask,
  max,
  ONE,
  only,
  ZERO,
} from '../kernel/lanes.as';
import { section, table } from '../kernel/layout.as';
import { quadsOf, Table, workspaceTable } from '../kernel/tables.as';
import { levels, measured, quads, readings, report, withheld } from '../observation.as';
import { MOST_FEATURES, MOST_STATES, Per, Symptom, UNUSUAL } from '../terms';
import { Durations } from './durations.as';
import { behaviourOf, habitsOf, SHORTEST_FAULTY_RUN } from './habits.as';
import { Zones } from './zones.as';

/** In events. A quicker cycle is noise. */
const SHORTEST_CYCLE: f64 = 10;
/** A sensor has not stopped while it still moves by this share of the way between its zones, or of its scale. */
const STILL_CYCLING = all(0.5);
/** It is cycling too fast after so many spells of one state in a row that were too brief. */
const BRIEF_SPELLS = all(4);
const EXCUSED = all(-Infinity);

/** The present spell of one quad of one key. */
@unmanaged
class Spell {
  /** -1 for low and 1 for high, or the number of a declared state from 1. 0 if there is none. */
  state: Lanes;
  seconds: Lanes;
  events: Lanes;
  /** The level that it has kept near, and for how many seconds. */
  stoppedAt: Lanes;
  stoppedFor: Lanes;
  /** Whether its start was seen, whether it has gone on for too long, and whether that was accepted. */
  isWhole: Mask;
  isTooLong: Mask;
  isExcused: Mask;
  /** How many low spells in a row were too brief, and how many others. */
  briefLow: Lanes;
  briefHigh: Lanes;

  get briefs(): Lanes {
    return max(this.briefLow, this.briefHigh);
  }

  /** @param reach How far it may move and still have stopped. */
  last(counted: Mask, seconds: Lanes, level: Lanes, reach: Lanes): void {
    const moved = counted & (abs(level - this.stoppedAt) > reach);
    this.seconds += counted & seconds;
    this.events += counted & ONE;
    this.stoppedAt = choose(moved, level, this.stoppedAt);
    this.stoppedFor = ~moved & (this.stoppedFor + (counted & seconds));
  }

  turnTo(state: Lanes): void {
    const goesOn = state === this.state;
    this.isWhole = choose(goesOn, this.isWhole, abs(this.state) > ZERO);
    this.state = state;
    this.seconds &= goesOn;
    this.events &= goesOn;
    this.stoppedFor &= goesOn;
    this.isTooLong &= goesOn;
    this.isExcused &= goesOn;
  }
}

/** What the event in hand has shown of the spells of one quad. */
@unmanaged
class Outcome {
  goesOn: Mask;
  /** The state of those that it has ended and that may be learned, or else 0. */
  ended: Lanes;
  seconds: Lanes;
  wasTooLong: Mask;
  /** Those that are judged, and longer than any before. */
  lingering: Mask;
}

let zonesOf = changetype<Table<Zones>>(0);
let lowsOf = changetype<Table<Durations>>(0);
let highsOf = changetype<Table<Durations>>(0);
let ofState = changetype<Table<Durations>>(0);
let spellOf = changetype<Table<Spell>>(0);
const outcomeOf = workspaceTable<Outcome>(quadsOf(MOST_FEATURES));

export function bindDurations(): void {
  section('durations');
  zonesOf = table<Zones>('zones', Per.quad);
  lowsOf = table<Durations>('low', Per.quad);
  highsOf = table<Durations>('high', Per.quad);
  ofState = table<Durations>('declared', Per.block, MOST_STATES);
}

export function bindSpells(): void {
  section('spells');
  spellOf = table<Spell>('present', Per.quad);
}

export function forgetDurations(j: i32): void {
  clearLane(zonesOf[j >> 2], j);
  clearLane(lowsOf[j >> 2], j);
  clearLane(highsOf[j >> 2], j);
}

export function forgetSpell(j: i32): void {
  clearLane(spellOf[j >> 2], j);
}

/** Moves the key's spells on by so many seconds, and reports those that are too long or come too fast. */
export function checkSpells(seconds: f64, afterBreak: bool): void {
  for (let q = 0; q < quads; q++) {
    const spell = spellOf[q];
    const outcome = outcomeOf[q];
    if (afterBreak) spell.turnTo(ZERO);
    const state = stateOf(q);
    // Resting on a bound, like a tank that is full, may go on for any time.
    const counted = measured.mask(q) & ~behaviourOf[q].onBound;
    spell.last(counted, all(seconds), levels.quad(q), STILL_CYCLING * max(ONE, zonesOf[q].high - zonesOf[q].low));
    outcome.goesOn = state === spell.state;
    outcome.ended = ~outcome.goesOn & spell.isWhole & (spell.seconds > ZERO) & spell.state;
    outcome.seconds = spell.seconds;
    outcome.wasTooLong = spell.isTooLong;
    outcome.lingering = ZERO;
    judgeSensors(q, seconds);
    if (any(habitsOf[q].isState)) judgeDeclared(q);
    const times = spell.briefs / BRIEF_SPELLS;
    if (any(times >= ONE)) report(q, times >= ONE, Symptom.cycling, scoreOf(times));
    spell.turnTo(state);
  }
}

/**
 * Notes the event in hand. Like the sensors' other habits, their spells show in anomalous events too.
 * @param weight Of this event in the zones, which may take only a sample.
 */
export function noteSpells(weight: f64): void {
  for (let q = 0; q < quads; q++) {
    const outcome = outcomeOf[q];
    const declared = habitsOf[q].isState;
    // A zone must not move to meet a sensor that is failing to come back to it.
    const noted = measured.mask(q) & ~withheld.mask(q) & ~outcome.lingering;
    if (weight > 0) zonesOf[q].learn(noted, levels.quad(q), habitsOf[q].readings, weight);
    const hasEnded = any(abs(outcome.ended) > ZERO);
    if (weight > 0 || hasEnded) zonesOf[q].noteReturns(~declared & outcome.ended);
    if (!hasEnded) continue;
    lowsOf[q].learn(outcome.ended < ZERO, outcome.seconds, outcome.wasTooLong);
    highsOf[q].learn(~declared & (outcome.ended > ZERO), outcome.seconds, outcome.wasTooLong);
    for (let lanes = i32x4.bitmask(declared & (outcome.ended > ZERO)); lanes !== 0; lanes &= lanes - 1)
      durationsOf(outcome.ended, ctz(lanes)).learn(only(ctz(lanes)), outcome.seconds, outcome.wasTooLong);
  }
}

/** Follows the refit of the levels that has just been made, and multiplies the weight of the past by `kept`. */
export function settleDurations(kept: f64): void {
  for (let q = 0; q < quads; q++) {
    zonesOf[q].low = usualLevels.refitted(q, zonesOf[q].low);
    zonesOf[q].high = usualLevels.refitted(q, zonesOf[q].high);
    lowsOf[q].fade(kept);
    highsOf[q].fade(kept);
  }
}

/** Takes the spells that are too long for normal, however long they go on, and the present pace of cycling too. */
export function excuseSpells(): void {
  for (let q = 0; q < quads; q++) {
    const spell = spellOf[q];
    spell.isExcused = spell.isTooLong;
    spell.briefLow = choose(spell.briefLow >= BRIEF_SPELLS, EXCUSED, spell.briefLow);
    spell.briefHigh = choose(spell.briefHigh >= BRIEF_SPELLS, EXCUSED, spell.briefHigh);
  }
}

export function hasTroubledSpell(j: i32): bool {
  const spell = spellOf[j >> 2];
  return holds((spell.isTooLong & ~spell.isExcused) | (spell.briefs >= BRIEF_SPELLS), j);
}

/** The level of the state that a sensor has not gone back to. */
export function otherStateOf(j: i32): f64 {
  return lane(choose(spellOf[j >> 2].state > ZERO, zonesOf[j >> 2].low, zonesOf[j >> 2].high), j);
}

/** In the event in hand. */
function stateOf(q: i32): Lanes {
  const level = levels.quad(q);
  const former = spellOf[q].state;
  let state = choose(level < zonesOf[q].low, -ONE, choose(level > zonesOf[q].high, ONE, former));
  if (any(habitsOf[q].isState))
    state = choose(habitsOf[q].isState, narrowed(readings.firstPair(q), readings.secondPair(q)) + ONE, state);
  return choose(measured.mask(q), state, former);
}

function judgeSensors(q: i32, gap: f64): void {
  const spell = spellOf[q];
  const lows = lowsOf[q];
  const highs = highsOf[q];
  const cycles = ~habitsOf[q].isState & (lows.mean + highs.mean >= all(SHORTEST_CYCLE * gap));
  const regular = cycles & lows.areRegular & highs.areRegular;
  // Noise that is cut off at zero keeps going back there too, but never stays.
  const stay = SHORTEST_FAULTY_RUN * all(gap);
  const awayLow = zonesOf[q].restsHigh(lows.mean >= stay) & (highs.longest >= stay);
  const awayHigh = zonesOf[q].restsLow(highs.mean >= stay) & (lows.longest >= stay);
  if (!any(regular | awayLow | awayHigh | (spell.briefs > ZERO))) return;
  spell.briefLow = judge(q, spell.state < ZERO, lows, regular, awayLow, spell.briefLow);
  spell.briefHigh = judge(q, ~habitsOf[q].isState & (spell.state > ZERO), highs, regular, awayHigh, spell.briefHigh);
}

function judgeDeclared(q: i32): void {
  const spell = spellOf[q];
  for (let lanes = i32x4.bitmask(habitsOf[q].isState & (spell.state > ZERO)); lanes !== 0; lanes &= lanes - 1) {
    const usual = durationsOf(spell.state, ctz(lanes));
    spell.briefHigh = judge(q, only(ctz(lanes)), usual, usual.areRegular, usual.areKnown, spell.briefHigh);
  }
}

/**
 * Holds the spells of these sensors against the past ones of their state, and returns how many in a row were too brief.
 * @param isAway Whether a spell counts however much the sensor moves in it.
 */
function judge(q: i32, sensors: Mask, usual: Durations, regular: Mask, isAway: Mask, briefs: Lanes): Lanes {
  const spell = spellOf[q];
  const outcome = outcomeOf[q];
  const judged = sensors & outcome.goesOn & ~spell.isExcused & (spell.events >= SHORTEST_FAULTY_RUN);
  const seconds = judged & choose(isAway, spell.seconds, regular & spell.stoppedFor);
  if (any(seconds > usual.longest)) {
    const times = (seconds > usual.longest) & (seconds / usual.tooLong);
    if (any(times >= ONE)) report(q, times >= ONE, Symptom.overlong, scoreOf(times));
    spell.isTooLong |= times >= ONE;
    outcome.lingering |= seconds > usual.longest;
  }
  const isBrief = sensors & regular & (spell.seconds < usual.tooBrief);
  briefs = ~(sensors & ~isBrief) & (briefs + (isBrief & (abs(outcome.ended) > ZERO) & ONE));
  outcome.ended &= ~(sensors & (briefs >= BRIEF_SPELLS));
  return briefs;
}

function durationsOf(states: Lanes, j: i32): Durations {
  return ofState[(lane(states, j) as i32) - 1];
}

function scoreOf(timesTheLimit: Lanes): Lanes {
  return all(UNUSUAL) + all(Math.LOG2E) * log(max(ONE, timesTheLimit));
}
