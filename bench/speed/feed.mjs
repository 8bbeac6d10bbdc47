import { indices, rowOf } from '../../dist/extremes/table.js';
import { sensorNames } from './telemetry.mjs';

/** Returns a function that gives a detector one row of `table` as an event of a key, and returns the result. */
export function feeder(table) {
  const features = sensorNames(table.columns);
  const rows = indices(table.rows).map((row) => rowOf(table, row));
  const start = Date.UTC(2026, 0, 1);
  return (detector, key, row) =>
    detector.observe({ id: key, key, time: start + 1000 * row, features, values: rows[row] }).result;
}
