// How rare each view of each sensor is, by its own past.
import {
  abs,
  all,
  any,
  choose,
  clearLane,
  everywhere,
  flushed,
  lane,
  Lanes,
  largest,
  Mask,
  max,
  min,
  ONE,
  only,
  ZERO,
} from '../kernel/lanes.as';
import { BY_VIEW, section, table } from '../kernel/layout.as';
import { Table, workspace } from '../kernel/tables.as';
import { absent, Examination, levels, quads } from '../observation.as';
import { MOST_FEATURES, Per, View, VIEWS } from '../terms';
import { bindHistograms, BINS, fadeHistograms, forgetHistogram, histogram, rarity } from './histograms.as';

/**
 * A view's tail begins at this many times the size that this share of its past exceeds. For a Gaussian that is about
 * the top fiftieth, but a fault must fill an eighth of the window to move it.
 */
const ANCHOR_SHARE = 0.125;
const ANCHOR_TO_TAIL = all(1.5);
/** By view. Ranks alone would make the least move of a nearly constant sensor as extreme as a real fault. */
const LEAST_TAILS = new StaticArray<f64>(VIEWS);
LEAST_TAILS[View.level] = 1;
LEAST_TAILS[View.relation] = 1.25;
LEAST_TAILS[View.change] = 1;
LEAST_TAILS[View.drift] = 0.5;
LEAST_TAILS[View.slowDrift] = 0.3;
LEAST_TAILS[View.mode] = 0.5;
LEAST_TAILS[View.noise] = 0.2;
LEAST_TAILS[View.cycle] = 0.2;
LEAST_TAILS[View.jump] = 2;
/** Until it has a few values to go by. */
const FIRST_TAIL = all(3);
const FEWEST_VALUES = all(8);
/** A sensor whose jumps have a longer tail than this wanders, and has no course to jump from. */
const ON_COURSE = all(4);
/** With so many excursions behind it, a view's past is worth half of a long one; its record is a limit; and a sure one. */
const HALF_TRUSTED = all(10);
const STEADY = all(40);
const PROVEN: f64 = 400;
/** But not if they last longer than this many moves on average. */
const LONGEST_EXCURSION = all(100);
/** One excursion raises a record by at most this ratio. */
const MOST_RATCHET = all(1.5);
/** A record fades this much more slowly than the rest of the past. */
const RECORD_FADING = 0.2;
/** A healthy view may go past its record by this ratio, or more if over this share of its past lies in its tail. */
const LEAST_MARGIN = all(1.4);
const TAIL_SHARE = 0.02;
const NO_LIMIT = all(Infinity);
const ORDINARY_RANKS = f64x2.splat(1);

/** One view of one quad. */
@unmanaged
export class Ranks {
  /** The size at which its tail begins. */
  tail: Lanes;
  /** From 0 to 1. A view that only wanders has had few chances to show its range, however many events it has seen. */
  trust: Lanes;
  /** The most that it could be in good health. Infinite until it has shown how much that is. */
  limit: Lanes;
  /** The farthest that it has been and come back from, how many times it has been out and back, and the limit over the record. */
  record: Lanes;
  excursions: Lanes;
  margin: Lanes;

  /** Turns the zeros of these sensors into a fresh state. */
  begin(fresh: Mask): void {
    this.tail = choose(fresh, FIRST_TAIL, this.tail);
    this.limit = choose(fresh, NO_LIMIT, this.limit);
    this.margin = choose(fresh, NO_LIMIT, this.margin);
  }

  /** Notes the excursions that have just ended, and how far they went. */
  endExcursions(ended: Mask, peaks: Lanes): void {
    this.excursions += ended & ONE;
    const reach = max(this.record, this.tail);
    if (!any(ended & ((peaks > this.record) | (this.limit < reach * this.margin)))) return;
    this.record = max(this.record, ended & min(peaks, MOST_RATCHET * reach));
    this.limit = choose(ended, max(this.record, this.tail) * this.margin, this.limit);
  }
}

let ranks = changetype<Table<Ranks>>(0);
/** For the four sensors of a quad: the size of a view's past, and the sizes that two shares of it exceed. */
const totals = workspace<f32>(4);
const anchors = workspace<f32>(4);
const extremes = workspace<f32>(4);
/** For each sensor, how high and how low its level is on the standard Pareto scale. */
export const pareto = workspace<f64>(2 * MOST_FEATURES);

export function bindRanks(): void {
  section('ranks');
  ranks = table<Ranks>('tails', Per.quad, 1, BY_VIEW);
  bindHistograms();
}

export function blankRanks(): void {
  for (let row = 0; row < VIEWS * quads; row++) ranks[row].begin(~ZERO);
}

export function forgetRanks(j: i32): void {
  for (let view = 0; view < VIEWS; view++) forgetView(j, view);
}

/** For a sensor that is now predicted in another way. Its misfits keep their size, but not their persistence. */
export function forgetAveragedMisfits(j: i32): void {
  forgetView(j, View.drift);
  forgetView(j, View.slowDrift);
  forgetView(j, View.mode);
}

export function forgetView(j: i32, view: View): void {
  forgetHistogram(j, view);
  clearLane(ranksOf(j >> 2, view), j);
  ranksOf(j >> 2, view).begin(only(j));
}

