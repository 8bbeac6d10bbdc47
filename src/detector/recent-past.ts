import { z } from 'zod';
import type { Blame } from './blame.js';
import { Gauge, storedGaugeSchema } from './gauge.js';
import { UNUSUAL } from './holdback.js';
import type { Reading } from './messages.js';
import type { Model } from './model.js';
import { storedTraceSchema, Trace } from './profile/trace.js';

/** A lively sensor is frozen once it has repeated a value this often, and this many times more than it ever has. */
const FROZEN_REPEATS = 24;
const FROZEN_RATIO = 4;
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
  read({ values, time }: Reading, layout: Int32Array): boolean {
    const { observation, features, profile } = this.model;
    while (this.gauges.length < observation.size) {
      this.gauges.push(new Gauge());
      this.traces.push(new Trace());
    }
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
      observation.readings[j] = gauge.read(value, time ?? NaN, features.declared[j], sensor.centre);
      if (gauge.repeats === 0 && repeats > sensor.longestRun && !(sensor.trusted && this.frozenness(j, repeats) >= 1)) {
        sensor.longestRun = repeats;
      }
    }
    return any;
  }

  /** The score that the most frozen sensor of the event in hand deserves on its own. */
  frozenScore(): number {
    const { readings } = this.model.observation;
    let most = 0;
    for (let j = 0; j < readings.length; j++) {
      const { repeats } = this.gauges[j];
      if (repeats >= FROZEN_REPEATS && !Number.isNaN(readings[j])) most = Math.max(most, this.frozenness(j, repeats));
    }
    return most >= 1 ? UNUSUAL * Math.sqrt(most) : 0;
  }

  /** Adds the frozen sensors to those that the profile blames. A sensor stuck at a wrong level is blamed for that. */
  withFrozen(blames: readonly Blame[]): Blame[] {
    return blames
      .map((blame): Blame => {
        const frozenness = this.frozenness(blame.sensor, this.gauges[blame.sensor].repeats);
        const evidence = 3 * UNUSUAL * Math.sqrt(frozenness);
        if (frozenness < 1 || evidence < blame.evidence) return blame;
        const { centre } = this.model.profile.sensors[blame.sensor];
        const direction = this.model.observation.readings[blame.sensor] < centre ? 'low' : 'high';
        return { ...blame, evidence, direction, expected: centre, view: blame.view === 'level' ? 'level' : 'frozen' };
      })
      .sort((a, b) => b.evidence - a.evidence);
  }

  /** Makes the present levels this key's normal ones. */
  accept(): void {
    this.gauges.forEach((gauge, j) => {
      gauge.formerOffset = gauge.offset;
      // A frozen sensor is excused until it moves again.
      if (this.frozenness(j, gauge.repeats) >= 1) gauge.repeats = -Infinity;
      const { centre, scale } = this.model.profile.sensors[j];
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

  /** 1 or more when a sensor that normally varies has stopped. */
  private frozenness(j: number, repeats: number): number {
    const { lively, trusted, longestRun } = this.model.profile.sensors[j];
    return lively && trusted ? repeats / Math.max(FROZEN_REPEATS, FROZEN_RATIO * longestRun) : 0;
  }
}
