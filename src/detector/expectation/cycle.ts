import { z } from 'zod';
import { storedDouble, storedDoubles, storedFloats, storedTable } from '../snapshot.js';
import { bytesOf, clamp, withRows } from '../vectors.js';
import type { Gaussian } from './gaussian.js';
import { MOST_LEARNED } from './relations.js';

/** How far round the cycle to look for a slot that should be unlike this one. No whole number of hours or days. */
const ELSEWHERE = 37 / 96;
/** A cycle is real when its slots foretell a sensor this many times better than slots from elsewhere do. */
const REAL = 2;
/** In standard deviations: from here on, a level is an excursion. */
export const EXCURSION = 3;
/** A cycle excuses a sensor after one turn, but must hold for this many to blame it. */
export const PROVEN_TURNS = 3;
/** A forecast may be off by this many standard deviations by chance, and none has less error than this. */
const CHANCE = 0.75;
const LEAST_ERROR = 0.05;
/** How many turns of the cycle the errors remember. */
const TURNS_REMEMBERED = 4;

/** For each sensor: its lowest and highest reading in the open slot, and the mean errors of the two forecasts. */
const LOW = 0;
const HIGH = 1;
const ERROR = 2;
const ERROR_ELSEWHERE = 3;
const COMPARED = 4;
/** The slots since an excursion last failed to come, and the reading that it should have reached, if that is news. */
const KEPT = 5;
const OVERDUE = 6;
/** Its error if it follows the cycle. That rises only between turns, so that one bad slot cannot excuse itself. */
const VERDICT = 7;
const BLANK = [Infinity, -Infinity, 0, 0, 0, 0, NaN, Infinity];
const WIDTH = 8;

/** For each sensor and slot: the range that is usual, and the range last time. */
const USUAL = 0;
const LAST = 2;
const FIGURES = 4;

export const storedCycleSchema = z.object({
  open: storedDouble,
  table: storedTable(WIDTH),
  ranges: storedFloats,
  origins: storedDoubles,
});
type StoredCycle = z.infer<typeof storedCycleSchema>;

/**
 * The range of each sensor in each slot of a day, a week or a rhythm. What has come twice running is usual, and what has come
 * once is not, so it can be shown every event, anomalous or not: a daily job is an anomaly until it has come back.
 */
export class Cycle {
  /** The number of the open slot since the epoch. */
  private open = NaN;
  private table: Float64Array = new Float64Array(0);
  /** Empty until a slot has closed, so that a short-lived key costs little. */
  private ranges: Float32Array = new Float32Array(0);
  /** What each sensor's ranges are measured from, so that single precision is enough. */
  private origins: Float64Array = new Float64Array(0);

  constructor(
    private readonly count: number,
    stored?: StoredCycle,
  ) {
    if (stored) Object.assign(this, structuredClone(stored));
  }

  grow(size: number): void {
    this.table = withRows(this.table, size, BLANK);
  }

  /** The mean squared error of its forecasts of a sensor; Infinity if that sensor does not follow it. */
  error(j: number, turns: number): number {
    return this.table[j * WIDTH + COMPARED] >= turns * this.count ? this.table[j * WIDTH + VERDICT] : Infinity;
  }

  /** The usual lowest (`end` 0) or highest (1) reading of a sensor in a slot. NaN if that is not known. */
  usual(j: number, slot: number, end: number): number {
    return this.origins[j] + this.ranges[this.place(j, slot) + USUAL + end];
  }

  last(j: number, slot: number, end: number): number {
    return this.origins[j] + this.ranges[this.place(j, slot) + LAST + end];
  }

  /** The reading of an excursion that has just failed to come; NaN if none has. */
  overdue(j: number): number {
    return this.table[j * WIDTH + OVERDUE];
  }

  /** Returns whether a slot has just been closed. */
  note(slot: number, readings: Float64Array, levels: Gaussian): boolean {
    // A late event is left out, but a clock that was far off must not hold the calendar.
    if (slot < this.open && slot > this.open - this.count) return false;
    const closes = slot !== this.open;
    if (closes && !Number.isNaN(this.open)) this.close(levels);
    this.open = slot;
    const { table } = this;
    for (let j = 0, at = 0; j < readings.length; j++, at += WIDTH) {
      if (readings[j] < table[at + LOW]) table[at + LOW] = readings[j];
      if (readings[j] > table[at + HIGH]) table[at + HIGH] = readings[j];
    }
    return closes;
  }