export function ranksOf(q: i32, view: i32): Ranks {
  return ranks[q * VIEWS + view];
}

/** By `View`. */
export function ranksOfQuad(q: i32): Table<Ranks> {
  return changetype<Table<Ranks>>(ranks[q * VIEWS]);
}

/** Whether a sensor has shown how far it goes in good health. A setting has not, however much its partners move. */
export function isSteady(j: i32): bool {
  const level = ranksOf(j >> 2, View.level);
  const limit = min(level.limit, ranksOf(j >> 2, View.relation).limit);
  return lane(limit, j) < Infinity && lane(level.trust, j) >= 0.5;
}

/** Whether it has shown that so often that even a slow departure is a fault. */
export function isProven(j: i32): bool {
  return isSteady(j) && lane(ranksOf(j >> 2, View.relation).excursions, j) >= PROVEN;
}

/** A sensor's farthest view of this event alone, without averages, over the most that it could be in good health. */
export function suddenExceedance(examination: Examination, j: i32): f64 {
  const level = exceedanceOf(examination, j >> 2, View.level);
  return lane(
    max(level, max(exceedanceOf(examination, j >> 2, View.relation), exceedanceOf(examination, j >> 2, View.change))),
    j,
  );
}

/** Fills in `pareto`, and returns its largest number. Ordinary levels are not ranked, but for the outermost. */
export function rankLevels(): f64 {
  let farthest = ZERO;
  for (let q = 0; q < quads; q++) farthest = max(farthest, levelsInTails(q));
  const least = min(ONE, all(largest(farthest)));
  let radius: f64 = 1;
  for (let q = 0; q < quads; q++) {
    pareto.setPairs(2 * q, ORDINARY_RANKS, ORDINARY_RANKS);
    pareto.setPairs(2 * q + 1, ORDINARY_RANKS, ORDINARY_RANKS);
    const sizes = levelsInTails(q);
    for (let lanes = i32x4.bitmask((sizes >= least) & (sizes > ZERO)); lanes !== 0; lanes &= lanes - 1) {
      const j = 4 * q + ctz(lanes);
      const level = ranksOf(q, View.level);
      // Past the record there is nothing to count, so the tail goes on as a power.
      const rank = rarity(j, levels[j]) * lane(max(ONE, abs(levels.quad(q)) / max(level.record, level.tail)), j);
      pareto[2 * j + i32(levels[j] < 0)] = rank;
      if (rank > radius) radius = rank;
    }
  }
  return radius;
}

/** Multiplies the weight of the past by `kept`, and that of its excursions by `excursionsKept`, and finds the tails anew. */
export function settleRanks(kept: f64, excursionsKept: f64): void {
  const recordKept = all(Math.pow(kept, RECORD_FADING));
  fadeHistograms(kept);
  for (let q = 0; q < quads; q++) {
    for (let k = 0; k < 4; k++) totals[k] = BINS.total(histogram(4 * q + k, View.change)) as f32;
    const moves = totals.quad(0);
    for (let view = 0; view < VIEWS; view++) {
      const own = ranksOf(q, view);
      own.excursions = flushed(own.excursions * all(excursionsKept));
      own.record = flushed(own.record * recordKept);
      refit(own, q, view, moves);
    }
  }
}

function refit(own: Ranks, q: i32, view: i32, moves: Lanes): void {
  for (let k = 0; k < 4; k++) {
    const counts = histogram(4 * q + k, view);
    const total = BINS.total(counts);
    totals[k] = total as f32;
    anchors[k] = BINS.exceededBy(counts, ANCHOR_SHARE * total) as f32;
    extremes[k] = BINS.exceededBy(counts, TAIL_SHARE * total) as f32;
  }
  const anchored = max(all(LEAST_TAILS[view]), ANCHOR_TO_TAIL * anchors.quad(0));
  const tail = (own.tail = choose(totals.quad(0) < FEWEST_VALUES, FIRST_TAIL, anchored));
  const heaviness = max(ONE, extremes.quad(0) / tail);
  const wanders = everywhere(view === View.jump) & (tail > ON_COURSE);
  // The other views rest on expectations that are too rough to hold an event back by.
  const limited = everywhere(view !== View.mode && view !== View.cycle && view !== View.jump);
  const steady = limited & (own.excursions >= STEADY) & (own.excursions * LONGEST_EXCURSION >= moves);
  own.trust = ~wanders & (own.excursions / (own.excursions + HALF_TRUSTED));
  own.margin = choose(
    steady,
    LEAST_MARGIN * heaviness * heaviness * heaviness + HALF_TRUSTED / own.excursions,
    NO_LIMIT,
  );
  // It rises only when an excursion ends, so that a slow departure cannot push it ahead of itself.
  own.limit = choose(steady, min(max(own.limit, tail), max(own.record, tail) * own.margin), NO_LIMIT);
}

function exceedanceOf(examination: Examination, q: i32, view: View): Lanes {
  return abs(examination.viewsOf(q)[view]) / ranksOf(q, view).limit;
}

function levelsInTails(q: i32): Lanes {
  return ~absent.mask(q) & (abs(levels.quad(q)) / ranksOf(q, View.level).tail);
}
