import { z } from 'zod';
import { storedCount } from '../snapshot.js';
import { sentinelIn } from './strays.js';

/** A new sensor's first readings give it a rough centre and scale. */
const FIRST_READINGS = 32;

export const storedFirstReadingsSchema = z.object({
  newcomers: z.array(z.tuple([storedCount, z.array(z.number())])),
});
type Stored = z.infer<typeof storedFirstReadingsSchema>;

/** The readings of the sensors that are too new to have a scale. */
export class FirstReadings {
  private readonly newcomers: Map<number, number[]>;

  constructor(stored?: Stored) {
    this.newcomers = new Map(stored?.newcomers.map(([j, readings]) => [j, [...readings]]));
  }

  /** Returns the sensor's readings once there are enough. */
  add(j: number, reading: number): number[] | null {
    let readings = [...(this.newcomers.get(j) ?? []), reading];
    const sentinel = readings.length < FIRST_READINGS ? undefined : sentinelIn(readings);
    if (sentinel !== undefined) readings = readings.filter((other) => other !== sentinel);
    this.newcomers.set(j, readings);
    return readings.length < FIRST_READINGS ? null : (this.newcomers.delete(j), readings);
  }

  forget(j: number): void {
    this.newcomers.delete(j);
  }

  snapshot(): Stored {
    return { newcomers: [...this.newcomers].map(([j, readings]) => [j, [...readings]]) };
  }

  get bytes(): number {
    return 400 * this.newcomers.size;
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
