import { z } from 'zod';
import { storedCount, storedDouble } from '../snapshot.js';
import { clamp } from '../vectors.js';
import type { Observation } from './observation.js';

/** A deviation is learned as at most this many standard deviations, so that one absurd reading blinds nothing. */
export const MOST_LEARNED = 10;
/** A new sensor's first readings give it a rough centre and scale. */
const FIRST_READINGS = 32;
/** It is blamed for nothing until it has this many. */
const READINGS_TO_TRUST = 128;
/** A flat sensor has no scale. The steps of this many moves give it one. */
const MOVES_TO_SCALE = 5;
/** A stepped sensor moves less than once in this many readings. */
const STEPPED = 50;

/** A lone reading past this many standard deviations is wild. */
const WILD = 6;
/** The spread of the logarithms of wild readings from which they are a heavy tail, and no fault of one size. */
const HEAVY = 0.5;
/** Fewer wild readings than this are incidents, whatever their sizes. */
const HABIT = 24;
const WILDEST_LEARNED = 5;

export const storedSensorSchema = z.object({
  centre: storedDouble,
  scale: z.number().min(0),
  first: z.array(z.number()).nullable(),
  readings: storedCount,
  weight: z.number().min(0),
  sum: z.number(),
  squares: z.number(),
  steps: z.number(),
  persistence: z.number(),
  moves: storedCount,
  resolution: storedDouble,
  reach: z.number().min(0),
  longestRun: z.number(),
  wild: z.tuple([z.number(), z.number(), z.number()]),
});
type StoredSensor = z.infer<typeof storedSensorSchema>;

/** What is normal for one feature on its own. */
export class Sensor {
  centre = NaN;
  /** The standard deviation, or the grain if that is more. 0 while the sensor is flat. */
  scale = 0;
  /** The correlation of one reading with the next, if positive. */
  persistence = 0;
  /** The most times in a row that it has repeated a value. */
  longestRun = 0;
  /** How many readings the sums stand for, after forgetting. */
  weight = 0;
  private first: number[] | null = [];
  private readings = 0;
  /** Sums of deviations, of their squares and of squared steps, all in units of `scale`. */
  private sum = 0;
  private squares = 0;
  private steps = 0;
  private moves = 0;
  /** The smallest step it has made. */
  private resolution = Infinity;
  /** How far from its centre a stepped sensor has settled lately. */
  private reach = 0;
  /** The count of its wild readings, and the sums of their logarithms and of those squared. */
  private wild: StoredSensor['wild'] = [0, 0, 0];

  static restore(stored: StoredSensor): Sensor {
    return Object.assign(new Sensor(), stored);
  }

  get located(): boolean {
    return this.first === null;
  }

  get trusted(): boolean {
    return this.readings >= READINGS_TO_TRUST;
  }

  /** How far it is from 0 to being trusted at 1. */
  get progress(): number {
    return Math.min(1, this.readings / READINGS_TO_TRUST);
  }

  /** Whether most of its readings differ from the one before. */
  get lively(): boolean {
    return 2 * this.moves > this.readings;
  }

  /** Whether it hardly ever moves, like a switch or a setpoint. */
  get stepped(): boolean {
    return (this.moves - 1) * STEPPED <= this.readings;
  }

  /** Half its smallest step, or half the reach of a stepped sensor, in units of `scale`. */
  get grain(): number {
    return this.moves > 0 && this.scale > 0 ? Math.max(this.resolution, this.reach) / 2 / this.scale : 0;
  }

  /** Takes a rough centre and scale from quantiles, which outliers cannot move. */
  locate(readings: readonly number[]): void {
    const sorted = Float64Array.from(readings).sort();
    const tail = Math.ceil(sorted.length / 20);
    this.centre = sorted[sorted.length >> 1];
    this.scale = Math.max(0, sorted[sorted.length - 1 - tail] - sorted[tail]) / 3.3 || 0;
    this.first = null;
  }

