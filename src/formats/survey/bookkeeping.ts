/** Numbers that a logger writes about its own work: they only ever rise, so each row would be a new extreme. */
import { suggestsClock, suggestsCounter } from '../names.js';
import { looksLikeEpoch } from '../values/times.js';
import { DAY } from '../values/zone.js';
import { type Column, ENOUGH_STEPS, median, present, share, stepsOf } from './sampled.js';

/** With no name to go by, a sensor may well climb by one for a few rows. */
const LONG_COUNT = 30;
const FEW_ROWS = 20;

/**
 * What the column is, if it is no sensor.
 * @param orders The ways to follow the rows: through the file, and through each machine's own.
 */
export function bookkeepingIn(
  column: Column,
  isFirst: boolean,
  orders: number[][],
  times?: number[],
): string | undefined {
  const [isCounter, isClock] = [suggestsCounter(column.name), suggestsClock(column.name)];
  if (times && showsTime(column, times)) return 'a second clock';
  for (const before of orders) {
    if (!isCounter && !isClock && !startsByOnes(column, before)) continue;
    const steps = stepsOf(column.numbers, before);
    if (steps.length < ENOUGH_STEPS) continue;
    // A counter may wrap or start again, and a clock may be coarser than the rows.
    const rises = share(steps, (step) => step > 0);
    const falls = share(steps, (step) => step < 0);
    if (isClock && falls <= 0.02 && rises > 0 && keepsPace(column, before, times)) return 'a second clock';
    if (!column.isWhole) continue;
    if (isCounter && rises >= (steps.length < LONG_COUNT ? 1 : 0.9)) return 'a counter';
    if ((isFirst || steps.length >= LONG_COUNT) && share(steps, (step) => step === 1) >= 0.98) return 'a counter';
  }
  return undefined;
}

/** A quick look, which spares reading the whole of nearly every column. */
function startsByOnes(column: Column, before: number[]): boolean {
  const rows: number[] = [];
  for (let row = 0; row < before.length && rows.length < FEW_ROWS; row++) if (before[row] >= 0) rows.push(row);
  return share(rows, (row) => column.number(row) - column.number(before[row]) === 1) >= 0.9;
}

/** It holds nearly the row's own time, counted from 1970. */
function showsTime(column: Column, times: number[]): boolean {
  const rows = Array.from({ length: FEW_ROWS }, (_, i) => times.length - 1 - i).filter(
    (row) => column.number(row) > 0 && times[row] > 0,
  );
  const isNear = (row: number) =>
    looksLikeEpoch(column.number(row)) &&
    [1e3, 1, 1e-3, 1e-6].some((scale) => Math.abs(column.number(row) * scale - times[row]) < DAY);
  return rows.length > 1 && rows.every(isNear);
}

/** A clock runs as evenly as the time does. A total such as `cpu_time` rises too, but by what it measures. */
function keepsPace({ numbers }: Column, before: number[], times: number[] | undefined): boolean {
  const steps = stepsOf(numbers, before).filter((step) => step > 0);
  const rates = present(
    numbers.map(
      (value, row) => (value - numbers[before[row]]) / ((times?.[row] ?? NaN) - (times?.[before[row]] ?? NaN)),
    ),
  );
  const isEven = (values: number[], usual = median(values)) =>
    share(values, (value) => Math.abs(value / usual - 1) < 0.1) >= 0.8;
  return isEven(steps) || isEven(rates);
}
