/**
 * How long each sensor stays in a state. A spell lasts from when it comes into the lowest fifth of its past until it
 * comes into the highest, or the other way round. A declared state lasts until its word changes.
 *
 * Most sensors cross between the two at random, which says nothing. A spell is judged only if those like it have been
 * regular, or if the sensor usually comes back to a level at which it rests.
 */
import { ratios, shifts } from '../expectation/gaussian.as';
import { narrowed } from '../kernel/doubles.as';
import {
  abs,
  all,
  any,
  choose,
  clearLane,
  flushed,
  lane,
  Lanes,
  log,
  Mask,
  max,
  min,
  ONE,
  only,
  sqrt,
  ZERO,
} from '../kernel/lanes.as';
import { section, table } from '../kernel/layout.as';
import { quadsOf, Table, workspaceTable } from '../kernel/tables.as';
import { levels, measured, quads, readings, report, withheld } from '../observation.as';
import { MOST_FEATURES, MOST_STATES, Per, Symptom, UNUSUAL } from '../terms';
import { behaviourOf, habitsOf, SHORTEST_FAULTY_RUN } from './habits.as';

const ZONE_SHARE = all(0.2);
/** In standard deviations: how much a zone reaches past its quantile, so that a level of rest lies wholly inside it. */
const SLACK = all(0.02);
/** The quantiles move by this much over the number of readings, and at least by the last. */
const FIRST_STRIDES = all(4);
const LEAST_STRIDE = all(1 / 1024);
/** A sensor rests in a zone that holds this share of its readings. */
const RESTING_SHARE = all(0.35);
const FEWEST_SPELLS = all(8);
const SPELLS_REMEMBERED = all(32);
/** Spells are regular if their standard deviation is under this share of their mean. For random ones it is about 1. */
const REGULAR = all(0.5);
/** A spell is too long at this many times the longest, and more as far as that was much of all the time that was seen. */
const LEAST_MARGIN = all(2);
const MARGIN_FOR_DOUBT = all(16);
/** A sensor is cycling too fast after so many spells in a row that were under half their usual length. */
const BRIEF_SPELLS = all(4);
/** The longest spell fades this much more slowly than the rest of the past. */
const RECORD_FADING = 0.2;
const EXCUSED = all(-Infinity);

/** The past spells of one quad in one state, in seconds. */
@unmanaged
export class Durations {
  count: Lanes;
  mean: Lanes;
  variance: Lanes;
  longest: Lanes;

  get areKnown(): Mask {
    return this.count >= FEWEST_SPELLS;
  }

  get areRegular(): Mask {
    return this.areKnown & (this.variance < REGULAR * REGULAR * this.mean * this.mean);
  }

  get tooLong(): Lanes {
    return this.longest * (LEAST_MARGIN + (MARGIN_FOR_DOUBT * this.longest) / (this.count * this.mean));
  }

  get tooBrief(): Lanes {
    return this.areRegular & min(all(0.5) * this.mean, this.mean - all(2) * sqrt(this.variance));
  }

  /** One that was far too long counts as just too long, so that a habit is learned in a few goes and a fault is not at once. */
  learn(ended: Mask, seconds: Lanes): void {
    const length = choose(this.areKnown, min(seconds, this.tooLong), seconds);
    this.count += ended & ONE;
    const rate = ended & (ONE / min(this.count, SPELLS_REMEMBERED));
    const off = ended & (length - this.mean);
    this.mean += rate * off;
    this.variance = flushed((ONE - rate) * (this.variance + rate * off * off));
    this.longest = max(this.longest, ended & length);
  }

  fade(kept: f64): void {
    this.count = flushed(this.count * all(kept));
    this.longest = max(this.mean, this.longest * all(Math.pow(kept, RECORD_FADING)));
  }
}

/** Of one quad: the levels at which its zones begin, and the shares of its readings in them. */
@unmanaged
class Zones {
  low: Lanes;
  high: Lanes;
  lowShare: Lanes;
  highShare: Lanes;
}

/** The present spell of one quad of one key. */
@unmanaged
class Spell {
  /** -1 for low and 1 for high, or the number of a declared state from 1. 0 if there is none. */
  state: Lanes;
  /** The seconds are `EXCUSED` if its length was accepted. */
  seconds: Lanes;
  events: Lanes;
  /** Whether its start was seen. */
  isWhole: Mask;
  /** How many low spells in a row were too brief, and how many others. */
  briefLow: Lanes;
  briefHigh: Lanes;
}

/** What the event in hand has shown of one quad. */
@unmanaged
class Outcome {
  /** The state of the spells that it has ended and that may be learned, or else 0; and their lengths. */
  ended: Lanes;
  seconds: Lanes;
  /** Those in a spell that is judged, and longer than any before. */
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
    const zones = zonesOf[q];
    const declared = habitsOf[q].isState;
    const sensing = measured.mask(q) & ~declared;
    const level = levels.quad(q);
    if (afterBreak) spell.state = ZERO;
    let state = choose(sensing & (level < zones.low), -ONE, choose(sensing & (level > zones.high), ONE, spell.state));
    if (any(declared))
      state = choose(
        declared,
        measured.mask(q) & (narrowed(readings.firstPair(q), readings.secondPair(q)) + ONE),
        state,
      );
    const changed = ~(state === spell.state);
    // Resting on a bound, like a tank that is full, may go on for any time.
    const counted = measured.mask(q) & ~behaviourOf[q].onBound;
    spell.seconds += counted & all(seconds);
    spell.events += counted & ONE;
    outcomeOf[q].ended = changed & spell.isWhole & (spell.seconds > ZERO) & spell.state;
    outcomeOf[q].seconds = spell.seconds;
    outcomeOf[q].lingering = ZERO;

