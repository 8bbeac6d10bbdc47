/**
 * Statistics of rows that have a number for each sensor. A row may be too short for later sensors, or have NaN.
 * What is made here is plain arrays, since a run needs hundreds and a typed one costs far more to make.
 */
import { z } from 'zod';
import { storedDouble } from '../detector/snapshot.js';

export type Row = ArrayLike<number>;

export const storedRow = z.array(storedDouble);

/** Up to this many numbers are sorted by insertion. */
const FEW = 24;

/** It sees rows of every sort, which makes it slow: the innermost loops index their rows themselves. */
export const at = (row: Row, sensor: number): number => (sensor < row.length ? row[sensor] : NaN);

/** Copying these is several times quicker than filling a new array, and gives V8 arrays of one sort. */
const BLANKS = Array.from({ length: 1024 }, () => NaN);

export const blankRow = (length: number): number[] =>
  length <= BLANKS.length ? BLANKS.slice(0, length) : Array.from({ length }, () => NaN);

export function perSensor(sensors: number, valueOf: (sensor: number) => number): number[] {
  const row = blankRow(sensors);
  for (let j = 0; j < sensors; j++) row[j] = valueOf(j);
  return row;
}

/** A copy of this length, with NaN for the sensors that the row is too short for. */
export function resized(row: Row, sensors: number): number[] {
  const copy = blankRow(sensors);
  for (let j = Math.min(row.length, sensors) - 1; j >= 0; j--) copy[j] = row[j];
  return copy;
}

export function difference(a: Row, b: Row): number[] {
  const row = blankRow(a.length);
  for (let j = 0; j < Math.min(a.length, b.length); j++) row[j] = a[j] - b[j];
  return row;
}

/** In single precision, as the past is kept, so that a constant does not seem to move. */
export function stepBetween(from: Row, to: Row): number[] {
  const step = blankRow(to.length);
  for (let j = 0; j < Math.min(from.length, to.length); j++) step[j] = Math.fround(to[j]) - from[j];
  return step;
}

/** One sensor's numbers, in ascending order. */
export function columnOf(rows: readonly Row[], sensor: number): number[] {
  const column = blankRow(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (sensor < row.length && Number.isFinite(row[sensor])) column[count++] = row[sensor];
  }
  return sorted(count < rows.length ? column.slice(0, count) : column);
}

/** In place. */
export function sorted(values: number[]): number[] {
  if (values.length > FEW) {
    const ascending = new Float64Array(values).sort();
    for (let i = 0; i < values.length; i++) values[i] = ascending[i];
    return values;
  }
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    let place = i;
    for (; place > 0 && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
  }
  return values;
}

/** Of numbers in ascending order, as for all that follow. NaN if there are none. */
export const median = (values: readonly number[]): number =>
  values.length > 0 ? (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2 : NaN;

export const medians = (rows: readonly Row[], sensors: number): number[] =>
  perSensor(sensors, (j) => median(columnOf(rows, j)));

/** How far each lies from their median, in ascending order. */
export function distances(values: readonly number[]): number[] {
  const centre = median(values);
  const apart = blankRow(values.length);
  // The furthest of those that are left is always at one end.
  for (let low = 0, high = values.length - 1; low <= high;) {
    const below = centre - values[low];
    const above = values[high] - centre;
    apart[high - low] = Math.max(below, above);
    if (below > above) low++;
    else high--;
  }
  return apart;
}

/** The largest that is left when this share is passed over, and at least one. 0 if none is. */
export const allBut = (values: readonly number[], share: number): number =>
  values[values.length - 1 - Math.max(1, Math.floor(share * values.length))] ?? 0;

/** The standard deviation of normal values that lie these distances from their median, by the median of them. */
export const bulkSpread = (apart: readonly number[]): number => 1.4826 * median(apart) || 0;

/** The same, but by their outer tenth if that is wider, as it is when most values tie or the tails are heavy. */
export const spread = (apart: readonly number[]): number => Math.max(bulkSpread(apart), allBut(apart, 0.1) / 1.645);
