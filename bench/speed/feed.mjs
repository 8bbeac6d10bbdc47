import { rowOf } from '../../dist/extremes/table.js';
import { sensorNames } from './telemetry.mjs';

/** Returns a function that gives a detector one row of `table` as an event of a key, and returns the result. */
export function feeder(detector, table) {
  const features = sensorNames(table.columns);
  const start = Date.UTC(2026, 0, 1);
  return (key, row) =>
    detector.observe({ id: `${row}`, key, time: start + 1000 * row, features, values: rowOf(table, row) }).result;
}
