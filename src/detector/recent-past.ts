import { z } from 'zod';

import { Gauge, storedGaugeSchema } from './gauge.js';

import type { Reading } from './messages.js';
import type { Model } from './model.js';
import { storedTraceSchema, Trace } from './profile/trace.js';
import { frozenScore } from './stillness.js';

/** In standard deviations. */
const MOVED = 2;

export const storedPastSchema = z.array(
  z.object({ name: z.string(), gauge: storedGaugeSchema, trace: storedTraceSchema }),
);

/** What one key's sensors have read lately, and the levels that were accepted for it. */
export class RecentPast {
  readonly gauges: Gauge[];
  readonly traces: Trace[];

  constructor(
    private readonly model: Model,
    stored: z.infer<typeof storedPastSchema> = [],
  ) {
    // The model may not be the one it was stored with: the scope can change, and a shared model can be reset.
    const { names } = model.features;
    const fitting = stored.every(({ name }, j) => name === names[j]) ? stored : [];
    this.gauges = fitting.map(({ gauge }) => Gauge.restore(gauge));
    this.traces = fitting.map(({ trace }) => Trace.restore(trace));
  }

  /** Puts an event's readings into the model's observation, and returns whether it had a value at all. */
  read({ values, time }: Reading, layout: Int32Array, inHistory: boolean): boolean {
    const { observation, features, profile } = this.model;
    while (this.gauges.length < observation.size) {
      this.gauges.push(new Gauge());
      this.traces.push(new Trace());
    }
    observation.time = time ?? NaN;
    observation.readings.fill(NaN);
    let any = false;
    for (let i = 0; i < layout.length; i++) {
      const value = values[i];
      if (!Number.isFinite(value)) continue;
      any = true;
      const j = layout[i];
      const gauge = this.gauges[j];
      const sensor = profile.sensors[j];
      const { repeats } = gauge;
      if (Number.isNaN(sensor.centre)) sensor.centre = value;
      observation.readings[j] = gauge.read(value, observation.time, features.declared[j], sensor.centre);
      if (
        gauge.repeats === 0 &&
        repeats > sensor.longestRun &&
        (inHistory || frozenScore(this.model, j, repeats) === 0)
      ) {
        sensor.longestRun = repeats;
      }
    }
    return any;
  }

  /** Makes the present levels this key's normal ones. */
  accept(): void {
    this.gauges.forEach((gauge, j) => {
      gauge.formerOffset = gauge.offset;
      // A frozen sensor is excused until it moves again, and may freeze for as long another time.
      const sensor = this.model.profile.sensors[j];
      if (frozenScore(this.model, j, gauge.repeats) > 0)
        [sensor.longestRun, gauge.repeats] = [gauge.repeats, -Infinity];
      const { centre, scale } = sensor;
      const shift = this.traces[j].baseline - centre;
      if (Math.abs(shift) > MOVED * scale) this.moveTo(j, gauge.offset + shift);
    });
  }

  /** Takes back the last acceptance if the sensors have returned to where they were before it: a repair is no fault. */
  revertIfRepaired(): boolean {
    let [fromAccepted, fromFormer] = [0, 0];
    this.gauges.forEach(({ offset, formerOffset }, j) => {
      const { centre, scale } = this.model.profile.sensors[j];
      const unit = scale || Math.abs(offset - formerOffset) / 10;
      const misfit = (shift: number) => Math.max(0, Math.abs(shift) / unit - MOVED) ** 2 || 0;
      fromAccepted += misfit(this.traces[j].previous - centre);
      fromFormer += misfit(this.traces[j].previous - centre + offset - formerOffset);
    });
    if (fromAccepted <= 1 || fromFormer >= fromAccepted / 10) return false;
    this.gauges.forEach(({ formerOffset }, j) => this.moveTo(j, formerOffset));
    return true;
  }

  snapshot(): z.infer<typeof storedPastSchema> {
    const { names } = this.model.features;
    return this.gauges.map((gauge, j) => ({
      name: names[j],
      gauge: gauge.snapshot(),
      trace: this.traces[j].snapshot(),
    }));
  }

  private moveTo(j: number, offset: number): void {
    this.gauges[j].offset = offset;
    this.traces[j].clear();
  }
}
