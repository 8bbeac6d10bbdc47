import { z } from 'zod';

import { Gauge, storedGaugeSchema } from './gauge.js';

import type { Reading } from './messages.js';
import type { Model } from './model.js';
import { Observation, RELATION } from './profile/observation.js';
import { storedTraceSchema, Trace } from './profile/trace.js';
import { FROZEN_REPEATS, frozenScore } from './stillness.js';

/** In standard deviations. */
const MOVED = 2;
/** In evidence. */
const OUT_OF_LINE = 0.2;
const MOST_REALIGNED = 32;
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
      if ((repeats !== HELD && endedRun <= 0) || Number.isNaN(observation.readings[j])) continue;
      const sensor = profile.sensors[j];
      if (repeats === HELD && sensor.trusted && sensor.noteHeld(observation.readings[j])) profile.refit(1);
      if (endedRun > sensor.longestRun && (inHistory || frozenScore(this.model, j, endedRun) === 0))
        sensor.longestRun = endedRun;
    }
  }

  /** Makes the present levels this key's normal ones. */
  accept(): void {
    const { profile } = this.model;
    const recent = new Observation(profile.sensors.length);
    this.gauges.forEach((gauge, j) => {
      const sensor = profile.sensors[j];
      gauge.formerOffset = gauge.offset;
      // A still sensor is excused until it moves again, and may freeze for as long another time.
      if (gauge.repeats >= FROZEN_REPEATS) {
        sensor.longestRun = Math.max(sensor.longestRun, gauge.repeats);
        gauge.repeats = -Infinity;
      }
      const shift = this.traces[j].baseline - sensor.centre;
      if (Math.abs(shift) > MOVED * sensor.scale) this.moveTo(j, gauge.offset + shift);
      else if (sensor.scale > 0) recent.own.level[j] = shift / sensor.scale || 0;
      recent.present[j] = Number(sensor.scale > 0 && !Number.isNaN(shift));
    });
    this.acceptRelations(recent);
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

  /** Moves the sensors that are out of line with the others to where those put them, the worst one first. */
  private acceptRelations(recent: Observation): void {
    const { profile } = this.model;
    for (let round = 0; round < MOST_REALIGNED; round++) {
      profile.predict(recent);
      const misfits = Array.from(recent.present, (present, j) => present * profile.views.against(recent, j, RELATION));
      const worst = misfits.indexOf(Math.max(...misfits));
      if (!(misfits[worst] > OUT_OF_LINE)) return;
      const excess = recent.given.level[worst] * profile.uncertainty(worst);
      recent.own.level[worst] -= excess;
      this.moveTo(worst, this.gauges[worst].offset + excess * profile.sensors[worst].scale);
    }
  }

  private moveTo(j: number, offset: number): void {
    this.gauges[j].offset = offset;
    this.traces[j].clear();
  }
}