  /** Lets a sensor of the first history be blamed, however short that was. */
  trust(): void {
    this.readings = Math.max(this.readings, READINGS_TO_TRUST);
  }

  /** Every step counts, anomalous or not: a switch shows that it is one only by switching. */
  noteStep(step: number): void {
    if (step === 0 || Number.isNaN(step)) return;
    if (Math.abs(step) < this.resolution) this.resolution = Math.abs(step);
    if (++this.moves >= MOVES_TO_SCALE && this.scale === 0 && this.located) this.scale = this.resolution / 2;
  }

  /**
   * A level that a stepped sensor holds is a state, not a fault.
   * Returns whether the sensor must be settled to make room for it.
   */
  noteHeld(reading: number): boolean {
    const distance = Math.abs(reading - this.centre);
    if (!this.stepped || distance <= 2 * this.scale) return false;
    this.reach = distance;
    this.scale ||= distance / 2;
    return true;
  }

  /** Shrinks a wild level if lone wild readings of all sizes are this sensor's habit. A bigger one stays bigger. */
  tame(level: number, step: number, learning: boolean): number {
    if (Math.abs(level) <= WILD || this.scale === 0) return level;
    const size = Math.log(Math.abs(level) / WILD);
    const [count, sum, squares] = this.wild;
    if (learning && Math.abs(level - step / this.scale) <= WILD) {
      const learned = Math.min(size, WILDEST_LEARNED);
      this.wild = [count + 1, sum + learned, squares + learned ** 2];
    }
    const variance = (squares - sum ** 2 / count) / count;
    return count < HABIT || variance <= HEAVY ** 2
      ? level
      : Math.sign(level) * WILD * Math.exp(size * (HEAVY ** 2 / variance) ** 2);
  }

  /** Learns the reading of sensor `j`. Passed as numbers, it and its step would be boxed in every call. */
  learn({ readings, steps }: Observation, j: number): void {
    const reading = readings[j];
    const step = steps[j];
    this.readings++;
    if (this.first) {
      if (this.first.push(reading) === FIRST_READINGS) this.locate(this.first);
    } else if (this.scale > 0) {
      const unit = 1 / this.scale;
      const deviation = clamp((reading - this.centre) * unit, -MOST_LEARNED, MOST_LEARNED);
      const moved = deviation - clamp((reading - step - this.centre) * unit, -MOST_LEARNED, MOST_LEARNED);
      this.weight++;
      this.sum += deviation;
      this.squares += deviation * deviation;
      if (!Number.isNaN(step)) this.steps += moved * moved;
    } else {
      this.weight++;
    }
  }

  /** Moves the centre and scale to what was learned, keeping at most `memory` readings. Returns the scale's ratio. */
  settle(memory: number): number {
    const { weight, scale } = this;
    if (scale === 0 || weight === 0) return 1;
    const mean = this.sum / weight;
    const scatter = Math.max(0, this.squares - this.sum * mean);
    const ratio = Math.max(Math.sqrt((scatter + 1) / (weight + 1)), this.grain);
    const kept = Math.min(1, memory / weight);
    this.persistence = scatter > 0 ? Math.max(0, 1 - this.steps / 2 / scatter) : 0;

    this.centre += mean * scale;
    this.scale *= ratio;
    this.weight *= kept;
    this.reach *= kept;
    this.sum = 0;
    this.squares = (scatter * kept) / ratio ** 2;
    this.steps *= kept / ratio ** 2;
    return ratio;
  }

  /** Empties the sums; the centre and scale stay as a starting point. */
  forget(): void {
    this.readings = this.weight = this.sum = this.squares = this.steps = 0;
  }

  snapshot(): StoredSensor {
    const { centre, scale, readings, weight, sum, squares, steps, persistence, moves, resolution, longestRun } = this;
    const first = this.first && [...this.first];
    return {
      centre,
      scale,
      first,
      readings,
      weight,
      sum,
      squares,
      steps,
      persistence,
      moves,
      resolution,
      longestRun,
      reach: this.reach,
      wild: this.wild,
    };
  }
}
