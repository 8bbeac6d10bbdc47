/** Numbers that a logger writes about its own work: they only ever rise, so each row would be a new extreme. */
import { suggestsClock, suggestsCounter } from '../names.js';
import { looksLikeEpoch } from '../values/times.js';
import { DAY } from '../values/zone.js';
import { type Column, ENOUGH_STEPS, median, present, share, stepsOf } from './sampled.js';

/** With no name to go by, a sensor may well climb by one for a few rows. */
const LONG_COUNT = 30;
const FEW_ROWS = 20;
/** In milliseconds: from a nanosecond to a day. */
const CLOCK_UNITS = [1e-6, 1e-3, 1, 1000, 60_000, 3_600_000, DAY];
const SPANS = 8;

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
    // A logger that keeps one record in six numbers them 7, 13, 19.
    const usual = isFirst && times ? median(stepsOf(column.numbers, before)) : 1;
    if (!isCounter && !isClock && !startsBy(usual, column, before)) continue;
    const steps = stepsOf(column.numbers, before);
    if (steps.length < ENOUGH_STEPS) continue;
    // A counter may wrap or start again, and a clock may be coarser than the rows.
    const rises = share(steps, (step) => step > 0);
    const falls = share(steps, (step) => step < 0);
    if (isClock && falls <= 0.02 && rises > 0 && keepsPace(column, before, times)) return 'a second clock';
    if (!column.isWhole) continue;
    if (isCounter && Math.max(rises, falls) >= (steps.length < LONG_COUNT ? 1 : 0.9)) return 'a counter';
    const isEven = usual > 0 && share(steps, (step) => step === usual) >= 0.98;
    if (isEven && (isFirst || steps.length >= LONG_COUNT)) return 'a counter';
  }
  return times && countsTime(column, times) ? 'a second clock' : undefined;
}

/** Whatever its name, it gains one for each second, hour or other unit of the time, through most of the rows. */
function countsTime(column: Column, times: number[]): boolean {
  if (times.length < LONG_COUNT) return false;
  const marks = Array.from({ length: SPANS + 1 }, (_, i) => Math.floor((i * (times.length - 1)) / SPANS));
  const units = marks
    .slice(1)
    .map((row, i) => (times[row] - times[marks[i]]) / (column.number(row) - column.number(marks[i])));
  const isCounted = (unit: number) => share(units, (seen) => Math.abs(seen / unit - 1) < 0.01) >= 0.75;
  return CLOCK_UNITS.some(isCounted);
}

/** A quick look, which spares reading the whole of nearly every column. */
function startsBy(step: number, column: Column, before: number[]): boolean {
  const rows: number[] = [];
  for (let row = 0; row < before.length && rows.length < FEW_ROWS; row++) if (before[row] >= 0) rows.push(row);
  return share(rows, (row) => column.number(row) - column.number(before[row]) === step) >= 0.9;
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
