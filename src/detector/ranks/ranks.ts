import { z } from 'zod';
import { VIEW, VIEWS, type Examination, type Observation } from '../observation.js';
import { storedFloats, storedTable } from '../snapshot.js';
import { bytesOf, scaleAll, withRows } from '../vectors.js';
import { Bins } from './bins.js';
import type { Swings } from './swings.js';

const BINS = new Bins(-5, 9, 2);

/**
 * A view's tail begins at this many times the size that this share of its past exceeds. For a Gaussian that is about
 * the top hundredth, but a fault must fill a tenth of the window to move it.
 */
const ANCHOR_SHARE = 0.1;
const ANCHOR_TO_TAIL = 1.5;
/** By view. Ranks alone would make the least move of a nearly constant sensor as extreme as a real fault. */
const LEAST_TAILS = [1, 1, 1, 0.5, 0.3, 0.5, 0.2, 0.2, 2];
/** Until it has a few values to go by. */
const FIRST_TAIL = 3;
const FEWEST_VALUES = 8;
/** A sensor whose jumps have a longer tail than this wanders, and has no course to jump from. */
const ON_COURSE = 4;
/** A swing starts at this share of the tail. */
const SWING = 0.25;
/** With so many swings behind it, a view's past is worth half of a long one; its record is a limit; and a sure one. */
const HALF_TRUSTED = 10;
const STEADY = 40;
const PROVEN = 400;
/** But not if they last longer than this many moves on average. */
const LONGEST_SWING = 100;
/** The other views rest on expectations that are too rough to hold an event back by. */
const LIMITED: readonly number[] = [VIEW.level, VIEW.relation, VIEW.change, VIEW.drift, VIEW.slowDrift, VIEW.noise];
/** One swing raises a record by at most this ratio. */
const MOST_RATCHET = 1.5;
/** A record fades this much more slowly than the rest of the past. */
const RECORD_FADING = 0.2;
/** A healthy view may go past its record by this ratio, or more if over this share of its past lies in its tail. */
const LEAST_MARGIN = 1.4;
const TAIL_SHARE = 0.02;

/** For each view of each sensor. */
const INVERSE_TAIL = 0;
const TRUST = 1;
const INVERSE_LIMIT = 2;
/** The farthest that it has been and come back from, how many times it has swung, and the limit over the record. */
const RECORD = 3;
const SWINGS = 4;
const MARGIN = 5;
const FIGURES = 6;
const BLANK = [1 / FIRST_TAIL, 0, 0, 0, 0, Infinity];

/** Each view has a histogram of its sizes. The level has a second, of its low side alone. */
const LOW_LEVEL = VIEWS;
const COUNTS = (VIEWS + 1) * BINS.count;
const NO_COUNTS = new Float32Array(COUNTS);
const { level: LEVEL, relation: RELATION, change: CHANGE, cycle: CYCLE } = VIEW;

export const storedRanksSchema = z
  .object({ table: storedTable(VIEWS * FIGURES), counts: storedFloats })
  .refine(({ table, counts }) => table.length / (VIEWS * FIGURES) === counts.length / COUNTS);
type StoredRanks = z.infer<typeof storedRanksSchema>;

const highSide = new Float32Array(BINS.count);

/** How rare each view of each sensor is, by its own past. Every value was measured before it was learned. */
export class Ranks {
  private table: Float64Array;
  private counts: Float32Array;

  constructor(stored?: StoredRanks) {
    this.table = stored?.table.slice() ?? new Float64Array(0);
    this.counts = stored?.counts.slice() ?? new Float32Array(0);
  }

  grow(size: number): void {
    this.table = withRows(this.table, size * VIEWS, BLANK);
    this.counts = withRows(this.counts, size, NO_COUNTS);
  }

  /** The size at which the tail of a view begins. */
  tail(j: number, view: number): number {
    return 1 / this.table[(j * VIEWS + view) * FIGURES + INVERSE_TAIL];
  }

  /** A value of the view at this place of an examination, in tails. */
  inTails(at: number, value: number): number {
    return Math.abs(value) * this.table[at * FIGURES + INVERSE_TAIL];
  }

  /** Whether a sensor has shown how far it goes in good health. */
  isSteady(j: number): boolean {
    return this.overreach(j * VIEWS + LEVEL, 1) + this.overreach(j * VIEWS + RELATION, 1) > 0;
  }

  /** Whether it has shown that so often that even a slow departure is a fault. */
  isProven(j: number): boolean {
    return this.isSteady(j) && this.table[(j * VIEWS + RELATION) * FIGURES + SWINGS] >= PROVEN;
  }

  /** Over the most that it could be in good health. 0 for a view that has not shown how much that is. */
  overreach(at: number, value: number): number {
    return Math.abs(value) * this.table[at * FIGURES + INVERSE_LIMIT];
  }

  /** From 0 to 1. A view that only wanders has had few chances to show its range, however many events it has seen. */
  trust(at: number): number {
    return this.table[at * FIGURES + TRUST];
  }

  /** The level that this share of a sensor's past lies under, in standard deviations. NaN if it has no past. */
  levelQuantile(j: number, share: number): number {
    const { counts } = this;
    const [all, low] = [j * COUNTS, j * COUNTS + LOW_LEVEL * BINS.count];
    const total = BINS.total(counts, all);
    if (total === 0) return NaN;
    if (share * total <= BINS.total(counts, low)) return -BINS.exceededBy(counts, low, share * total);
    for (let bin = 0; bin < BINS.count; bin++) highSide[bin] = counts[all + bin] - counts[low + bin];
    return BINS.exceededBy(highSide, 0, (1 - share) * total);
  }

