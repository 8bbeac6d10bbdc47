/**
 * The states that a machine runs in, found by online k-means, and how its sensors relate in each. One sensor counts for
 * at most one standard deviation in a distance, so a faulty one can neither choose nor found the mode that would excuse it.
 */
import { all, clearLane, flushed, Lanes, min, ONE, sqrt, total, within, withLane, ZERO } from '../kernel/lanes.as';
import { record, section, table } from '../kernel/layout.as';
import { Floats, Table } from '../kernel/tables.as';
import { Examination, quads, size } from '../observation.as';
import { MOST_LEARNED, Per } from '../terms';
import { usualLevels } from './gaussian.as';

const MOST_MODES = 8;
/** The mean squared distance a sensor, in standard deviations, from which an event is in no known mode. */
const APART = 0.3;
/** The most that one sensor adds to a distance: when an event is judged, and when it is learned. */
const MOST_JUDGED: f64 = 1;
const MOST_TAUGHT: f64 = 4;
/** Another mode must be nearer by this much to be taken for the machine's, or noise would flip between the two. */
const LOYALTY = 0.75;
/** A new mode starts out like the machine as a whole, and that is worth this many events. */
const PRIOR_EVENTS: f64 = 16;
/** A mode with more events than this is the dearer to give up, and one with fewer the cheaper. */
const ESTABLISHED: f64 = 64;
/** A mode is the machine's own from this many visits, with at least so many events between them. */
const FAMILIAR: f64 = 3;
const AWAY: f64 = 128;
/** No mode is taken to be steadier than this share of the relation's overall variance. */
const LEAST_VARIANCE = 0.03;

@unmanaged
export class Mode {
  /** The events in it. 0 for a place that is free. */
  weight: f64;
  /** How many separate times the machine has been in it, the events that followed one in it, and those since. */
  visits: f64;
  stays: f64;
  away: f64;

  /** Whether the machine has come back to it often enough, and stayed in it, for it to be one of its own. */
  get isFamiliar(): bool {
    return this.visits >= FAMILIAR && 2 * this.stays > this.weight;
  }
}

/** One quad in one mode: its level there, and the mean and variance of its misfit. */
@unmanaged
export class InMode {
  level: Lanes;
  misfit: Lanes;
  variance: Lanes;

  get spread(): Lanes {
    return sqrt(this.variance + all(LEAST_VARIANCE));
  }

  reset(): void {
    this.level = this.misfit = ZERO;
    this.variance = ONE;
  }
}

/** The two modes that would be merged to make room for a new one. */
@unmanaged
class Spare {
  /** Infinite if there are none. */
  cost: f64;
  kept: i32;
  freed: i32;
}

export let modes = changetype<Table<Mode>>(0);
let figures = changetype<Table<InMode>>(0);
let spare = changetype<Spare>(0);
/** That of the last mode to be found nearest. */
let distance: f64 = 0;

export function bindModes(): void {
  section('modes');
  modes = table<Mode>('visits', Per.block, MOST_MODES);
  spare = record<Spare>('spare');
  figures = table<InMode>('figures', Per.quad, MOST_MODES);
}

export function blankModes(): void {
  spare.cost = Infinity;
  for (let row = 0; row < MOST_MODES * quads; row++) figures[row].reset();
}

export function forgetInModes(j: i32): void {
  for (let mode = 0; mode < MOST_MODES; mode++) {
    const usual = inMode(j >> 2, mode);
    clearLane(usual, j);
    usual.variance = withLane(usual.variance, j, 1);
  }
}

export function inMode(q: i32, mode: i32): InMode {
  return figures[q * MOST_MODES + mode];
}

/** @param present The mode that the key was last in. */
export function likeliestMode(levels: Floats, present: i32): i32 {
  // Of two sensors, neither can outvote the other, so loyalty would keep a key in a mode that it has left.
  return nearest(levels, MOST_JUDGED, MOST_JUDGED, size === 2 ? -1 : present);
}

