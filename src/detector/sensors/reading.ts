import type { Reading } from '../messages.js';
import type { Features } from './features.js';
import type { Gauges } from './gauges.js';

interface Known {
  features: Features;
  /** The level that an angle is unwrapped around. */
  centre(sensor: number): number;
}

/** Fills in an event's readings by feature index, and returns whether it had a value at all. */
export function readEvent(
  { values, time }: Reading,
  layout: Int32Array,
  known: Known,
  gauges: Gauges,
  readings: Float64Array,
): boolean {
  const { declared, allGauges } = known.features;
  let any = false;
  gauges.grow(readings.length);
  if (layout.length < readings.length) readings.fill(NaN);
  for (let i = 0; i < layout.length; i++) {
    const j = layout[i];
    const value = values[i];
    if (!Number.isFinite(value)) {
      readings[j] = NaN;
      continue;
    }
    any = true;
    if (allGauges || declared[j].kind === 'gauge') readings[j] = gauges.readGauge(j, value);
    else readings[j] = gauges.read(j, value, time ?? NaN, declared[j], known.centre(j));
  }
  return any;
}
