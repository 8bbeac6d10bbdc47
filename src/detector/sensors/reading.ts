import type { Reading } from '../messages.js';
import type { Attendance } from './attendance.js';
import type { Features } from './features.js';
import type { Gauges } from './gauges.js';

interface Known {
  features: Features;
  attendance: Attendance;
  /** The level that an angle is unwrapped around. */
  centre(sensor: number): number;
}

/** Fills in an event's readings by feature index, and notes which are absent. Returns whether it had a value for any. */
export function readEvent(reading: Reading, known: Known, gauges: Gauges, readings: Float64Array): boolean {
  const { features, attendance } = known;
  const { indices, known: count } = features.layout(reading.features);
  gauges.grow(readings.length);
  if (features.allGauges && count === readings.length && gauges.readPlain(indices, reading.values, readings)) {
    attendance.noteAllPresent(readings);
    return count > 0;
  }
  readings.fill(NaN);
  let any = false;
  for (let i = 0; i < indices.length; i++) {
    const [j, value] = [indices[i], reading.values[i]];
    if (j < 0 || !Number.isFinite(value)) continue;
    any = true;
    readings[j] = gauges.read(j, value, reading.time ?? NaN, features.declared[j], known);
  }
  if (any) attendance.note(readings);
  return any;
}