export function learnMode(examination: Examination, weight: f64): void {
  const closest = nearest(examination.levels, MOST_TAUGHT, 0, -1);
  const index = distance > APART * size ? emptyModeOr(closest) : closest;
  const mode = modes[index];
  if (mode.away > AWAY || mode.weight === 0) mode.visits++;
  if (mode.away === 0) mode.stays += weight;
  for (let other = 0; other < MOST_MODES; other++) modes[other].away += weight;
  mode.away = 0;
  const share = all(weight / (mode.weight += weight));
  for (let q = 0; q < quads; q++) {
    const usual = inMode(q, index);
    const rate = ~examination.isAside.mask(q) & all(weight / (mode.weight + PRIOR_EVENTS));
    const error = within(examination.misfits.quad(q) - usual.misfit, all(MOST_LEARNED));
    usual.level = flushed(usual.level + share * (within(examination.levels.quad(q), all(MOST_LEARNED)) - usual.level));
    usual.misfit = flushed(usual.misfit + rate * error);
    usual.variance = flushed(usual.variance + rate * (error * error - usual.variance));
  }
}

/** Follows the refit of the levels that has just been made, and multiplies the weight of the past by `kept`. */
export function settleModes(kept: f64): void {
  spare.cost = Infinity;
  for (let a = 0; a < MOST_MODES && modes[a].weight > 0; a++) {
    modes[a].weight = Math.max(1, kept * modes[a].weight);
    modes[a].stays *= kept;
    for (let q = 0; q < quads; q++) inMode(q, a).level = usualLevels.refitted(q, inMode(q, a).level);
    for (let b = 0; b < a; b++) {
      let apart = ZERO;
      for (let q = 0; q < quads; q++) apart += capped(inMode(q, a).level - inMode(q, b).level, all(MOST_TAUGHT));
      const cost = total(apart) * Math.sqrt(Math.min(modes[a].weight, modes[b].weight) / ESTABLISHED);
      if (cost >= spare.cost) continue;
      spare.cost = cost;
      spare.kept = b;
      spare.freed = a;
    }
  }
}

/** @param handicap Added to the distance of a mode that is not familiar. */
function nearest(levels: Floats, cap: f64, handicap: f64, present: i32): i32 {
  let nearest = 0;
  distance = Infinity;
  for (let mode = 0; mode < MOST_MODES && modes[mode].weight > 0; mode++) {
    const own =
      distanceTo(mode, levels, all(cap)) + (modes[mode].isFamiliar ? 0 : handicap) - (mode === present ? LOYALTY : 0);
    if (own >= distance) continue;
    distance = own;
    nearest = mode;
  }
  return nearest;
}

function distanceTo(mode: i32, levels: Floats, cap: Lanes): f64 {
  const rows = figures;
  let apart = ZERO;
  for (let q = 0, row = mode, end = quads; q < end; q++, row += MOST_MODES)
    apart += capped(levels.quad(q) - rows[row].level, cap);
  return total(apart);
}

/** A free place, or one that is worth freeing for the event in hand. */
function emptyModeOr(otherwise: i32): i32 {
  for (let mode = 0; mode < MOST_MODES; mode++) if (modes[mode].weight === 0) return mode;
  if (distance <= spare.cost) return otherwise;
  const kept = modes[spare.kept];
  const freed = modes[spare.freed];
  const share = all(freed.weight / (kept.weight += freed.weight));
  for (let q = 0; q < quads; q++) {
    const to = inMode(q, spare.kept);
    const from = inMode(q, spare.freed);
    to.level += share * (from.level - to.level);
    to.misfit += share * (from.misfit - to.misfit);
    to.variance += share * (from.variance - to.variance);
    from.reset();
  }
  kept.visits = Math.max(kept.visits, freed.visits);
  kept.stays += freed.stays;
  freed.weight = freed.visits = freed.stays = 0;
  spare.cost = Infinity;
  return spare.freed;
}

function capped(difference: Lanes, cap: Lanes): Lanes {
  return min(cap, difference * difference);
}
