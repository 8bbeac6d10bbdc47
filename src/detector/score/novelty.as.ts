/**
 * A change that has been learned is no longer rare by its ranks, however far it has taken the machine. So each event is
 * also held against the levels as they were known much earlier, and that sets a floor under its score.
 */
import { usualLevels } from '../expectation/gaussian.as';
import { all, clearLane, flushed, Lanes, ONE, total, within, ZERO } from '../kernel/lanes.as';
import { record, section, table } from '../kernel/layout.as';
import { Table } from '../kernel/tables.as';
import { absent, levels, quads, suspect } from '../observation.as';
import { CALM, Per } from '../terms';

/** So many events are worth one independent sight of the machine. */
const EVENTS_A_SIGHT: f64 = 10;
/** Healthy machines move on too, so by this alone an event must stay calm. */
const LEAST_CHANCE: f64 = Math.pow(10, -CALM);
/** Keeps the squares finite. */
const FARTHEST = all(1e9);

/** Turns today's levels of one quad into those of an earlier time. */
@unmanaged
class Yardstick {
  gain: Lanes;
  shift: Lanes;
}

/** One is in use while the next grows old enough. */
@unmanaged
class Ages {
  /** How many events had been learned when each was made. */
  inUse: f64;
  next: f64;
}

let ages = changetype<Ages>(0);
let inUse = changetype<Table<Yardstick>>(0);
let next = changetype<Table<Yardstick>>(0);

export function bindNovelty(): void {
  section('novelty');
  ages = record<Ages>('ages');
  inUse = table<Yardstick>('inUse', Per.quad);
  next = table<Yardstick>('next', Per.quad);
}

export function forgetNovelty(j: i32): void {
  clearLane(inUse[j >> 2], j);
  clearLane(next[j >> 2], j);
}

/**
 * The least that the event in hand should score. By Markov's inequality, whatever their distribution, levels have a mean
 * square of k in at most one event in k. To that is added the chance of a state that the earlier past was too short to show.
 */
export function novelty(): f64 {
  let squares = ZERO;
  let sensors = ZERO;
  for (let q = 0; q < quads; q++) {
    const counted = suspect.mask(q) & ~absent.mask(q);
    const level = counted & within(levels.quad(q) * inUse[q].gain + inUse[q].shift, FARTHEST);
    squares += level * level;
    sensors += counted & ONE;
  }
  const chance = total(sensors) / total(squares) + EVENTS_A_SIGHT / ages.inUse + LEAST_CHANCE;
  return chance < 1 ? -Math.log(chance) / Math.LN10 : 0;
}

/** Follows the refit of the levels that has just been made. The yardsticks move up each time that the past has doubled. */
export function settleNovelty(learned: f64, memory: f64): void {
  for (let q = 0; q < quads; q++) {
    follow(inUse[q], q);
    follow(next[q], q);
  }
  if (learned - ages.next < Math.min(ages.next, memory)) return;
  ages.inUse = ages.next;
  ages.next = learned;
  for (let q = 0; q < quads; q++) {
    inUse[q].gain = next[q].gain;
    inUse[q].shift = next[q].shift;
    next[q].gain = ONE;
    next[q].shift = ZERO;
  }
}

function follow(yardstick: Yardstick, q: i32): void {
  yardstick.shift = flushed(within(yardstick.shift + yardstick.gain * usualLevels.shifts.quad(q), FARTHEST));
  yardstick.gain = flushed(within(yardstick.gain * usualLevels.ratios.quad(q), FARTHEST));
}