  /** Takes a range that an earlier format knew for usual in a slot, and the sensor for one that follows the cycle. */
  resume(j: number, slot: number, range: readonly number[], origin: number): void {
    this.makeRoom();
    this.origins[j] = origin;
    this.ranges.set(
      [...range, ...range].map((reading) => reading - origin),
      this.place(j, slot),
    );
    this.table.set([LEAST_ERROR, 1, this.count, 0, NaN, LEAST_ERROR], j * WIDTH + ERROR);
  }

  snapshot(): StoredCycle {
    const { open, table, ranges, origins } = this;
    return { open, table: table.slice(), ranges: ranges.slice(), origins: origins.slice() };
  }

  get bytes(): number {
    return bytesOf(this.table, this.ranges, this.origins);
  }

  private place(j: number, slot: number): number {
    const { count } = this;
    return (j * count + slot - count * Math.floor(slot / count)) * FIGURES;
  }

  private makeRoom(): void {
    this.origins = withRows(this.origins, this.table.length / WIDTH, [NaN]);
    this.ranges = withRows(this.ranges, this.origins.length * this.count, [NaN, NaN, NaN, NaN]);
  }

  private close(levels: Gaussian): void {
    this.makeRoom();
    const { table, open, count, origins, ranges } = this;
    for (let j = 0, at = 0; at < table.length; j++, at += WIDTH) {
      table[at + OVERDUE] = NaN;
      if (table[at + LOW] > table[at + HIGH]) continue;
      const here = this.forecastError(j, open, levels);
      const elsewhere = this.forecastError(j, open + Math.round(ELSEWHERE * count), levels);
      if (!Number.isNaN(here + elsewhere)) {
        const rate = 1 / Math.min(++table[at + COMPARED], TURNS_REMEMBERED * count);
        table[at + ERROR] += rate * (here - table[at + ERROR]);
        table[at + ERROR_ELSEWHERE] += rate * (elsewhere - table[at + ERROR_ELSEWHERE]);
        const verdict = REAL * table[at + ERROR] < table[at + ERROR_ELSEWHERE] ? table[at + ERROR] : Infinity;
        const young = table[at + COMPARED] <= count;
        if (young || verdict < table[at + VERDICT] || table[at + COMPARED] % count === 0) table[at + VERDICT] = verdict;
      }
      if (Number.isNaN(origins[j])) origins[j] = levels.centre(j);
      for (let end = LOW, place = this.place(j, open); end <= HIGH; end++, place++) {
        const seen = table[at + end] - origins[j];
        const usual = Number.isNaN(ranges[place + USUAL]) ? levels.centre(j) - origins[j] : ranges[place + USUAL];
        ranges[place + USUAL] = median(seen, ranges[place + LAST], usual);
        ranges[place + LAST] = seen;
        table[at + end] = BLANK[end];
      }
      this.checkKept(j, open - 1, levels);
    }
  }

  /** An excursion may come a slot early or late. A tall one's absence is news if none has been missed for several turns. */
  private checkKept(j: number, slot: number, levels: Gaussian): void {
    const { table } = this;
    const at = j * WIDTH;
    table[at + KEPT]++;
    for (let end = LOW, side = -1; end <= HIGH; end++, side = 1) {
      const due = side * levels.deviation(j, this.usual(j, slot, end));
      if (!(due > EXCURSION)) continue;
      const came = [slot - 1, slot, slot + 1].map((near) => side * levels.deviation(j, this.last(j, near, end)));
      if (!(Math.max(...came) < due / 3)) continue;
      if (table[at + KEPT] > (1 + PROVEN_TURNS) * this.count && due > 2 * EXCURSION)
        table[at + OVERDUE] = this.usual(j, slot, end);
      table[at + KEPT] = 0;
    }
  }

  /** How badly a slot, by the better of its two ranges, would have foretold the open one. */
  private forecastError(j: number, slot: number, levels: Gaussian): number {
    let error = LEAST_ERROR;
    for (let end = LOW; end <= HIGH; end++) {
      const seen = this.table[j * WIDTH + end];
      const sinceLast = Math.abs(seen - this.last(j, slot, end));
      const fromUsual = Math.abs(seen - this.usual(j, slot, end));
      const miss = (fromUsual < sinceLast ? fromUsual : sinceLast) / levels.scale(j);
      error += clamp(miss - CHANCE, 0, MOST_LEARNED) ** 2;
    }
    return error;
  }
}

const median = (a: number, b: number, c: number): number => Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
