import { storedTable } from '../snapshot.js';
import { bytesOf, withRows } from '../vectors.js';

/** A new sensor is blamed for nothing until it has given this many readings. */
const READINGS_TO_TRUST = 128;
/** A run of repeats or of blanks is a fault from this length, however short the sensor's own have been. */
const SHORTEST_FAULTY_RUN = 20;
/** A measuring sensor turns round at least this often. Interpolated, set and counted values do not. */
const LEAST_TURNS = 0.05;

const READINGS = 0;
/** Readings that differ from the one before, and moves that go the other way than the one before. */
const MOVES = 1;
const TURNS = 2;
/** Readings that came after one or more blanks. */
const GAPS = 3;
/** Its smallest move. */
const RESOLUTION = 4;
const LONGEST_REPEAT = 5;
const LONGEST_GAP = 6;
const BLANK = [0, 0, 0, 0, Infinity, 0, 0];
const WIDTH = 7;

export const storedHabitsSchema = storedTable(WIDTH);

/** How each sensor reports, whatever it reads: how often it moves, how finely, and how long it rests. */
export class Habits {
  constructor(private table: Float64Array = new Float64Array(0)) {}

  grow(size: number): void {
    this.table = withRows(this.table, size, BLANK);
  }

  /** From 0 for a new sensor to 1 for one that may be blamed. */
  progress(j: number): number {
    return Math.min(1, this.table[j * WIDTH + READINGS] / READINGS_TO_TRUST);
  }

  /** Lets a sensor of the first history be blamed, however short that was. */
  trust(j: number): void {
    const readings = this.table[j * WIDTH + READINGS];
    if (readings > 0 && readings < READINGS_TO_TRUST) this.weigh(j, READINGS_TO_TRUST / readings);
    this.table[j * WIDTH + READINGS] = Math.max(readings, READINGS_TO_TRUST);
  }

  /** Half its smallest move: no deviation under this means anything. */
  grain(j: number): number {
    const resolution = this.table[j * WIDTH + RESOLUTION];
    return resolution < Infinity ? resolution / 2 : 0;
  }

  /** Whether it mostly repeats itself, like a switch or a slow sensor, so that a repeat says nothing. */
  holdsItsValue(j: number): boolean {
    return 4 * this.table[j * WIDTH + MOVES] < this.table[j * WIDTH + READINGS];
  }

  /** Whether it mostly leaves blanks between its readings, which then stand until the next. */
  leavesBlanks(j: number): boolean {
    return 2 * this.table[j * WIDTH + GAPS] > this.table[j * WIDTH + READINGS];
  }

  /** Whether it has moved one way for as long as it has been watched, as a counter does. */
  neverTurns(j: number): boolean {
    return this.table[j * WIDTH + MOVES] > READINGS_TO_TRUST * (1 + this.table[j * WIDTH + TURNS]);
  }

  /** How many repeats in a row mean that it is frozen. Only a sensor that is always in motion can be. */
  repeatLimit(j: number): number {
    const { table } = this;
    const at = j * WIDTH;
    const readings = table[at + READINGS];
    const lively = 2 * table[at + MOVES] > readings && table[at + TURNS] > LEAST_TURNS * readings;
    return lively ? limitOver(table[at + LONGEST_REPEAT]) : Infinity;
  }

  /** How many blanks in a row mean that it is gone. */
  gapLimit(j: number): number {
    return limitOver(this.table[j * WIDTH + LONGEST_GAP]);
  }

  noteReading(j: number, blanksBefore: number): void {
    const { table } = this;
    const at = j * WIDTH;
    table[at + READINGS]++;
    if (blanksBefore <= 0) return;
    table[at + GAPS]++;
    table[at + LONGEST_GAP] = Math.max(table[at + LONGEST_GAP], blanksBefore);
  }

  noteMove(j: number, step: number, turned: boolean): void {
    const { table } = this;
    const at = j * WIDTH;
    table[at + MOVES]++;
    table[at + TURNS] += Number(turned);
    if (Math.abs(step) < table[at + RESOLUTION]) table[at + RESOLUTION] = Math.abs(step);
  }

  noteRest(j: number, repeats: number): void {
    this.table[j * WIDTH + LONGEST_REPEAT] = Math.max(this.table[j * WIDTH + LONGEST_REPEAT], repeats);
  }

  /** Keeps the counts to at most `memory` readings. */
  settle(memory: number): void {
    for (let j = 0; j * WIDTH < this.table.length; j++) {
      const readings = this.table[j * WIDTH + READINGS];
      if (readings > memory) this.weigh(j, memory / readings);
    }
  }

  /** Takes up a sensor where an earlier format left it. That counted neither turns nor gaps. */
  resume(j: number, known: { readings: number; moves: number; resolution: number; longestRun: number }): void {
    const { readings, moves, resolution, longestRun } = known;
    this.table.set([readings, moves, moves / 2, 0, resolution, longestRun, 0], j * WIDTH);
  }

  snapshot(): Float64Array {
    return this.table.slice();
  }

  get bytes(): number {
    return bytesOf(this.table);
  }

  private weigh(j: number, factor: number): void {
    for (let count = READINGS; count <= GAPS; count++) this.table[j * WIDTH + count] *= factor;
  }
}

/** A sensor that has long runs has a heavy tail of them, so the margin grows with the longest. */
const limitOver = (longest: number): number => Math.max(SHORTEST_FAULTY_RUN, longest * Math.max(3, longest / 8));
