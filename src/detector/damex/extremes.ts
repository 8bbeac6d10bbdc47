import { z } from 'zod';
import type { TailSample } from '../../extremes/sample.js';
import { createTable, indices, type Table } from '../../extremes/table.js';
import { storedCount, storedDoubles } from '../snapshot.js';
import { clamp } from '../vectors.js';

/**
 * How many are kept: enough to count the faces on, and to place a threshold that one record in a thousand passes. Wide
 * records get fewer, since each costs more, and among many features most faces are seen only once in any case.
 */
const capacityFor = (features: number): number => clamp(Math.floor(16_384 / features), 512, 1024);
/** A rank is stored as its logarithm, in this many steps to the unit, and with the sign of its tail. */
const STEPS = 1024;
const LARGEST_CODE = 2 ** 15 - 1;
/** How much rarer than its place in the sample a stored value may claim to be. */
const MOST_OVERSTATED = 2;

export const storedExtremesSchema = z.object({
  /** How many records they were drawn from. */
  records: storedCount,
  /** For each row, how many records have come since, and its features' ranks. */
  ages: storedDoubles,
  codes: z.custom<Int16Array>((value) => value instanceof Int16Array, 'expected ranks'),
});

/** The most extreme of some records, each ranked against those before it. It is plain data, and is never changed. */
export type Extremes = z.infer<typeof storedExtremesSchema>;

export const NO_EXTREMES: Extremes = { records: 0, ages: new Float64Array(0), codes: new Int16Array(0) };

/** One of them, unpacked. */
export interface Extreme {
  age: number;
  codes: Int16Array;
}

/** @param pareto Coordinate 2j for feature j being high, and 2j + 1 for it being low. */
export function encode(pareto: Float64Array): Int16Array {
  const codes = new Int16Array(pareto.length / 2);
  for (let j = 0; j < codes.length; j++) {
    const code = Math.round(STEPS * Math.log(pareto[2 * j] / pareto[2 * j + 1]));
    codes[j] = Math.max(-LARGEST_CODE, Math.min(LARGEST_CODE, code));
  }
  return codes;
}

/**
 * Keeps the largest of the rows. Those from before a feature came have it at its median.
 * @param share Of the usual number, to keep.
 */
export function packed(rows: readonly Extreme[], records: number, share = 1): Extremes {
  const sizes = rows.map(({ codes }) => largestCode(codes));
  const order = indices(rows.length).sort((a, b) => sizes[b] - sizes[a] || rows[a].age - rows[b].age);
  const features = rows.reduce((most, { codes }) => Math.max(most, codes.length), 0);
  const kept = order.slice(0, share * capacityFor(features)).map((i) => rows[i]);
  const codes = new Int16Array(kept.length * features);
  kept.forEach((row, i) => codes.set(row.codes, i * features));
  return { records, ages: Float64Array.from(kept, ({ age }) => age), codes };
}

export function unpacked({ ages, codes }: Extremes, agedBy = 0): Extreme[] {
  const features = codes.length / ages.length;
  return Array.from(ages, (age, i) => ({ age: age + agedBy, codes: codes.subarray(i * features, (i + 1) * features) }));
}

/** The extremes of the last `window` records, of which `later` has the latest. */
export function joined(earlier: Extremes, later: Extremes, window: number, share = 1): Extremes {
  const rows = [...unpacked(earlier, later.records), ...unpacked(later)].filter(({ age }) => age < window);
  return packed(rows, Math.min(window, earlier.records + later.records), share);
}

/** The radius that a record needs to be among them. */
export function leastRadius({ ages, codes }: Extremes): number {
  const features = codes.length / ages.length;
  return ages.length >= capacityFor(features) ? Math.exp(largestCode(codes.subarray(-features)) / STEPS) : 0;
}

export function tailSample({ records, ages, codes }: Extremes): TailSample {
  const pareto = createTable(ages.length, (2 * codes.length) / ages.length || 0);
  pareto.values.fill(1);
  for (let i = 0; i < codes.length; i++)
    pareto.values[2 * i + Number(codes[i] < 0)] = Math.exp(Math.abs(codes[i]) / STEPS);
  for (let column = 0; column < pareto.columns; column++) rerank(pareto, column, records);
  return { pareto, n: records };
}

/** A new state is far past the record when it first comes. Once it has been learned, it is only as rare as it is. */
function rerank({ rows, columns, values }: Table, column: number, records: number): void {
  const cap = (rank: number) => (MOST_OVERSTATED * records) / rank;
  const least = cap(rows);
  const large = [];
  for (let at = column; at < values.length; at += columns) if (values[at] > least) large.push(at);
  large.sort((a, b) => values[b] - values[a]);
  large.forEach((at, place) => (values[at] = Math.min(values[at], cap(place + 1))));
}

function largestCode(codes: Int16Array): number {
  let largest = 0;
  for (let j = 0; j < codes.length; j++) largest = Math.max(largest, Math.abs(codes[j]));
  return largest;
}

export const extremesBytes = ({ ages, codes }: Extremes): number => 400 + ages.byteLength + codes.byteLength;