  /** A level on the standard Pareto scale: the size of the past over the part of it that is as far out on that side. */
  pareto(j: number, level: number): number {
    const { counts } = this;
    const [all, low] = [j * COUNTS, j * COUNTS + LOW_LEVEL * BINS.count];
    const size = Math.abs(level);
    const lower = BINS.above(counts, low, size);
    const beyond = level < 0 ? lower : Math.max(0, BINS.above(counts, all, size) - lower);
    const record = Math.max(this.table[j * VIEWS * FIGURES + RECORD], this.tail(j, LEVEL));
    // Past the record there is nothing to count, so the tail goes on as a power.
    return ((1 + BINS.total(counts, all)) / (1 + beyond)) * Math.max(1, size / record);
  }

  /** @param weight Of this event in the histograms, which may take only a sample. */
  learn(observation: Observation, examination: Examination, { peaks }: Swings, weight: number): void {
    this.followSwings(observation, examination, peaks);
    if (weight > 0) this.count(observation, examination, weight);
  }

  /** Multiplies the weight of the past by `kept`, and that of its swings by `swingsKept`, and finds the tails anew. */
  settle(kept: number, swingsKept: number): void {
    const { table, counts } = this;
    const recordKept = kept ** RECORD_FADING;
    scaleAll(counts, kept);
    for (let place = 0, at = 0; at < table.length; place++, at += FIGURES) {
      const view = place % VIEWS;
      const from = ((place - view) / VIEWS) * COUNTS + view * BINS.count;
      const total = BINS.total(counts, from);
      const anchored = ANCHOR_TO_TAIL * BINS.exceededBy(counts, from, ANCHOR_SHARE * total);
      const tail = total < FEWEST_VALUES ? FIRST_TAIL : Math.max(LEAST_TAILS[view], anchored);
      const heaviness = Math.max(1, BINS.exceededBy(counts, from, TAIL_SHARE * total) / tail);
      const swings = (table[at + SWINGS] *= swingsKept);
      const record = Math.max(tail, (table[at + RECORD] *= recordKept));
      const margin = LEAST_MARGIN * heaviness ** 3 + HALF_TRUSTED / swings;
      const moves = BINS.total(counts, from + (CHANGE - view) * BINS.count);
      const steady = LIMITED.includes(view) && swings >= STEADY && swings * LONGEST_SWING >= moves;
      table[at + INVERSE_TAIL] = 1 / tail;
      table[at + TRUST] = view === VIEW.jump && tail > ON_COURSE ? 0 : swings / (swings + HALF_TRUSTED);
      table[at + MARGIN] = steady ? margin : Infinity;
      // It rises only when a swing ends, so that a slow departure cannot push it ahead of itself.
      table[at + INVERSE_LIMIT] = steady
        ? Math.max(Math.min(table[at + INVERSE_LIMIT], 1 / tail), 1 / (record * margin))
        : 0;
    }
  }

  snapshot(): StoredRanks {
    return { table: this.table.slice(), counts: this.counts.slice() };
  }

  get bytes(): number {
    return bytesOf(this.table, this.counts);
  }

  private followSwings({ steps }: Observation, { views, isAside }: Examination, peaks: Float64Array): void {
    const { table } = this;
    for (let j = 0; j < isAside.length; j++) {
      if (isAside[j]) continue;
      for (let view = 0, at = j * VIEWS; view < VIEWS; view++, at++) {
        const value = views[at];
        const peak = peaks[at];
        const size = Math.abs(value);
        if (peak * value > 0) {
          if (size > Math.abs(peak)) peaks[at] = value;
        } else if (view !== CHANGE || !Number.isNaN(steps[j])) {
          if (peak !== 0) this.endSwing(at, peaks);
          peaks[at] = size * table[at * FIGURES + INVERSE_TAIL] > SWING ? value : 0;
        }
      }
    }
  }

  private count({ steps, levels, unseasonal }: Observation, { views, isAside }: Examination, weight: number): void {
    const { counts } = this;
    const bins = BINS.count;
    for (let j = 0, from = 0; j < isAside.length; j++, from += COUNTS) {
      if (isAside[j]) continue;
      const level = BINS.of(levels[j]);
      counts[from + level] += weight;
      if (levels[j] < 0) counts[from + LOW_LEVEL * bins + level] += weight;
      for (let view: number = RELATION; view < VIEWS; view++) {
        if (view === CHANGE ? Number.isNaN(steps[j]) : view === CYCLE && Number.isNaN(unseasonal[j])) continue;
        counts[from + view * bins + BINS.of(views[j * VIEWS + view])] += weight;
      }
    }
  }

  private endSwing(place: number, peaks: Float64Array): void {
    const { table } = this;
    const at = place * FIGURES;
    const peak = Math.abs(peaks[place]);
    if (peak === Infinity) return;
    table[at + SWINGS]++;
    const record = table[at + RECORD];
    if (peak > record)
      table[at + RECORD] = Math.min(peak, MOST_RATCHET * Math.max(record, 1 / table[at + INVERSE_TAIL]));
    table[at + INVERSE_LIMIT] = 1 / (Math.max(table[at + RECORD], 1 / table[at + INVERSE_TAIL]) * table[at + MARGIN]);
  }
}
