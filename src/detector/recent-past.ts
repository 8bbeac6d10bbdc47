import { z } from 'zod';
import { Gauge, storedGaugeSchema } from './gauge.js';
import type { Reading } from './messages.js';
import type { Model } from './model.js';
import { storedTraceSchema, Trace } from './profile/trace.js';
import { frozenScore } from './stillness.js';

/** The repeats after which a level is being held. */
const HELD = 3;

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
  read({ values, time }: Reading, layout: Int32Array): boolean {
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
      const sensor = profile.sensors[j];
      if (Number.isNaN(sensor.centre)) sensor.centre = value;
      observation.readings[j] = this.gauges[j].read(value, observation.time, features.declared[j], sensor.centre);
    }
    return any;
  }

  /** Teaches the sensors how long they stand still, and where. A history is vouched for, so nothing in it is frozen. */
  noteRuns(inHistory: boolean): void {
    const { observation, profile } = this.model;
    for (let j = 0; j < observation.size; j++) {
      const { repeats, endedRun } = this.gauges[j];
      if ((repeats < HELD && endedRun <= 0) || Number.isNaN(observation.readings[j])) continue;
      const sensor = profile.sensors[j];
      if (repeats >= HELD && sensor.trusted && sensor.noteHeld(observation.readings[j])) profile.refit(1);
      if (endedRun > sensor.longestRun && (inHistory || frozenScore(this.model, j, endedRun) === 0))
        sensor.longestRun = endedRun;
    }
  }

  moveTo(j: number, offset: number): void {
    this.gauges[j].offset = offset;
    this.traces[j].clear();
  }

  snapshot(): z.infer<typeof storedPastSchema> {
    const { names } = this.model.features;
    return this.gauges.map((gauge, j) => ({
      name: names[j],
      gauge: gauge.snapshot(),
      trace: this.traces[j].snapshot(),
    }));
  }
}
