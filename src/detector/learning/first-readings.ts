import { z } from 'zod';
import { storedCount } from '../snapshot.js';
import { isBeyond, sentinelIn, type Beyond } from './strays.js';

/** A new sensor's first readings give it a rough centre and scale. */
const FIRST_READINGS = 32;
/** A level that a sensor had at its start, and has not gone back to in so many readings, was no part of its normal. */
const RETURN_WITHIN = 1024;

export const storedFirstReadingsSchema = z.object({
  newcomers: z.array(z.tuple([storedCount, z.array(z.number())])),
  formerLevels: z
    .array(z.tuple([storedCount, z.object({ boundary: z.number(), side: z.number(), left: storedCount })]))
    .default([]),
});
type Stored = z.infer<typeof storedFirstReadingsSchema>;

/** By sensor: the readings of those that are too new to have a scale, and the levels that may have been false starts. */
export class FirstReadings {
  private readonly newcomers: Map<number, number[]>;
  private readonly formerLevels: Map<number, Beyond & { left: number }>;

  constructor(stored?: Stored) {
    this.newcomers = new Map(stored?.newcomers.map(([j, readings]) => [j, [...readings]]));
    this.formerLevels = new Map(stored?.formerLevels.map(([j, level]) => [j, { ...level }]));
  }

  /** Returns the sensor's readings once there are enough. */
  add(j: number, reading: number): number[] | null {
    let readings = [...(this.newcomers.get(j) ?? []), reading];
    const sentinel = readings.length < FIRST_READINGS ? undefined : sentinelIn(readings);
    if (sentinel !== undefined) readings = readings.filter((other) => other !== sentinel);
    this.newcomers.set(j, readings);
    return readings.length < FIRST_READINGS ? null : (this.newcomers.delete(j), readings);
  }

  doubt(j: number, formerLevel: Beyond): void {
    this.formerLevels.set(j, { ...formerLevel, left: RETURN_WITHIN });
  }

  get hasDoubts(): boolean {
    return this.formerLevels.size > 0;
  }

  /** Returns the sensors whose former levels these readings have shown to be false starts. */
  falseStarts(readings: ArrayLike<number>): number[] {
    for (const [j, level] of this.formerLevels) {
      if (isBeyond(readings[j], level)) this.formerLevels.delete(j);
      else if (!Number.isNaN(readings[j])) level.left--;
    }
    return [...this.formerLevels].flatMap(([j, { left }]) => (left === 0 ? j : []));
  }

  forget(j: number): void {
    this.newcomers.delete(j);
    this.formerLevels.delete(j);
  }

  snapshot(): Stored {
    return {
      newcomers: [...this.newcomers].map(([j, readings]) => [j, [...readings]]),
      formerLevels: [...this.formerLevels].map(([j, level]) => [j, { ...level }]),
    };
  }

  get bytes(): number {
    return 400 * this.newcomers.size + 100 * this.formerLevels.size;
  }
}

/** A centre and a scale by quantiles, which outliers cannot move. */
export function roughSpread(values: readonly number[]): { centre: number; scale: number } {
  const sorted = Float64Array.from(values).sort();
  const tail = Math.ceil(sorted.length / 20);
  return {
    centre: sorted[sorted.length >> 1] ?? 0,
    scale: Math.max(0, sorted.at(-1 - tail)! - sorted[tail]) / 3.3 || 0,
  };
}
