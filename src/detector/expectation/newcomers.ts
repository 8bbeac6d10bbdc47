import { z } from 'zod';
import { storedCount } from '../snapshot.js';

/** A new sensor's first readings give it a rough centre and scale. */
export const FIRST_READINGS = 32;

/** By sensor: the readings of those that are too new to have a scale. */
export const storedNewcomersSchema = z.array(z.tuple([storedCount, z.array(z.number())]));

/** A centre and a scale by quantiles, which outliers cannot move. */
export function roughSpread(values: readonly number[]): { centre: number; scale: number } {
  const sorted = Float64Array.from(values).sort();
  const tail = Math.ceil(sorted.length / 20);
  return {
    centre: sorted[sorted.length >> 1] ?? 0,
    scale: Math.max(0, sorted.at(-1 - tail)! - sorted[tail]) / 3.3 || 0,
  };
}