    spell.briefLow = judge(
      q,
      sensing & (spell.state < ZERO),
      changed,
      lowsOf[q],
      zones.highShare > RESTING_SHARE,
      spell.briefLow,
    );
    spell.briefHigh = judge(
      q,
      sensing & (spell.state > ZERO),
      changed,
      highsOf[q],
      zones.lowShare > RESTING_SHARE,
      spell.briefHigh,
    );
    for (let lanes = i32x4.bitmask(declared & (spell.state > ZERO)); lanes !== 0; lanes &= lanes - 1)
      spell.briefHigh = judge(q, only(ctz(lanes)), changed, stateOf(spell.state, ctz(lanes)), ~ZERO, spell.briefHigh);
    const brief = max(spell.briefLow, spell.briefHigh) / BRIEF_SPELLS;
    if (any(brief >= ONE)) report(q, brief >= ONE, Symptom.cycling, scoreOf(brief));

    spell.isWhole = choose(changed, abs(spell.state) > ZERO, spell.isWhole);
    spell.seconds &= ~changed;
    spell.events &= ~changed;
    spell.state = state;
  }
}

/** Notes the event in hand. Like the sensors' other habits, their spells show in anomalous events too. */
export function noteSpells(): void {
  for (let q = 0; q < quads; q++) {
    const zones = zonesOf[q];
    const outcome = outcomeOf[q];
    const declared = habitsOf[q].isState;
    // The zones must not move out to meet a sensor that is failing to come back to them.
    const noted = measured.mask(q) & ~withheld.mask(q) & ~outcome.lingering;
    const stride = noted & max(LEAST_STRIDE, FIRST_STRIDES / (habitsOf[q].readings + all(4) * FIRST_STRIDES));
    const level = levels.quad(q);
    zones.lowShare += stride * (((level < zones.low) & ONE) - zones.lowShare);
    zones.highShare += stride * (((level > zones.high) & ONE) - zones.highShare);
    zones.low = min(ZERO, zones.low + stride * (ZONE_SHARE - ((level < zones.low - SLACK) & ONE)));
    zones.high = max(ZERO, zones.high - stride * (ZONE_SHARE - ((level > zones.high + SLACK) & ONE)));
    if (!any(abs(outcome.ended) > ZERO)) continue;
    lowsOf[q].learn(outcome.ended < ZERO, outcome.seconds);
    highsOf[q].learn(~declared & (outcome.ended > ZERO), outcome.seconds);
    for (let lanes = i32x4.bitmask(declared & (outcome.ended > ZERO)); lanes !== 0; lanes &= lanes - 1)
      stateOf(outcome.ended, ctz(lanes)).learn(only(ctz(lanes)), outcome.seconds);
  }
}

/** Follows the refit of the levels that has just been made, and multiplies the weight of the past by `kept`. */
export function settleDurations(kept: f64): void {
  for (let q = 0; q < quads; q++) {
    const zones = zonesOf[q];
    zones.low = (zones.low - shifts.quad(q)) / ratios.quad(q);
    zones.high = (zones.high - shifts.quad(q)) / ratios.quad(q);
    zones.lowShare = flushed(zones.lowShare);
    zones.highShare = flushed(zones.highShare);
    lowsOf[q].fade(kept);
    highsOf[q].fade(kept);
  }
}

/** Takes the present spells for normal, however long they go on, and the present pace of cycling too. */
export function excuseSpells(): void {
  for (let q = 0; q < quads; q++) {
    const spell = spellOf[q];
    spell.seconds = EXCUSED;
    spell.briefLow = choose(spell.briefLow >= BRIEF_SPELLS, EXCUSED, spell.briefLow);
    spell.briefHigh = choose(spell.briefHigh >= BRIEF_SPELLS, EXCUSED, spell.briefHigh);
  }
}

/** The level of the state that a sensor has not gone back to. */
export function otherStateOf(j: i32): f64 {
  return lane(choose(spellOf[j >> 2].state > ZERO, zonesOf[j >> 2].low, zonesOf[j >> 2].high), j);
}

/**
 * Holds the spells of these sensors against those of their state, and returns how many in a row were too brief.
 * @param returns Whether the sensor usually comes back from this state to one in which it rests.
 */
function judge(q: i32, sensors: Mask, changed: Mask, usual: Durations, returns: Mask, briefs: Lanes): Lanes {
  const spell = spellOf[q];
  const outcome = outcomeOf[q];
  const judged = sensors & (usual.areRegular | (usual.areKnown & returns));
  if (!any(judged)) return ~sensors & briefs;
  const times = judged & ~changed & (spell.events >= SHORTEST_FAULTY_RUN) & (spell.seconds / usual.tooLong);
  if (any(times >= ONE)) report(q, times >= ONE, Symptom.overlong, scoreOf(times));
  outcome.lingering |= judged & (spell.seconds > usual.longest);

  const isBrief = judged & (spell.seconds < usual.tooBrief);
  briefs = choose(sensors & ~isBrief, ZERO, briefs + (isBrief & (abs(outcome.ended) > ZERO) & ONE));
  outcome.ended &= ~(sensors & (briefs >= BRIEF_SPELLS));
  return briefs;
}

function stateOf(states: Lanes, j: i32): Durations {
  return ofState[(lane(states, j) as i32) - 1];
}

function scoreOf(timesTheLimit: Lanes): Lanes {
  return all(UNUSUAL) + all(Math.LOG2E) * log(max(ONE, timesTheLimit));
}
