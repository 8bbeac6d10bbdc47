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
  let any = false;
  gauges.grow(readings.length);
  readings.fill(NaN);
  for (let i = 0; i < layout.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    any = true;
    const j = layout[i];
    const declared = known.features.declared[j];
    readings[j] = gauges.read(j, values[i], time ?? NaN, declared, declared.kind === 'angle' ? known.centre(j) : NaN);
  }
  return any;
}
